"""The regressions on which a quarterly model is compared with quarter-end data."""

from collections.abc import Iterable

import pandas as pd

from bondpremia.regressions.definitions import fama_bliss, forward_response, same_horizon
from bondpremia.regressions.regression import Regression
from bondpremia.regressions.yield_table import YieldHistory

Key = tuple[str, int]  # the regression, and its horizon in quarters
LEVELS = ["regression", "horizon", "maturity"]

MATURITIES = tuple(range(2, 21))
FORWARD_HORIZONS = (0, 1, 4)
SAME_HORIZONS = (2, 4)  # over one quarter it is the forward response at h = 0
CONDITIONAL, FAMA_BLISS = ("conditional", 0), ("fama_bliss", 4)
REACH = 4  # quarters by which leads and lags leave the sample


def quarterly_regressions(
    history: YieldHistory, maturities: Iterable[int], surprises: pd.Series | None = None
) -> dict[Key, Regression]:
    history, maturities = history.quarter_ends(), tuple(maturities)
    regressions = {("forward", h): forward_response(history, maturities, h) for h in FORWARD_HORIZONS}
    regressions |= {("same_horizon", k): same_horizon(history, maturities, 3 * k) for k in SAME_HORIZONS}
    if surprises is not None:
        regressions[CONDITIONAL] = forward_response(history, maturities, 0, surprises)
    return regressions | {FAMA_BLISS: fama_bliss(history, maturities)}


def rolling_maturities(forward: int = 20, held: int = 10) -> dict[Key, int]:
    """The regressions that are also rolled, each at one maturity: a distant forward rate, or the bond that is held."""
    return dict.fromkeys([("forward", 0), ("forward", 1), ("same_horizon", 4), CONDITIONAL], forward) | {
        FAMA_BLISS: held
    }
