"""Artificial samples from a linear state space, which start from its stationary distribution as the filter does."""

import numpy as np
import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.inference.likelihood.likelihood import Likelihood, Theta
from bondpremia.inference.likelihood.start import stationary_covariance
from bondpremia.perturbation.first_order.state_space import StateSpace


def sample_paths(space: StateSpace, periods: int, generator: np.random.Generator, count: int = 1) -> np.ndarray:
    """(count, periods, observables). Observables with a unit root start from the steady state."""
    try:
        covariance = stationary_covariance(space)
    except SolutionError:
        covariance = np.zeros_like(space.transition)
    variances, axes = np.linalg.eigh(covariance)  # singular, as a rule, so not by Cholesky
    state = generator.standard_normal((count, len(axes))) @ (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    shocks = generator.standard_normal((periods, count, space.impact.shape[1]))
    lagged = np.empty((periods, *state.shape))
    for t, push in enumerate(shocks @ space.impact.T):
        lagged[t], state = state, state @ space.transition.T + push
    paths = space.level + lagged @ space.loading.T + shocks @ space.direct.T
    return (paths + space.noise * generator.standard_normal(paths.shape)).transpose(1, 0, 2)


def synthetic_observables(
    likelihood: Likelihood, theta: Theta, generator: np.random.Generator, count: int = 1
) -> list[pd.DataFrame]:
    """Samples from the model at `theta`, each with the quarters and the gaps of the likelihood's own data."""
    actual = likelihood.observables
    samples = np.full((count, *actual.shape), np.nan)
    columns = [list(actual.columns).index(name) for name in likelihood.observed]
    samples[:, :, columns] = sample_paths(likelihood.state_space(theta), len(actual), generator, count)
    samples[:, actual.isna().to_numpy()] = np.nan
    return [pd.DataFrame(sample, actual.index, actual.columns) for sample in samples]
