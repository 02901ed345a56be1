"""The bond, the government's budget and what they leave households in a quarter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bondpremia.models.crunch.household import step_back
from bondpremia.models.crunch.income import (
    CHAIN,
    MEAN_TRANSFER,
    PRODUCTIVITY,
    SHARES,
    TRANSFER_SCHEDULE,
    UNEMPLOYED,
    UNEMPLOYMENT,
)
from bondpremia.models.crunch.parameters import Inputs

_GRID_KNEE = 0.7  # goods: points are evenly spaced up to about here, and geometrically beyond


@dataclass(frozen=True)
class Terms:
    """What households face in one quarter."""

    bond_yield: float  # y, a quarterly fraction
    price: float  # q
    payoff: float  # R, a bond's coupon and resale value
    tax: float
    transfer: float  # g
    opening_limit: float  # the limit on the bonds brought into the quarter
    limit: float  # the limit on the bonds chosen
    income: np.ndarray  # by state, before earnings, for a household that stays at the limit

    @property
    def margin(self) -> float:
        """s: the most that the worst-placed household at the limit can consume."""
        return float((self.income + PRODUCTIVITY).min())


@dataclass(frozen=True)
class Economy:
    """Everything that the crunch leaves unchanged."""

    inputs: Inputs
    discount_factor: float
    leisure_weight: float
    bonds: float
    benefit: float

    @cached_property
    def grid(self) -> np.ndarray:
        """Bonds held above the limit."""
        knee, top = _GRID_KNEE / self.inputs.duration, self.inputs.grid_top / self.inputs.unit_value
        return knee * np.expm1(np.linspace(0, np.log1p(top / knee), self.inputs.grid_points))

    def decay(self, bond_yield: float) -> float:
        """rho, which gives the bond its duration at the initial yield."""
        p = self.inputs
        return (1 + (bond_yield if p.reset_decay else p.yield_old)) * (p.duration - 1) / p.duration

    def has_price(self, bond_yield: float) -> bool:
        return 1 + bond_yield > self.decay(bond_yield)

    def terms(self, bond_yield: float, opening_limit: float, limit: float, transfer: float) -> Terms:
        decay = self.decay(bond_yield)
        price = 1 / (1 + bond_yield - decay)
        payoff = 1 + decay * price
        tax = self.bonds * (payoff - price) + self.benefit * UNEMPLOYMENT + transfer * MEAN_TRANSFER
        rollover = price * limit - payoff * opening_limit
        income = np.dot((self.benefit, transfer, -tax, rollover), self._incidence)
        return Terms(bond_yield, price, payoff, tax, transfer, opening_limit, limit, income)

    def choose(
        self, now: Terms, ahead: Terms, next_consumption: np.ndarray, consumption: np.ndarray, position: np.ndarray
    ) -> None:
        """Fill `consumption` and `position` with this quarter's choices."""
        p = self.inputs
        prices = now.price, now.payoff, ahead.payoff
        preferences = self.discount_factor, p.risk_aversion, p.leisure_curvature, self.leisure_weight
        step_back(
            next_consumption, consumption, position, self.grid, PRODUCTIVITY, CHAIN, now.income, prices, preferences
        )

    @cached_property
    def _incidence(self) -> np.ndarray:
        """Each income state's part in the benefit, the transfer, the tax and the cost of rolling debt over."""
        taxed = np.where(UNEMPLOYED, self.inputs.unemployed_tax, 1.0)
        return np.array([UNEMPLOYED, TRANSFER_SCHEDULE, taxed / (SHARES @ taxed), np.ones_like(taxed)])
