"""The household problem by endogenous grid points, and the distribution by histogram.

The state is a = b + phi, bonds held above the borrowing limit, so one grid serves every limit:

    c + q a' = R a + z h + income(z),    a' >= 0

Arrays are (income state, grid point). A choice of a' is stored as its `position` on the grid: 7.25 is a quarter of the
way from point 7 to point 8, and also the lottery that sends a quarter of those households to point 8.
"""

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.models.crunch.power import power

FLOOR = 1e-6  # keeps consumption positive at trial prices; a solution that touches it is refused


@kernel
def step_back(
    next_consumption: np.ndarray,
    consumption: np.ndarray,
    position: np.ndarray,
    grid: np.ndarray,
    productivity: np.ndarray,
    chain: np.ndarray,
    income: np.ndarray,
    prices: tuple[float, float, float],
    preferences: tuple[float, float, float, float],
) -> None:
    """Fill `consumption` and `position` from next quarter's consumption, which may be the same array."""
    price, payoff, next_payoff = prices
    beta, sigma, eta, gamma = preferences
    states, points = consumption.shape
    marginal, expected = np.empty((states, points)), np.empty((states, points))
    chosen, leisure, needed, cash = np.empty(points), np.empty(points), np.empty(points), np.empty(points)
    for s in range(states):
        power(next_consumption[s], -sigma, marginal[s])
    np.dot(chain, marginal, expected)
    patience = (beta * next_payoff / price) ** (-1 / sigma)

    for s in range(states):
        z = productivity[s]
        # For each a': consumption from the Euler equation, leisure to match, and the a that pays for both.
        power(expected[s], -1 / sigma, chosen)
        for j in range(points):
            chosen[j] *= patience
        power(chosen, sigma / eta, leisure)
        leisure_cost = z ** (1 - 1 / eta) * gamma ** (1 / eta) if z > 0 else 0.0
        for j in range(points):
            earnings = max(0.0, z - leisure_cost * leisure[j])
            needed[j] = (chosen[j] + price * grid[j] - earnings - income[s]) / payoff

        constrained = 0
        while constrained < points and grid[constrained] < needed[0]:
            position[s, constrained] = 0.0
            cash[constrained] = payoff * grid[constrained] + income[s]
            constrained += 1
        _spend_all(cash[:constrained], z, leisure_cost, sigma / eta, chosen[0], consumption[s, :constrained])

        j = 0
        for i in range(constrained, points):
            while j < points - 2 and needed[j + 1] <= grid[i]:
                j += 1
            weight = (grid[i] - needed[j]) / (needed[j + 1] - needed[j])
            consumption[s, i] = chosen[j] + weight * (chosen[j + 1] - chosen[j])
            position[s, i] = j + (weight if weight < 1 else 1.0)


@kernel
def _spend_all(cash: np.ndarray, z: float, cost: float, exponent: float, ceiling: float, c: np.ndarray) -> None:
    """Consumption at the limit: c = cash + max(0, z - cost c^exponent).

    Newton's method runs in 1/c, where the equation is convex, so from above it cannot overshoot.
    """
    powered = np.empty(c.size)
    for i in range(c.size):
        c[i] = max(FLOOR, min(ceiling, cash[i] + z))
    for _ in range(100):
        power(c, exponent, powered)
        moving = 0
        for i in range(c.size):
            excess = c[i] + cost * powered[i] - max(FLOOR, cash[i] + z)
            step = max(0.0, excess) / (c[i] + exponent * cost * powered[i])
            c[i] /= 1 + step
            moving += step > 1e-7  # the error left is the square of the step
        if moving == 0:
            break
    for i in range(c.size):
        c[i] = max(c[i], cash[i], FLOOR)


@kernel
def step_forward(mass: np.ndarray, position: np.ndarray, chain: np.ndarray) -> np.ndarray:
    """Next quarter's distribution: households move to their chosen bonds, then draw a new income state."""
    states, points = mass.shape
    moved = np.zeros((states, points))
    for s in range(states):
        for i in range(points):
            j = max(0, min(int(position[s, i]), points - 2))
            upward = (position[s, i] - j) * mass[s, i]
            moved[s, j] += mass[s, i] - upward
            moved[s, j + 1] += upward
    return np.dot(chain.T, moved)
