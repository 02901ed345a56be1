"""All claims in the paper's order, with their verdicts."""

from collections.abc import Mapping

import pandas as pd

from bondpremia.models.habitat.calibration import Calibration
from bondpremia.models.habitat.propositions import dynamics, extensions, optimal_policy
from bondpremia.models.habitat.propositions.verdicts import UNDECIDED, Economies
from bondpremia.models.habitat.regimes import Regime, benchmark

_PREMISES = (
    "The calibration is outside the paper's assumptions: risk aversion, firm borrowing and f_x must be positive, "
    "and households spread over maturities."
)


def check_propositions(
    rigid: Calibration, general: Calibration, regimes: Mapping[str, Regime], ten_year_premium: float = 0.01
) -> pd.DataFrame:
    """A row for each claim: source, claim, verdict and evidence. Losses in the evidence are multiplied by 10,000.

    `regimes` comes from `compare_regimes` on the same two calibrations. A verdict covers the cases tried alone.
    """
    economies = Economies(benchmark(rigid), benchmark(general), regimes, ten_year_premium)
    assumed = min(rigid.risk_aversion, rigid.firm_borrowing, rigid.rate_on_output) > 0 and not rigid.common_maturity
    rows = [
        (claim.source, claim.statement, *(claim.judge(economies) if assumed else (UNDECIDED, _PREMISES)))
        for claim in (*dynamics.CLAIMS, *optimal_policy.CLAIMS, *extensions.CLAIMS)
    ]
    return pd.DataFrame(rows, columns=["source", "claim", "verdict", "evidence"])
