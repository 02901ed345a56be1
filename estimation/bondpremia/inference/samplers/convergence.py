"""Whether chains can be trusted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from bondpremia.inference.bands import posterior_summary

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT_SHARE = 0.01


@dataclass(frozen=True)
class Convergence:
    """`table` has mean, sd, q05, q95, mcse (of the mean), rhat, ess_bulk and ess_tail by parameter."""

    table: pd.DataFrame
    divergent_share: float

    @property
    def max_rhat(self) -> float:
        return float(self.table["rhat"].max(skipna=False))

    @property
    def min_ess(self) -> float:
        return float(self.table["ess_bulk"].min(skipna=False))

    @property
    def problems(self) -> list[str]:
        """Empty if the chains have converged."""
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


def convergence(trace: xr.DataTree) -> Convergence:
    """Rank-normalised split R-hat and effective sample sizes, from ArviZ."""
    from arviz_stats.base import array_stats  # slow to import

    rows = {}
    for name, variable in trace["posterior"].data_vars.items():
        draws = variable.to_numpy()
        summary = posterior_summary(pd.Series(draws.ravel()))
        with np.errstate(all="ignore"):
            rows[name] = {
                "mean": summary["mean"],
                "sd": draws.std(),
                "q05": summary["q05"],
                "q95": summary["q95"],
                "mcse": array_stats.mcse(draws),
                "rhat": array_stats.rhat(draws),
                "ess_bulk": array_stats.ess(draws),
                "ess_tail": array_stats.ess(draws, method="tail", prob=(0.05, 0.95)),
            }
    return Convergence(pd.DataFrame(rows).T.astype(float).rename_axis("parameter"), divergent(trace).mean())


def divergent(trace: xr.DataTree) -> np.ndarray:
    """For each draw, chain after chain, whether its trajectory diverged."""
    if "diverging" in trace["sample_stats"]:
        return trace["sample_stats"]["diverging"].to_numpy().ravel()
    return np.zeros(trace["posterior"].sizes["chain"] * trace["posterior"].sizes["draw"], dtype=bool)


def thinned_draws(trace: xr.DataTree, count: int | None = None) -> pd.DataFrame:
    """At most `count` draws, evenly spaced over all chains, one a row."""
    posterior = trace["posterior"]
    total = posterior.sizes["chain"] * posterior.sizes["draw"]
    rows = np.linspace(0, total - 1, min(count or total, total)).round().astype(int)
    return pd.DataFrame({name: variable.to_numpy().ravel()[rows] for name, variable in posterior.data_vars.items()})
