"""The Kalman smoother for shocks, and the observables split into what each shock contributed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bondpremia.inference.likelihood.forecasts import forecasts
from bondpremia.inference.likelihood.likelihood import Likelihood, Theta
from bondpremia.inference.likelihood.synthetic import stationary_covariance
from bondpremia.perturbation.first_order.state_space import StateSpace
from bondpremia.perturbation.results.by_shock import INITIAL_STATE

STEADY_STATE, MEASUREMENT_ERROR = "steady state", "measurement error"


@dataclass(frozen=True)
class Smoothed:
    """What happened, given the whole sample.

    `shocks` are in standard deviations and `measurement_errors` in percent, by quarter. `initial_state` holds the
    states' deviations in the quarter before the sample.
    """

    shocks: pd.DataFrame
    measurement_errors: pd.DataFrame
    initial_state: pd.Series
    _space: StateSpace

    def decomposition(self) -> pd.DataFrame:
        """In percent, columns (observable, source) that sum to the data, and to its estimate where it is missing."""
        space, n_e = self._space, len(self._space.shocks)
        alone = self.shocks.to_numpy()[:, :, None] * np.eye(n_e, n_e + 1)
        start = np.outer(self.initial_state, np.eye(n_e + 1)[-1])
        errors = self.measurement_errors.to_numpy()[:, :, None]
        parts = [np.broadcast_to(space.level[:, None], errors.shape), _deviations(space, start, alone), errors]
        sources = [STEADY_STATE, *space.shocks, INITIAL_STATE, MEASUREMENT_ERROR]
        columns = pd.MultiIndex.from_product([space.observables, sources], names=["observable", "source"])
        return pd.DataFrame(np.concatenate(parts, axis=2).reshape(len(errors), -1), self.shocks.index, columns)


def smooth(likelihood: Likelihood, theta: Theta, generator: np.random.Generator | None = None) -> Smoothed:
    """The expected shocks given the data; with a `generator`, one draw from their distribution given the data.

    A draw is an imagined history, corrected by the expectation of what the data add to it (Durbin and Koopman 2002).
    """
    likelihood.explain(theta)
    space = likelihood.state_space(theta)
    data = likelihood.observables[list(space.observables)]
    variance = stationary_covariance(space)
    start, shocks, errors = np.zeros(len(variance)), np.zeros((len(data), len(space.shocks))), np.zeros(data.shape)
    unexplained = data.to_numpy() - space.level
    if generator is not None:
        sizes, directions = np.linalg.eigh(variance)  # singular where one state follows from others
        start = directions @ (np.sqrt(np.maximum(sizes, 0)) * generator.standard_normal(len(sizes)))
        shocks, errors = generator.standard_normal(shocks.shape), space.noise * generator.standard_normal(errors.shape)
        unexplained -= _deviations(space, start, shocks) + errors
    on_start, on_shocks, on_errors = _expectations(space, variance, unexplained)
    return Smoothed(
        pd.DataFrame(shocks + on_shocks, data.index, list(space.shocks)),
        pd.DataFrame(errors + on_errors, data.index, data.columns),
        pd.Series(start + on_start, list(space.states)),
        space,
    )


def _expectations(
    space: StateSpace, initial_variance: np.ndarray, data: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The initial state, shocks and measurement errors, given `data` less their steady state."""
    n_x, forward = len(space.states), forecasts(space, initial_variance, data)
    on_states, on_shocks = np.vstack([space.transition, space.loading]), np.vstack([space.impact, space.direct])
    # Backward: the derivative of the log likelihood in each quarter's states and observables.
    scores, later = np.empty((len(data), len(on_states))), np.zeros(n_x)
    for t in reversed(range(len(data))):
        scores[t, :n_x], scores[t, n_x:] = later, forward.weighted[t] - forward.gains[t] @ later
        later = scores[t] @ on_states
    return initial_variance @ later, scores @ on_shocks, scores[:, n_x:] * space.noise**2


def _deviations(space: StateSpace, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """The observables, less steady state and noise: (quarters, shocks, ...) -> (quarters, observables, ...)."""
    state, paths = start, np.empty((len(shocks), len(space.observables), *shocks.shape[2:]))
    for t, shock in enumerate(shocks):
        paths[t] = space.loading @ state + space.direct @ shock
        state = space.transition @ state + space.impact @ shock
    return paths
