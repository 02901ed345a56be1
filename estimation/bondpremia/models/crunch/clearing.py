"""The yields that clear the bond market in every quarter of a crunch."""

from collections.abc import Iterator

import numpy as np

from bondpremia.models.crunch.calibration import Calibration
from bondpremia.models.crunch.economy import Terms
from bondpremia.models.crunch.household import step_forward
from bondpremia.models.crunch.income import CHAIN
from bondpremia.models.crunch.jacobian import demand_jacobian
from bondpremia.models.crunch.population import Population
from bondpremia.models.crunch.solvers import Root, broyden
from bondpremia.models.crunch.steady_state import coarsened

TOLERANCE = 1e-8  # excess demand, as a share of the supply
_JACOBIAN_POINTS = 100  # the Jacobian only guides the steps, and a finer grid saves none of them


class Market:
    """Households' plans for a path of yields. It holds the plans for the last path that it was asked about."""

    def __init__(self, calibration: Calibration, tightening: float, horizon: int) -> None:
        self.old, self.new, self.economy = calibration.old, calibration.new, calibration.new.economy
        progress = np.minimum(np.arange(horizon + 1) / tightening, 1)
        before, after = self.old.terms, self.new.terms
        self._limits = (before.limit + (after.limit - before.limit) * progress).tolist()
        self._transfers = (before.transfer + (after.transfer - before.transfer) * progress[1:]).tolist()
        self._consumption, self._position = np.empty((2, horizon, *self.new.mass.shape))
        self.terms: list[Terms] = []

    def excess_demand(self, yields: np.ndarray) -> np.ndarray:
        """E[b'_t] / B - 1 by quarter: choices run back from the new steady state, households on from the old."""
        economy = self.economy
        if not economy.has_price(yields.min()):
            return np.full(len(yields), np.nan)
        self.terms = list(map(economy.terms, yields.tolist(), self._limits[:-1], self._limits[1:], self._transfers))
        ahead, next_consumption = self.new.terms, self.new.consumption
        for t in reversed(range(len(yields))):
            economy.choose(self.terms[t], ahead, next_consumption, self._consumption[t], self._position[t])
            ahead, next_consumption = self.terms[t], self._consumption[t]
        mass, savings = self.old.mass, np.empty(len(yields))
        holdings = np.tile(economy.grid, (len(mass), 1))
        for t, position in enumerate(self._position):
            mass = step_forward(mass, position, CHAIN)
            savings[t] = np.vdot(mass, holdings)
        return (savings - self._limits[1:]) / economy.bonds - 1

    def clear(self) -> Root:
        horizon = len(self._position)
        jacobian = demand_jacobian(coarsened(self.new, _JACOBIAN_POINTS), horizon) / self.economy.bonds
        start = np.full(horizon, self.new.terms.bond_yield)
        root = broyden(self.excess_demand, start, lambda *_: jacobian, TOLERANCE, longest_step=0.02)
        if not root.converged:
            self.excess_demand(root.x)
        return root

    def margins(self) -> np.ndarray:
        return np.array([terms.margin for terms in self.terms])

    def quarters(self) -> Iterator[Population]:
        mass = self.old.mass
        for terms, consumption, position in zip(self.terms, self._consumption, self._position, strict=True):
            yield Population(self.economy, terms, mass, consumption, position)
            mass = step_forward(mass, position, CHAIN)
