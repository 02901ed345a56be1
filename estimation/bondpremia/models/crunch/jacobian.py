"""The sequence-space Jacobian of bond demand, by the fake-news algorithm of Auclert et al. (2021)."""

import numpy as np

from bondpremia.models.crunch.household import step_forward
from bondpremia.models.crunch.income import CHAIN
from bondpremia.models.crunch.population import Population

_NUDGE = 1e-5


def demand_jacobian(steady: Population, horizon: int) -> np.ndarray:
    """J[t, s] = d E[b'_t] / d y_s around a steady state, with the price, payoff and tax that go with the yield."""
    economy, terms = steady.economy, steady.terms
    nudge = _NUDGE / economy.inputs.duration
    nudged = economy.terms(terms.bond_yield + nudge, terms.limit, terms.limit, terms.transfer)

    # How news of a higher yield s quarters ahead moves next quarter's distribution.
    shifts = np.empty((horizon, *steady.mass.shape))
    consumption, position = steady.consumption.copy(), np.empty_like(steady.position)
    unmoved = step_forward(steady.mass, steady.position, CHAIN)
    for s in range(horizon):
        economy.choose(nudged if s == 0 else terms, nudged if s == 1 else terms, consumption, consumption, position)
        np.subtract(step_forward(steady.mass, position, CHAIN), unmoved, out=shifts[s])

    # The bonds that a household in each state can expect to hold t quarters on.
    states, points = steady.mass.shape
    below = np.minimum(steady.position.astype(np.intp), points - 2)
    upward = steady.position - below
    below += points * np.arange(states)[:, None]
    expected = np.empty_like(shifts)
    expected[0] = economy.grid
    for t in range(1, horizon):
        ahead = (CHAIN @ expected[t - 1]).ravel()
        expected[t] = ahead[below] + upward * np.diff(ahead)[below]

    jacobian = expected.reshape(horizon, -1) @ shifts.reshape(horizon, -1).T / nudge
    for t in range(1, horizon):
        jacobian[t, 1:] += jacobian[t - 1, :-1]
    return jacobian
