"""The parts of each yield, quarter by quarter, over the posterior of parameters and states."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.inference.bands import posterior_summary
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.likelihood.smoothed_yields import SmoothedYields, smooth_yields
from bondpremia.models.epstein_zin import MATURITIES
from bondpremia.parallel import map_chunks
from bondpremia.perturbation.results.premium import TEN_YEARS
from bondpremia_pipeline.analyses.term_premium.sample import Sample


@dataclass(frozen=True)
class History:
    """All in percent a year."""

    parts: pd.DataFrame  # by (maturity, part, quarter): mean, q05, median, q95
    by_shock: pd.DataFrame  # by quarter: posterior means, which sum to the ten-year premium's
    draws: pd.DataFrame  # by draw: the `latest` ten-year premium, and its long-run `mean`
    mean_slopes: pd.DataFrame  # by draw and maturity


def history(
    likelihood: Likelihood, sample: Sample, draws: pd.DataFrame, seed: int, executor: Executor | None
) -> History:
    """Each draw of the parameters gets one draw of the states."""
    numbered = list(enumerate(draws.to_dict("records")))
    smoothed = list(map_chunks(partial(_smoothed, likelihood, seed), numbered, executor, size=25))
    mean_rate, parts = sample.levels["short_rate"].mean(), {}
    for n in MATURITIES:
        expected = mean_rate + np.array([each.expected_rates[n] for each in smoothed])
        premium = np.array([each.premium[n] for each in smoothed])
        error = sample.yields[n].to_numpy() - expected - premium
        for part, paths in {"expected_rates": expected, "premium": premium, "error": error}.items():
            parts[n, part] = posterior_summary(pd.DataFrame(paths, columns=sample.quarters))
    by_shock = smoothed[0].premium_by_source.copy()
    by_shock[:] = np.mean([each.premium_by_source for each in smoothed], axis=0)
    premia = [(each.premium[TEN_YEARS].iloc[-1], each.curve.premium[-1]) for each in smoothed]
    return History(
        pd.concat(parts, names=["maturity", "part", "quarter"]).sort_index(),
        by_shock,
        pd.DataFrame(premia, draws.index, ["latest", "mean"]),
        pd.DataFrame([each.curve.slope for each in smoothed], draws.index, range(1, TEN_YEARS + 1)),
    )


def _smoothed(
    likelihood: Likelihood, seed: int, draws: Sequence[tuple[int, Mapping[str, float]]]
) -> list[SmoothedYields]:
    return [smooth_yields(likelihood, draw, MATURITIES, np.random.default_rng([seed, k])) for k, draw in draws]
