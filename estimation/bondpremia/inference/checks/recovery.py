"""Estimation on artificial data: one known point found again, and simulation-based calibration over the prior."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import chdtrc

from bondpremia.errors import BondpremiaWarning, InputError, SolutionError
from bondpremia.inference.bands import posterior_summary
from bondpremia.inference.checks.identification import determinate_draws
from bondpremia.inference.likelihood.likelihood import Likelihood, Theta
from bondpremia.inference.likelihood.synthetic import synthetic_observables
from bondpremia.inference.mode import Mode, find_mode
from bondpremia.inference.priors import JointPrior
from bondpremia.inference.samplers.convergence import convergence, thinned_draws
from bondpremia.inference.samplers.nuts import sample_nuts
from bondpremia.parallel import map_chunks

type Sampler = Callable[..., xr.DataTree]  # (likelihood, mode, seed=...)

RANKED_DRAWS = 59  # so that there are 60 ranks, of which 54 are the central 90%
LOG_LIKELIHOOD = "log likelihood"
SHORT_NUTS = partial(sample_nuts, draws=200, tune=150, chains=2)
POOR_RHAT = 1.1  # chains this short pass 1.01 by chance alone
_STARTS = 4


@dataclass(frozen=True)
class Recovery:
    """An estimate on artificial data.

    Attributes:
        truth: The parameters at which the data were simulated.
        likelihood: That of the artificial data.
        mode: Their posterior mode.
        trace: Their posterior draws.
    """

    truth: pd.Series
    likelihood: Likelihood
    mode: Mode
    trace: xr.DataTree

    def table(self) -> pd.DataFrame:
        """By parameter, the true value beside its posterior."""
        return against_truth(thinned_draws(self.trace), self.truth).rename_axis("parameter")


def recover(
    likelihood: Likelihood,
    truth: Theta,
    seed: int = 0,
    sample: Sampler = sample_nuts,
    starts: int = 8,
    executor: Executor | None = None,
) -> Recovery:
    """Simulate data at known parameters, and estimate the model on them with no hint of the truth.

    Args:
        likelihood: The model, and data whose quarters and gaps the artificial ones share.
        truth: The parameters, as for `Likelihood`.
        seed: For the data and the sampler.
        sample: The sampler, called as `sample(likelihood, mode, seed=seed)`.
        starts: How many starts the search for the mode takes.
        executor: Shares those starts among processes; by default this one does all.

    Returns:
        The estimate, beside the truth.
    """
    likelihood.explain(truth)
    values, prior = likelihood.parameters(truth), JointPrior(likelihood.model.priors)
    artificial, mode = _simulate_and_climb(
        likelihood, values, pd.Series(prior.centre, prior.names), starts, seed, executor
    )
    return Recovery(pd.Series(values)[prior.names], artificial, mode, sample(artificial, mode, seed=seed))


def recover_at_length(short: Recovery, quarters: int, seed: int = 0) -> pd.DataFrame:
    """The same test on a sample so long that the prior hardly counts, and the posterior is close to normal.

    Gaps repeat as in the short sample. The search starts from its mode, and a normal stands in for the draws.
    """
    pattern = short.likelihood.observables
    longer = pattern.iloc[np.arange(quarters) % len(pattern)].reset_index(drop=True)
    model, truth = short.likelihood.model, short.likelihood.parameters(short.truth)
    _, mode = _simulate_and_climb(Likelihood(model, longer), truth, short.mode.parameters, 1, seed + 1)
    if mode.flat_directions:
        raise SolutionError(
            f"The Hessian at the mode is not positive definite along {'; '.join(mode.flat_directions)}."
        )
    normal = np.random.default_rng(seed).multivariate_normal(mode.centre, mode.covariance, 20_000, method="cholesky")
    draws = pd.DataFrame(JointPrior(model.priors).bounded(normal), columns=short.truth.index)
    return against_truth(draws, short.truth).rename_axis("parameter")


def _simulate_and_climb(
    template: Likelihood,
    truth: dict[str, float],
    first: pd.Series,
    starts: int,
    seed: int,
    executor: Executor | None = None,
) -> tuple[Likelihood, Mode]:
    artificial = Likelihood(template.model, synthetic_observables(template, truth, np.random.default_rng(seed))[0])
    with warnings.catch_warnings(action="ignore", category=BondpremiaWarning):  # the mode keeps its flat directions
        return artificial, find_mode(artificial, starts, seed, first.to_dict(), executor)


def against_truth(draws: pd.DataFrame, truth: pd.Series) -> pd.DataFrame:
    """The posterior beside the truth: its error `z` in posterior sds, and whether the 90% interval has it `covered`."""
    table = posterior_summary(draws).assign(truth=truth, sd=draws.std())[["truth", "mean", "sd", "q05", "q95"]]
    table["z"] = (table["mean"] - truth) / table["sd"]
    table["covered"] = table["truth"].between(table["q05"], table["q95"])
    return table


@dataclass(frozen=True)
class Calibration:
    """`ranks` (replications, quantities) counts the posterior draws below the truth, out of `RANKED_DRAWS`.

    The quantities are the parameters and the log likelihood, which exposes a sampler that ignores the data.
    Replications with `poor` chains are among the ranks; those that gave no draws are in `failures`, with the reason.
    """

    ranks: pd.DataFrame
    poor: int
    divergent_share: float
    failures: tuple[str, ...]

    def table(self) -> pd.DataFrame:
        """`coverage` of 90% intervals, `mean_rank` from 0 to 1, and the chi-squared `p_value` of uniform ranks."""
        levels, expected = RANKED_DRAWS + 1, len(self.ranks)
        bins = max(count for count in (2, 3, 4, 5, 6, 10) if count == 2 or 5 * count <= expected)
        counts = np.array([(self.ranks * bins // levels == k).sum() for k in range(bins)])
        columns = {
            "coverage": ((self.ranks >= levels // 20) & (self.ranks < levels - levels // 20)).mean(),
            "mean_rank": self.ranks.mean() / RANKED_DRAWS,
            "p_value": chdtrc(bins - 1, ((counts - expected / bins) ** 2).sum(axis=0) * bins / expected),
        }
        return pd.DataFrame(columns).rename_axis("quantity")

    @property
    def p_value(self) -> float:
        """That all ranks are uniform: the least p-value, with Bonferroni's correction."""
        return min(1.0, float(self.table()["p_value"].min()) * self.ranks.shape[1])


def calibrate(
    likelihood: Likelihood,
    replications: int,
    seed: int = 0,
    sample: Sampler = SHORT_NUTS,
    executor: Executor | None = None,
    progress: Callable[[int], None] | None = None,
) -> Calibration:
    """Simulation-based calibration (Talts and others 2018): a truth from the prior ranks uniformly among its draws."""
    if replications < 10:
        raise InputError(f"{replications} replications say nothing about calibration. Ask for at least 10.")
    finished, failures = [], []
    for outcome in map_chunks(partial(_replicate, likelihood, sample, seed), range(replications), executor, size=1):
        if isinstance(outcome, str):
            failures.append(outcome)
        else:
            finished.append(outcome)
        if progress:
            progress(1)
    if len(finished) < replications / 2:
        raise SolutionError(f"{len(failures)} of {replications} replications failed. The first: {failures[0]}")
    ranks, poor, divergent = zip(*finished, strict=True)
    columns = [*likelihood.names, LOG_LIKELIHOOD]
    return Calibration(pd.DataFrame(ranks, columns=columns), sum(poor), float(np.mean(divergent)), tuple(failures))


def _replicate(likelihood: Likelihood, sample: Sampler, seed: int, numbers: Sequence[int]) -> list[Any]:
    """Ranks, whether the chains were poor, and their divergent share; or why there are none."""
    (number,) = numbers
    generator = np.random.default_rng([seed, number])
    truth = determinate_draws(likelihood, 1, generator).to_numpy()[0]
    try:
        found = recover(likelihood, truth, int(generator.integers(2**32)), sample, _STARTS)
    except SolutionError as error:
        return [str(error)]
    points = np.vstack([truth, thinned_draws(found.trace, RANKED_DRAWS)[likelihood.names]])
    if len(points) <= RANKED_DRAWS:
        raise InputError(f"Calibration ranks the truth among {RANKED_DRAWS} draws. Sample at least that many.")
    quantities = np.column_stack([points, [found.likelihood(point) for point in points]])
    chains = convergence(found.trace)
    return [((quantities[1:] < quantities[0]).sum(axis=0), not chains.max_rhat <= POOR_RHAT, chains.divergent_share)]
