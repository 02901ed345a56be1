"""The posterior mode from several starts, with its Hessian and the proposal that the samplers start from."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from bondpremia.errors import BondpremiaWarning, InputError, SolutionError
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.priors import JointPrior
from bondpremia.parallel import submit

type Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]

FLAT = 1e-3  # a curvature below this, in units of the prior's, counts as none
SAME_MODE = 0.01  # in log posterior
_PRIOR_DRAWS = 2000


@dataclass(frozen=True)
class Mode:
    """The maximum of likelihood times prior in the model's own parameters, with no Jacobian.

    Attributes:
        parameters: The estimated parameters' values there.
        log_likelihood: The log likelihood there.
        log_prior: The log density of the prior there.
        hessian: That of minus the log posterior.
        centre: The mode in the samplers' unbounded space, of logs and logits, where the Jacobian counts.
        covariance: The inverse Hessian in that space, repaired if need be.
        starts: The log posterior reached from each start.
        flat_directions: Combinations of parameters along which the posterior is flat; empty at a proper peak.
    """

    parameters: pd.Series
    log_likelihood: float
    log_prior: float
    hessian: np.ndarray
    centre: np.ndarray
    covariance: np.ndarray
    starts: tuple[float, ...]
    flat_directions: tuple[str, ...]

    @property
    def log_posterior(self) -> float:
        """The log likelihood plus the log prior."""
        return self.log_likelihood + self.log_prior

    @property
    def starts_agreeing(self) -> int:
        """How many starts reached this height, within 0.01."""
        return sum(value > self.log_posterior - SAME_MODE for value in self.starts)


def find_mode(
    likelihood: Likelihood,
    starts: int = 8,
    seed: int = 0,
    first: Mapping[str, float] | None = None,
    executor: Executor | None = None,
) -> Mode:
    """Find the posterior mode, climbing by BFGS from several starts.

    Args:
        likelihood: The model, with its priors, and the data.
        starts: How many: first `first`, then the prior mean, then draws from the prior.
        seed: For those draws.
        first: The first start, by name or symbol; by default the model's defaults.
        executor: Shares the starts among processes; by default this one does all.

    Returns:
        The highest point found, with the curvature there.
    """
    if not likelihood.names:
        raise InputError("No parameter is left to estimate. Give one a prior, or fix fewer.")
    if starts < 1:
        raise InputError(f"The search for the mode needs at least one start, not {starts}.")
    prior = JointPrior(likelihood.model.priors)
    draws = prior.draw(np.random.default_rng(seed), _PRIOR_DRAWS)
    spread = _unbounded_spread(prior)
    given = likelihood.parameters({} if first is None else first)
    start, tiny = np.array([given[name] for name in likelihood.names]), 1e-6 * prior.stretch(prior.centre) * spread
    # A bound is at infinity in the unbounded space, so a start on one moves inside.
    start = np.where((start == prior.lower) | (start == prior.upper), start + (prior.centre - start) / 100, start)
    # The same start twice would cost a search, and count as two that agree.
    candidates = [start, *([prior.centre] if (np.abs(prior.centre - start) > tiny).any() else []), *draws]
    posterior, unbounded = partial(_log_posterior, likelihood, prior), partial(_in_unbounded_space, likelihood, prior)
    feasible = list(islice((x for x in candidates if np.isfinite(posterior(x)[0])), starts))
    climbs = [submit(executor, _climb, partial(unbounded, False), prior.unbounded(x), spread) for x in feasible]
    summits = [climb.result() for climb in climbs]
    if not summits:
        try:
            likelihood.explain(prior.centre)
        except (SolutionError, InputError) as error:
            raise SolutionError(
                f"No start has a likelihood, among {len(candidates)}. At the prior mean: {error}"
            ) from None
    best = max(summits, key=lambda summit: summit[0])[1]
    x = prior.bounded(best)
    hessian = curvature(posterior, x, 1e-5 * np.minimum(prior.spread, prior.stretch(x) * spread))

    # A mode on the edge of its range is at infinity in the unbounded space, so climb from a little way inside.
    middle, sampled = prior.unbounded(prior.centre), partial(unbounded, True)
    inside = np.clip(best, middle - 4 * spread, middle + 4 * spread)
    centre = _climb(sampled, max(best, inside, key=lambda u: sampled(u)[0]), spread)[1]
    covariance = repaired_inverse(curvature(sampled, centre, 1e-5 * spread), spread)

    flat = flat_directions(hessian, prior.spread, likelihood.names)
    if flat:
        warnings.warn(
            f"The Hessian at the mode is not positive definite: the posterior is flat, or at an edge, along "
            f"{'; '.join(flat)}. Sampling goes on with a repaired proposal. Fix such a parameter or tighten its prior.",
            BondpremiaWarning,
            stacklevel=2,
        )
    reached = tuple(value for value, _ in summits)
    parameters = pd.Series(x, index=likelihood.names)
    return Mode(parameters, likelihood(x), float(prior.log_density(x)), hessian, centre, covariance, reached, flat)


def _log_posterior(likelihood: Likelihood, prior: JointPrior, x: np.ndarray) -> tuple[float, np.ndarray]:
    density = float(prior.log_density(x))
    value, gradient = likelihood.value_and_gradient(x) if np.isfinite(density) else (-np.inf, x)
    return (value + density, gradient + prior.gradient(x)) if np.isfinite(value) else (-np.inf, np.zeros(len(x)))


def _in_unbounded_space(
    likelihood: Likelihood, prior: JointPrior, jacobian: bool, u: np.ndarray
) -> tuple[float, np.ndarray]:
    x = prior.bounded(u)
    value, gradient = _log_posterior(likelihood, prior, x)
    if value == -np.inf:
        return value, gradient
    stretch = prior.stretch(x)
    if not jacobian:
        return value, gradient * stretch
    with np.errstate(divide="ignore"):  # on a bound
        return value + np.log(stretch).sum(), gradient * stretch + prior.stretch_slope(x)


def flat_directions(hessian: np.ndarray, scale: np.ndarray, names: Sequence[str]) -> tuple[str, ...]:
    """Each direction without positive curvature, as a combination of parameters measured in `scale`."""
    curvatures, directions = np.linalg.eigh(hessian * np.outer(scale, scale))
    described = []
    for direction in directions.T[curvatures < FLAT]:
        weights = direction / direction[np.argmax(np.abs(direction))]
        leading, *others = (i for i in np.argsort(-np.abs(weights))[:4] if abs(weights[i]) > 0.2)
        terms = "".join(f" {'+' if weights[i] > 0 else '-'} {abs(weights[i]):.2f} {names[i]}" for i in others)
        described.append(names[leading] + terms)
    return tuple(described)


def repaired_inverse(hessian: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """The inverse, with the prior's spread `scale` in any direction that has no positive curvature."""
    curvatures, directions = np.linalg.eigh(hessian * np.outer(scale, scale))
    return (directions / np.where(curvatures < FLAT, 1.0, curvatures)) @ directions.T * np.outer(scale, scale)


def _unbounded_spread(prior: JointPrior) -> np.ndarray:
    linearised = prior.spread / prior.stretch(prior.centre)
    return np.where(prior.interval | (prior.side != 0), np.minimum(linearised, 2.0), linearised)


def _climb(objective: Objective, start: np.ndarray, scale: np.ndarray) -> tuple[float, np.ndarray]:
    def descent(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = objective(scaled * scale)
        return -value, -gradient * scale

    point, height = start / scale, -np.inf
    for _ in range(10):  # BFGS gives up where a line search meets the unstable region; a restart gets past it
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            result = minimize(descent, point, jac=True, method="BFGS", options={"gtol": 1e-5})
        if not np.isfinite(result.fun):
            break
        gain, point, height = -result.fun - height, result.x, -result.fun
        if result.success or gain < 1e-8:
            break
    return objective(point * scale)[0], point * scale


def curvature(objective: Objective, point: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Minus the second derivatives, by differences of the exact gradient: central, or one-sided at an edge."""
    slope, columns = objective(point)[1], []
    for step, shift in zip(steps, np.diag(steps), strict=True):
        sides = [(sign, *objective(point + sign * shift)) for sign in (1, -1)]
        differences = [sign * (slope - gradient) / step for sign, value, gradient in sides if np.isfinite(value)]
        columns.append(np.mean(differences, axis=0) if differences and step > 1e-14 else np.zeros(len(point)))
    return (np.array(columns) + np.array(columns).T) / 2
