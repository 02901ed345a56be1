"""Whether chains can be trusted."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bondpremia.inference.bands import posterior_summary
from bondpremia.parallel import submit

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT_SHARE = 0.01


@dataclass(frozen=True)
class Convergence:
    """Whether chains can be trusted.

    Attributes:
        table: By parameter: `mean`, `sd`, `q05`, `q95`, `mcse` (the simulation error of the mean), `rhat`, and the
            effective sample sizes `ess_bulk` and `ess_tail`.
        divergent_share: The share of draws that diverged.
    """

    table: pd.DataFrame
    divergent_share: float

    @property
    def max_rhat(self) -> float:
        """The largest R-hat of any parameter."""
        return float(self.table["rhat"].max(skipna=False))

    @property
    def min_ess(self) -> float:
        """The smallest bulk effective sample size of any parameter."""
        return float(self.table["ess_bulk"].min(skipna=False))

    @property
    def problems(self) -> list[str]:
        """In words: an R-hat above 1.01, an effective sample under 400, or 1% of draws diverging. Empty if none."""
        rhat, ess, problems = self.table["rhat"], self.table["ess_bulk"], []
        if (undefined := rhat.isna() | ess.isna()).any():
            return [f"R-hat is undefined for {undefined.idxmax()}: the chains are too few or short, or never moved"]
        if self.max_rhat > MAX_RHAT:
            problems.append(f"R-hat is {self.max_rhat:.3f} for {rhat.idxmax()}, above {MAX_RHAT}")
        if self.min_ess < MIN_ESS:
            problems.append(f"the effective sample size is {self.min_ess:.0f} for {ess.idxmin()}, below {MIN_ESS}")
        if self.divergent_share >= MAX_DIVERGENT_SHARE:
            problems.append(f"{self.divergent_share:.1%} of the draws diverged")
        return problems


def convergence(trace: xr.DataTree, executor: Executor | None = None) -> Convergence:
    """Test chains by ArviZ's rank-normalised split R-hat and effective sample sizes.

    Args:
        trace: The result of either sampler.
        executor: Shares the parameters among processes; by default this one does all.

    Returns:
        The statistics by parameter, and any problems.
    """
    tests = {name: submit(executor, _tested, draws.to_numpy()) for name, draws in trace["posterior"].data_vars.items()}
    table = pd.DataFrame({name: test.result() for name, test in tests.items()}).T
    return Convergence(table.astype(float).rename_axis("parameter"), divergent(trace).mean())


def _tested(draws: np.ndarray) -> dict[str, Any]:
    from arviz_stats.base import array_stats  # slow to import

    summary = posterior_summary(pd.Series(draws.ravel()))
    with np.errstate(all="ignore"):
        return {
            "mean": summary["mean"],
            "sd": draws.std(),
            "q05": summary["q05"],
            "q95": summary["q95"],
            "mcse": array_stats.mcse(draws),
            "rhat": array_stats.rhat(draws),
            "ess_bulk": array_stats.ess(draws),
            "ess_tail": array_stats.ess(draws, method="tail", prob=(0.05, 0.95)),
        }


def divergent(trace: xr.DataTree) -> np.ndarray:
    """For each draw, chain after chain, whether its trajectory diverged."""
    if "diverging" in trace["sample_stats"]:
        return trace["sample_stats"]["diverging"].to_numpy().ravel()
    return np.zeros(trace["posterior"].sizes["chain"] * trace["posterior"].sizes["draw"], dtype=bool)


def thinned_draws(trace: xr.DataTree, count: int | None = None) -> pd.DataFrame:
    """Take draws that are evenly spaced over all chains.

    Args:
        trace: The result of either sampler.
        count: At most so many; by default all.

    Returns:
        A row for each draw, and a column for each parameter.
    """
    posterior = trace["posterior"]
    total = posterior.sizes["chain"] * posterior.sizes["draw"]
    rows = np.linspace(0, total - 1, min(count or total, total)).round().astype(int)
    return pd.DataFrame({name: variable.to_numpy().ravel()[rows] for name, variable in posterior.data_vars.items()})
