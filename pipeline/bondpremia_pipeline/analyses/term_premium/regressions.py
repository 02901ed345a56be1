"""The forward-rate and Fama-Bliss regressions, on the model's samples and on the data's quarterly means."""

from concurrent.futures import Executor

import pandas as pd

from bondpremia.inference.bands import posterior_summary
from bondpremia.perturbation.language.model import Model
from bondpremia.regressions.quarterly import FAMA_BLISS, LEVELS, quarterly_regressions
from bondpremia.regressions.simulated import simulated_slopes
from bondpremia.regressions.yield_table import yield_history

FORWARD = ("forward", 0)
LONGEST = 10  # years
_MOST_DRAWS, _SAMPLES_PER_DRAW = 100, 4


def model_slopes(
    model: Model, draws: pd.DataFrame, quarters: int, seed: int, executor: Executor | None
) -> pd.DataFrame:
    """`q05`, `median` and `q95` over third-order samples of `quarters`, by regression, horizon and maturity."""
    some = draws.iloc[:: -(-len(draws) // _MOST_DRAWS)]
    simulated = simulated_slopes(
        model, some, quarters, seed=seed, samples_per_draw=_SAMPLES_PER_DRAW, executor=executor
    )
    wanted = [(*key, n) for key in (FORWARD, FAMA_BLISS) for n in range(2, LONGEST + 1)]
    return posterior_summary(simulated.samples[wanted].astype(float)).drop(columns="mean")


def data_slopes(yields: pd.DataFrame) -> pd.DataFrame:
    """`data` and `data_se`, likewise, from `yields` by quarter and maturity in quarters, as far as they allow."""
    history = yield_history(yields.rename(columns=lambda n: n // 4))
    if not history.forward_maturities:
        return pd.DataFrame(index=pd.MultiIndex.from_tuples([], names=LEVELS), columns=["data", "data_se"], dtype=float)
    regressions = quarterly_regressions(history, history.forward_maturities)
    fits = pd.concat({key: regressions[key].fit(partial=True) for key in (FORWARD, FAMA_BLISS)}, names=LEVELS)
    return fits[["slope", "se"]].set_axis(["data", "data_se"], axis="columns")
