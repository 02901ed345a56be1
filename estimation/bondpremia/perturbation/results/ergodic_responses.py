"""Impulse responses of a pruned solution from its ergodic mean, with later shocks integrated out in closed form."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.perturbation.results.process import MAX_HORIZON, Process
from bondpremia.perturbation.results.pruned_terms import cubic_slope, quadratic_slope


def ergodic_responses(process: Process, periods: int = 40, size: float = 1.0) -> pd.DataFrame:
    """Impulse responses at the solution's own order: the expected path after a shock, less that after none.

    Args:
        process: The variables, from `Solution.process`. They start at their ergodic mean.
        periods: How many quarters, of which the shock's is 0.
        size: The shock, in standard deviations. Beyond first order a response is not proportional to it.

    Returns:
        Rows by (shock, period), and a column for each variable.
    """
    if not (isinstance(periods, int | np.integer) and 1 <= periods <= MAX_HORIZON):
        raise InputError(f"A horizon of {periods} periods is out of range. Choose one from 1 to {MAX_HORIZON:,}.")
    if not abs(size) <= 100:
        raise InputError(f"A shock of {size} is out of range. Give it in standard deviations, from -100 to 100.")
    n_e = len(process.shocks)
    paths = np.stack(list(islice(_expected_paths(process, size * np.eye(n_e + 1, n_e)), periods)), axis=1)
    index = pd.MultiIndex.from_product([process.shocks, range(periods)], names=["shock", "period"])
    return pd.DataFrame((paths[:-1] - paths[-1]).reshape(len(index), -1), index, list(process.names))


def _expected_paths(process: Process, impulses: np.ndarray) -> Iterator[np.ndarray]:
    """Period by period, the expected deviations (impulses x variables).

    z1 is normal, so its mean and variance give its squares and cubes. The only other moments that the pruned system
    needs are the means of x2 and x3 and the covariance of z1 with x2.
    """
    rules, n_x, count = process.states.stack(process.rules), len(process.states), len(impulses)
    rows, n_z, order = len(rules), rules.n_z, rules.order
    on_states, motion = rules.z[:, :n_x].T, process.states.z
    mean, variance = np.hstack([np.zeros((count, n_x)), impulses]), np.zeros((n_z, n_z))
    x2, x3, covariance = np.zeros((count, n_x)), np.zeros((count, n_x)), np.zeros((count, n_z, n_x))
    if order >= 2:
        x2 += process.mean_state()
        on_squares = rules.zz.reshape(rows, -1).T
    if order == 3:
        slope = quadratic_slope(rules)
        on_mixed, on_cubes = slope[:, :, :n_x].reshape(rows, -1).T, cubic_slope(rules).reshape(rows * n_z, -1).T

    while True:
        first, second, third = mean @ rules.z.T, np.zeros((count, rows)), np.zeros((count, rows))
        outer = mean[:, :, None] * mean[:, None, :]
        if order >= 2:
            second = x2 @ on_states + (variance + outer).reshape(count, -1) @ on_squares + rules.s
        if order == 3:
            mixed = (mean[:, :, None] * x2[:, None, :] + covariance).reshape(count, -1)
            on_mean = ((variance + outer / 3).reshape(count, -1) @ on_cubes).reshape(count, rows, n_z) + rules.zs
            third = x3 @ on_states + mixed @ on_mixed + np.einsum("krz,kz->kr", on_mean, mean)
            covariance[:, :n_x] = motion @ (covariance @ on_states[:, :n_x] + variance @ (slope[:n_x] @ mean.T).T)
        yield (first + second + third)[:, n_x:]
        mean[:, :n_x], mean[:, n_x:], x2, x3 = first[:, :n_x], 0, second[:, :n_x], third[:, :n_x]
        variance[:n_x, :n_x], variance[n_x:, n_x:] = motion @ variance @ motion.T, np.eye(n_z - n_x)
