"""Where the filter starts: the states' stationary covariance, or a first quarter of given variance."""

from collections.abc import Sequence

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.inference.likelihood.problem import ONE
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import MAX_DOUBLINGS, magnitude, multiply, product, take, transposed, zeros
from bondpremia.perturbation.first_order.state_space import StateSpace


def stationary_covariance(space: StateSpace) -> np.ndarray:
    """Of the states, as far as the observables feel it. Raises if an observable has a unit root."""
    if (variance := _covariance(space, list(range(len(space.observables))))) is not None:
        return variance
    drifting = [name for j, name in enumerate(space.observables) if _covariance(space, [j]) is None]
    raise no_stationary_start(drifting or space.observables)


def no_stationary_start(drifting: Sequence[str]) -> SolutionError:
    return SolutionError(
        f"There is a unit root in {', '.join(drifting)}, so the filter has no stationary start. "
        "Observe growth rates, or give the model `initial_variance=10` (Dynare's lik_init=2)."
    )


def _covariance(space: StateSpace, observables: list[int]) -> np.ndarray | None:
    n_x, loading = len(space.transition), np.vstack([space.transition, space.loading[observables]])
    exposure, rows = np.vstack([space.impact, space.direct[observables]]), np.arange(len(loading))
    shocks = exposure @ exposure.T + np.diag(np.append(np.zeros(n_x), space.noise[observables] ** 2))
    variance = take(shocks, rows[:n_x], 0, n_x)
    found = stationary(take(np.ascontiguousarray(loading), rows, 0, n_x), shocks, variance)
    return variance[:, :n_x] if found else None


@kernel
def stationary(loading: np.ndarray, shocks: np.ndarray, variance: np.ndarray) -> int:
    """Turn `variance` from Q_x into the sum of T^k Q_x T'^k. Returns the doublings taken, or 0 if it diverges.

    `loading` is [T; C] and `shocks` Q, as in the filter. With a unit root the sum stops once the observables no
    longer feel its terms: what it then lacks has no part in their distribution.
    """
    n_x, power, half = len(variance), loading, variance.copy()
    for doubling in range(1, MAX_DOUBLINGS + 1):
        transition = power[:n_x]
        multiply(variance, transposed(transition, n_x), half, None)
        multiply(transition, half, variance, variance)
        power = product(power, transition)
        size = magnitude(power[:n_x])
        if size * size < 1e-15:
            return doubling
        if size > magnitude(transition) / 2 and 1 << doubling > n_x:
            so_far, to_come, felt = product(loading, variance), product(power, variance), False
            for j in range(n_x, len(loading)):
                total, further = shocks[j, j], 0.0
                for i in range(n_x):
                    total += so_far[j, i] * loading[j, i]
                    further += to_come[j, i] * power[j, i]
                felt |= not abs(further) <= 1e-15 * total < np.inf
            if not felt:
                return doubling
    return 0


@kernel
def pull_back_stationary(transition: np.ndarray, doublings: int, variance_bar: np.ndarray) -> None:
    """Turn the derivative with respect to the sum into that with respect to Q_x."""
    half = variance_bar.copy()
    for _ in range(doublings):
        multiply(variance_bar, transition, half, None)
        multiply(transposed(transition, len(transition)), half, variance_bar, variance_bar)
        transition = product(transition, transition)


@kernel
def opening_root(entries: np.ndarray, values: np.ndarray, rows: int, sd: float) -> np.ndarray:
    """The S of `problem.opening_entries`, times `sd`."""
    columns = 0
    for k in range(len(entries)):
        columns = max(columns, entries[k, 2] + 1)
    root = zeros(rows, columns)
    for k in range(len(entries)):
        root[entries[k, 1], entries[k, 2]] = sd if entries[k, 0] == ONE else -sd * values[entries[k, 0]]
    return root
