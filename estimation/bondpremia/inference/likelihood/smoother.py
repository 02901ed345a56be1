"""The Kalman smoother for shocks, and the observables split into what each shock contributed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bondpremia.inference.likelihood.forecasts import forecasts, initial_covariance
from bondpremia.inference.likelihood.likelihood import Likelihood, Theta
from bondpremia.perturbation.first_order.state_space import StateSpace
from bondpremia.perturbation.results.by_shock import INITIAL_STATE

STEADY_STATE, MEASUREMENT_ERROR = "steady state", "measurement error"


@dataclass(frozen=True)
class Smoothed:
    """What happened, given the whole sample.

    Under a model's `initial_variance` the first quarter is itself the start: it has no shocks, and `initial_state` is
    the one that comes nearest to leading there.

    Attributes:
        shocks: In standard deviations, by quarter.
        measurement_errors: In the data's units, by quarter. They include the errors of any slopes.
        initial_state: The states' deviations in the quarter before the sample.
    """

    shocks: pd.DataFrame
    measurement_errors: pd.DataFrame
    initial_state: pd.Series
    _space: StateSpace
    _opening: np.ndarray  # what the start adds to the first quarter's states and observables

    def decomposition(self) -> pd.DataFrame:
        """Columns (observable, source) that sum to the data, and to its estimate where it is missing.

        A slope's "steady state" is its mean, which includes risk.
        """
        space, errors = self._space, self.measurement_errors.to_numpy()[:, :, None]
        parts = [np.broadcast_to(space.level[:, None], errors.shape), self._by_source()[1], errors]
        sources = [STEADY_STATE, *space.shocks, INITIAL_STATE, MEASUREMENT_ERROR]
        columns = pd.MultiIndex.from_product([space.observables, sources], names=["observable", "source"])
        return pd.DataFrame(np.concatenate(parts, axis=2).reshape(len(errors), -1), self.shocks.index, columns)

    def arguments(self) -> np.ndarray:
        """z = (lagged states, shocks), by what caused it: (quarters, z, each shock and then the initial state)."""
        lagged = self._by_source()[0]
        lagged[0, :, -1] = self.initial_state
        return np.concatenate([lagged, self._alone], axis=1)

    @property
    def _alone(self) -> np.ndarray:
        n_e = len(self._space.shocks)
        return self.shocks.to_numpy()[:, :, None] * np.eye(n_e, n_e + 1)

    def _by_source(self) -> tuple[np.ndarray, np.ndarray]:
        return _paths(self._space, np.outer(self._opening, np.eye(len(self._space.shocks) + 1)[-1]), self._alone)


def smooth(likelihood: Likelihood, theta: Theta, generator: np.random.Generator | None = None) -> Smoothed:
    """Estimate the shocks of every quarter from the whole sample, by the Kalman smoother.

    Args:
        likelihood: The model and its data.
        theta: The parameters, as for `Likelihood`.
        generator: If given, the result is one draw given the data, in place of the expectation. A draw is an imagined
            history, corrected by the expectation of what the data add to it (Durbin and Koopman 2002).

    Returns:
        The shocks, the measurement errors and the initial state.
    """
    likelihood.explain(theta)
    space, root = likelihood.state_space(theta), likelihood.opening(theta)
    data, variance = likelihood.observables[list(space.observables)], initial_covariance(space, root)
    on_states, on_shocks = np.vstack([space.transition, space.loading]), np.vstack([space.impact, space.direct])
    start, shocks, errors = np.zeros(len(variance)), np.zeros((len(data), len(space.shocks))), np.zeros(data.shape)
    unexplained, opening = data.to_numpy() - space.level, np.zeros(len(on_states))
    if generator is not None:
        sizes, directions = np.linalg.eigh(variance)  # singular where one state follows from others
        start = directions @ (np.sqrt(np.maximum(sizes, 0)) * generator.standard_normal(len(sizes)))
        shocks, errors = generator.standard_normal(shocks.shape), space.noise * generator.standard_normal(errors.shape)
        if root is not None:
            opening, shocks[0] = root @ generator.standard_normal(root.shape[1]), 0
        unexplained -= _paths(space, opening + on_states @ start, shocks)[1] + errors

    scores = _scores(space, variance, root, unexplained)
    shocks, errors = shocks + scores @ on_shocks, errors + scores[:, len(start) :] * space.noise**2
    if root is None:
        start = start + variance @ (scores[0] @ on_states)
        opening = on_states @ start
    else:
        opening, shocks[0] = opening + root @ (scores[0] @ root), 0
        start = np.linalg.lstsq(space.transition, opening[: len(start)], rcond=1e-10)[0]

    # The slopes' errors are states to the filter, and no part of the model.
    n_x, n_e = len(start) - len(likelihood.maturities), len(likelihood.model.shocks)
    own, own_opening = _of_model(space, n_x, n_e), np.delete(opening, np.s_[n_x : len(start)])
    if likelihood.maturities:
        own_opening[n_x:] -= space.loading[:, n_x:] @ start[n_x:] * (root is None)
        errors += _paths(space, opening, shocks)[1] - _paths(own, own_opening, shocks[:, :n_e])[1]
    return Smoothed(
        pd.DataFrame(shocks[:, :n_e], data.index, list(own.shocks)),
        pd.DataFrame(errors, data.index, data.columns),
        pd.Series(start[:n_x], list(own.states)),
        own,
        own_opening,
    )


def _scores(space: StateSpace, initial: np.ndarray, opening: np.ndarray | None, data: np.ndarray) -> np.ndarray:
    """The derivative of the log density of `data` (less the steady state) in each quarter's states and observables."""
    n_x, forward = len(space.states), forecasts(space, initial, opening, data)
    on_states = np.vstack([space.transition, space.loading])
    scores, later = np.empty((len(data), len(on_states))), np.zeros(n_x)
    for t in reversed(range(len(data))):
        scores[t, :n_x], scores[t, n_x:] = later, forward.weighted[t] - forward.gains[t] @ later
        later = scores[t] @ on_states
    return scores


def _of_model(space: StateSpace, n_x: int, n_e: int) -> StateSpace:
    blocks = space.transition[:n_x, :n_x], space.impact[:n_x, :n_e], space.level, space.loading[:, :n_x]
    return StateSpace(
        space.states[:n_x], space.observables, space.shocks[:n_e], *blocks, space.direct[:, :n_e], space.noise
    )


def _paths(space: StateSpace, opening: np.ndarray, shocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lagged states, and observables less steady state and noise: (quarters, shocks, ...) -> (quarters, each, ...)."""
    n_x, on_states = len(space.states), np.vstack([space.transition, space.loading])
    paths = np.moveaxis(np.tensordot(np.vstack([space.impact, space.direct]), shocks, (1, 1)), 0, 1).copy()
    paths[0] += opening
    for t in range(1, len(paths)):
        paths[t] += on_states @ paths[t - 1, :n_x]
    return np.concatenate([np.zeros_like(paths[:1, :n_x]), paths[:-1, :n_x]]), paths[:, n_x:]
