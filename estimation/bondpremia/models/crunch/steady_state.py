"""Households' choices and their distribution when the terms never change."""

from dataclasses import replace

import numpy as np

from bondpremia.models.crunch.economy import Economy, Terms
from bondpremia.models.crunch.household import FLOOR, step_forward
from bondpremia.models.crunch.income import CHAIN, PRODUCTIVITY, SHARES
from bondpremia.models.crunch.population import Population
from bondpremia.models.crunch.solvers import fixed_point

# Quarters iterated between two extrapolations, which cost about as much as a few of them.
_STEPS_BACK, _STEPS_FORWARD = 10, 20


def stationary(economy: Economy, terms: Terms, near: Population | None, tolerance: float) -> Population | None:
    """The stationary population, starting from a similar one if there is any. None if the iterations do not settle."""
    consumption, mass = _first_guess(economy, terms) if near is None else _on_grid(near, economy.grid)
    position = np.empty_like(consumption)

    def look_back(later: np.ndarray) -> np.ndarray:
        earlier = later.copy()
        for _ in range(_STEPS_BACK):
            economy.choose(terms, terms, earlier, earlier, position)
        return earlier

    def move_on(mass: np.ndarray) -> np.ndarray:
        for _ in range(_STEPS_FORWARD):
            mass = step_forward(mass, position, CHAIN)
        return mass

    # Choices settle last at wealth that nobody reaches, and matter least there.
    richer = mass.sum(axis=0)[::-1].cumsum()[::-1]
    policy = fixed_point(look_back, consumption, np.maximum(richer, 1e-4) / consumption, tolerance, lower=FLOOR)
    if policy is None:
        return None
    settled = fixed_point(move_on, mass, mass.size / 100, tolerance, lower=-np.inf)
    if settled is None:
        return None
    settled = np.maximum(settled, 0)  # extrapolation leaves rounding errors of either sign where nobody lives
    return Population(economy, terms, settled / settled.sum(), policy, position)


def coarsened(steady: Population, points: int) -> Population:
    """The stationary population at the same terms, on at most `points` grid points."""
    inputs = steady.economy.inputs
    if inputs.grid_points <= points:
        return steady
    economy = replace(steady.economy, inputs=replace(inputs, grid_points=points))
    return stationary(economy, steady.terms, steady, 1e-10) or steady


def _first_guess(economy: Economy, terms: Terms) -> tuple[np.ndarray, np.ndarray]:
    wealth = terms.payoff * economy.grid
    consumption = terms.margin + 0.2 * PRODUCTIVITY[:, None] + 0.1 * np.sqrt(wealth)
    return consumption, np.outer(SHARES, np.full(len(wealth), 1 / len(wealth)))


def _on_grid(near: Population, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    old = near.economy.grid
    if len(old) == len(grid):
        return near.consumption, near.mass
    consumption = np.array([np.interp(grid, old, row) for row in near.consumption])
    below = np.array([np.interp(grid, old, row) for row in near.mass.cumsum(axis=1)])
    return consumption, np.diff(below, prepend=0)
