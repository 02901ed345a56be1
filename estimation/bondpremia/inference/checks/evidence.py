"""The marginal likelihood, three ways.

All three integrate likelihood times prior, with the prior as declared: it is not renormalised over the parameters at
which the model has a unique stable solution.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr
from scipy.special import chdtri, expit, logsumexp

from bondpremia.errors import InputError, SolutionError
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.mode import Mode
from bondpremia.inference.priors import JointPrior
from bondpremia.parallel import map_chunks

MAX_DRAWS = 40_000  # longer chains are thinned to this
_TRUNCATIONS = np.arange(1, 10) / 10
_LEAST_INSIDE = 50  # a truncation that holds fewer draws adds more noise than it averages out
_THIN = 0.02  # the share of posterior draws at which the posterior counts as thin
_AT_SUMMIT = 0.01  # the most that one more Newton step may add to the log posterior


@dataclass(frozen=True)
class Evidence:
    """Estimates of the marginal likelihood, in natural logs. One that cannot be made is None.

    Attributes:
        laplace: By a normal approximation at the mode.
        harmonic_mean: By the modified harmonic mean.
        bridge: By bridge sampling.
        bridge_error: The simulation error of `bridge`.
        notes: Why an estimate is missing.
    """

    laplace: float | None
    harmonic_mean: float | None
    bridge: float | None
    bridge_error: float | None
    notes: tuple[str, ...]


def log_evidence(
    likelihood: Likelihood, mode: Mode, trace: xr.DataTree, seed: int = 0, executor: Executor | None = None
) -> Evidence:
    """Estimate the log marginal likelihood in three ways.

    Args:
        likelihood: The model, with its priors, and the data.
        mode: From `find_mode`.
        trace: The result of either sampler.
        seed: For the draws from the normal with which the posterior is compared.
        executor: Shares the work among processes; by default this one does all.

    Returns:
        The three estimates.
    """
    if not (list(mode.parameters.index) == likelihood.names and set(trace["posterior"]) == set(likelihood.names)):
        raise InputError("The mode or the draws are of other parameters than this likelihood's. Estimate it again.")
    notes, at_mode, harmonic, bridged, error = [], None, None, None, None
    try:
        at_mode = laplace(likelihood, mode)
    except SolutionError as reason:
        notes.append(f"There is no Laplace approximation: {reason}.")
    try:
        posterior, normal = _compare_with_normal(likelihood, trace, seed, executor)
        bridged, error = _bridge(posterior.log_ratio, normal.log_ratio)
        harmonic = _harmonic_mean(posterior, normal, len(likelihood.names))
    except SolutionError as reason:
        missing = "harmonic mean or bridge estimate" if bridged is None else "harmonic mean"
        notes.append(f"There is no {missing}: {reason}. Take more draws.")
    return Evidence(at_mode, harmonic, bridged, error, tuple(notes))


def laplace(likelihood: Likelihood, mode: Mode) -> float:
    if mode.flat_directions:
        raise SolutionError(f"the Hessian at the mode is not positive definite along {'; '.join(mode.flat_directions)}")
    prior, x = JointPrior(likelihood.model.priors), mode.parameters.to_numpy()
    slope = likelihood.value_and_gradient(x)[1] + prior.gradient(x)
    gains = slope * np.linalg.solve(mode.hessian, slope) / 2
    if not gains.sum() < _AT_SUMMIT:
        raise SolutionError(
            f"the mode lies at an edge, where the posterior still rises in {prior.names[gains.argmax()]}"
        )
    return float(mode.log_posterior + (len(x) * math.log(2 * math.pi) - np.linalg.slogdet(mode.hessian)[1]) / 2)


@dataclass(frozen=True)
class _Points:
    log_ratio: np.ndarray  # of the unnormalised posterior to the normal
    distance: np.ndarray  # from the normal's centre: squared, in its standard deviations


def _compare_with_normal(
    likelihood: Likelihood, trace: xr.DataTree, seed: int, executor: Executor | None
) -> tuple[_Points, _Points]:
    """Fit a normal to the first half of each chain; return the second half (chains, draws), and draws of the normal.

    Fitting and averaging on the same draws would bias both estimators downward. The normal lives in the samplers'
    unbounded space, where the posterior is closer to one.
    """
    prior, sizes = JointPrior(likelihood.model.priors), trace["posterior"].sizes
    step, size = math.ceil(sizes["chain"] * sizes["draw"] / MAX_DRAWS), len(prior.names)
    chains = np.stack([trace["posterior"][name].to_numpy()[:, ::step] for name in prior.names], axis=-1)
    first, second = np.array_split(prior.unbounded(chains), 2, axis=1)
    first = first.reshape(-1, size)
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise SolutionError("some draws lie on the very edge of their prior")
    if second.shape[1] < 10 or len(np.unique(first, axis=0)) < 3 * (size + 1):
        raise SolutionError(f"the chains hold too few distinct draws for {size} parameters")
    centre, cholesky = first.mean(axis=0), np.linalg.cholesky(np.atleast_2d(np.cov(first.T)))

    def points(u: np.ndarray) -> _Points:
        flat = u.reshape(-1, size)
        distance = (np.linalg.solve(cholesky, (flat - centre).T) ** 2).sum(axis=0)
        normal = -(distance + size * math.log(2 * math.pi)) / 2 - np.log(np.diag(cholesky)).sum()
        kernel = np.fromiter(map_chunks(partial(_log_kernels, likelihood), list(flat), executor, size=2000), float)
        return _Points((kernel - normal).reshape(u.shape[:-1]), distance.reshape(u.shape[:-1]))

    shocks = np.random.default_rng(seed).standard_normal((max(2 * len(first), 1000), size))
    return points(second), points(centre + shocks @ cholesky.T)


def _log_kernels(likelihood: Likelihood, points: Sequence[np.ndarray]) -> list[float]:
    """Likelihood times prior times Jacobian, at points of the unbounded space."""
    prior = JointPrior(likelihood.model.priors)
    x = prior.bounded(np.array(points))
    with np.errstate(all="ignore"):
        densities = prior.log_density(x) + np.log(prior.stretch(x)).sum(axis=1)
    return [d + likelihood(point) if np.isfinite(d) else -math.inf for point, d in zip(x, densities, strict=True)]


def _harmonic_mean(posterior: _Points, normal: _Points, size: int) -> float:
    """Geweke (1999), averaged over truncations of the normal that keep 10% to 90% of it.

    The normal is also cut off where the posterior is thin against it, or zero, and its mass there is taken off.
    Otherwise one draw in such a tail would decide the estimate.
    """
    estimates, floor = [], np.quantile(posterior.log_ratio, _THIN)
    for mass in _TRUNCATIONS:
        radius = chdtri(size, 1 - mass)
        inside = (posterior.distance < radius) & (posterior.log_ratio >= floor)
        kept = normal.log_ratio[normal.distance < radius] >= floor
        if inside.sum() >= _LEAST_INSIDE and kept.any():
            estimates.append(math.log(inside.size * mass * kept.mean()) - logsumexp(-posterior.log_ratio[inside]))
    if not estimates:
        raise SolutionError("too few draws lie near the posterior's centre")
    return float(np.mean(estimates))


def _bridge(posterior: np.ndarray, normal: np.ndarray) -> tuple[float, float]:
    """Meng and Wong's (1996) optimal bridge from log ratios, and its error after Fruehwirth-Schnatter (2004)."""
    from arviz_stats.base import array_stats  # slow to import

    if not np.isfinite(posterior).all():
        raise InputError("Some of the draws have no likelihood, so they are not of this model and data. Sample again.")
    odds = math.log(float(array_stats.ess(posterior)) / len(normal))  # correlated draws count for less
    estimate = float(np.median(posterior))
    for _ in range(1000):
        on_normal, on_posterior = expit(normal - estimate + odds), expit(estimate - odds - posterior)
        if not min(on_normal.sum(), on_posterior.sum()) > 1:
            break
        change = math.log(on_normal.mean() / on_posterior.mean()) - odds
        estimate += change
        if abs(change) < 1e-9:
            effective = float(array_stats.ess(on_posterior, method="mean"))
            sides = (on_normal, len(normal)), (on_posterior, effective)
            return estimate, math.sqrt(sum(terms.var() / terms.mean() ** 2 / count for terms, count in sides))
    raise SolutionError("the draws hardly overlap with a normal that is fitted to them")
