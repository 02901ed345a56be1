"""All households in one quarter, and their aggregates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.models.crunch.economy import Economy, Terms
from bondpremia.models.crunch.income import PRODUCTIVITY
from bondpremia.models.crunch.inequality import gini, mass_below, quintile_totals

_MOST_AT_TOP = 1e-9  # share of households


@dataclass(frozen=True)
class Population:
    """Arrays are (income state, grid point); `mass` is the distribution as the quarter opens."""

    economy: Economy
    terms: Terms
    mass: np.ndarray
    consumption: np.ndarray
    position: np.ndarray

    @property
    def bonds(self) -> np.ndarray:
        """b at each grid point."""
        return self.economy.grid - self.terms.opening_limit

    @cached_property
    def savings(self) -> np.ndarray:
        """Bonds chosen, above the limit."""
        grid = self.economy.grid
        below = np.minimum(self.position.astype(np.intp), len(grid) - 2)
        return grid.take(below) + (self.position - below) * np.diff(grid).take(below)

    @cached_property
    def earnings(self) -> np.ndarray:
        """z h, from the budget, so that interpolation neither makes nor loses goods."""
        terms = self.terms
        gap = self.consumption + terms.price * self.savings - terms.payoff * self.economy.grid - terms.income[:, None]
        return np.maximum(gap, 0) * (PRODUCTIVITY[:, None] > 0)  # without rounding errors where nobody works

    @property
    def hours(self) -> np.ndarray:
        return self.earnings / np.where(PRODUCTIVITY > 0, PRODUCTIVITY, 1)[:, None]

    def mean(self, values: np.ndarray) -> float:
        return float(np.vdot(self.mass, values))

    @cached_property
    def output(self) -> float:
        return self.mean(self.earnings)

    @property
    def bond_demand(self) -> float:
        return self.mean(self.savings) - self.terms.limit

    @property
    def debt_ratio(self) -> float:
        """k D / (4 Y)."""
        debt = self.mass.sum(axis=0) @ np.maximum(-self.bonds, 0)
        return float(self.economy.inputs.unit_value * debt / (4 * self.output))

    @property
    def working(self) -> float:
        """Prob(h > 0). Hours reach zero at the wealth where consumption reaches (z / gamma)^(1 / sigma)."""
        economy, share = self.economy, 0.0
        idle_from = (PRODUCTIVITY / economy.leisure_weight) ** (1 / economy.inputs.risk_aversion)
        for level, consumption, mass in zip(idle_from, self.consumption, self.mass, strict=True):
            share += float(mass_below(np.interp(level, consumption, economy.grid), economy.grid, mass))
        return share

    @property
    def debtors(self) -> float:
        return float(mass_below(0.0, self.bonds, self.mass.sum(axis=0)))

    def limit_use(self) -> np.ndarray:
        """The share of households that owe 0 to 10% of the limit, 10 to 20%, and so on."""
        edges = -self.terms.opening_limit * np.linspace(0, 1, 11)
        return -np.diff(mass_below(edges, self.bonds, self.mass.sum(axis=0)))

    def aggregates(self) -> dict[str, float]:
        """Levels, but for the yield, which is in percent a year."""
        return {
            "output": self.output,
            "consumption": self.mean(self.consumption),
            "hours": self.mean(self.hours),
            "yield": 400 * self.terms.bond_yield,
            "price": self.terms.price,
            "tax": self.terms.tax,
            "transfer": self.terms.transfer,
            "limit": self.terms.limit,
            "debt_ratio": self.debt_ratio,
            "margin": self.terms.margin,
            "clearing_error": self.bond_demand - self.economy.bonds,
        }

    def inequality(self) -> dict[str, float]:
        """Gini indices, the share in debt, and each quintile's share of wealth and of earnings."""
        order = np.argsort(self.earnings, axis=None)
        ranked = {
            "wealth": (self.bonds, self.mass.sum(axis=0)),
            "earnings": (self.earnings.ravel()[order], self.mass.ravel()[order]),
        }
        found = {"debtors": self.debtors}
        for name, (values, mass) in ranked.items():
            found[f"{name}_gini"] = gini(values, mass)
            found |= _numbered(f"{name}_share", quintile_totals(values * mass, mass) / (values @ mass))
        return found

    def by_wealth(self) -> dict[str, float]:
        """Mean consumption, earnings and bonds in each quintile of this quarter's opening wealth."""
        found: dict[str, float] = {}
        mass = self.mass.sum(axis=0)
        for name in ("consumption", "earnings", "bonds"):
            found |= _numbered(name, 5 * quintile_totals((self.mass * getattr(self, name)).sum(axis=0), mass))
        return found

    def check_grid(self) -> None:
        at_top = self.mass[self.position >= len(self.economy.grid) - 1].sum()
        if at_top > _MOST_AT_TOP:
            raise SolutionError(
                f"The top of the asset grid binds: {100 * at_top:.2g}% of households would save beyond it. "
                f"Raise grid_top from {self.economy.inputs.grid_top:g}."
            )


def _numbered(name: str, values: np.ndarray) -> dict[str, float]:
    return {f"{name}_q{rank}": float(value) for rank, value in enumerate(values, 1)}
