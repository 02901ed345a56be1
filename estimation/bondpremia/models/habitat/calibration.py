"""Parameters of the habitat model. The paper has no calibration: these defaults are ours, and illustrative."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from bondpremia.errors import BondpremiaWarning, InputError, unknown_name
from bondpremia.parameters import Parameter, by_name, resolve

LONGEST_MATURITY = 30.0
FACTORS = ("natural_rate", "cost_push", "bond_demand")


def _parameter(default: float, symbol: str, lower: float = -1e6, upper: float = 1e6) -> float:
    return field(default=default, metadata={"symbol": symbol, "lower": lower, "upper": upper})


@dataclass(frozen=True)
class Calibration:
    """A version of the model and its parameters. Build one with `calibrate`, which checks the values."""

    factors: tuple[str, ...] = ("natural_rate",)
    sticky_prices: bool = False  # otherwise prices are rigid, and there is no inflation

    discount_rate: float = _parameter(0.04, "rho", 1e-4, 1)
    inverse_eis: float = _parameter(2, "sig", 0.01, 100)
    inverse_frisch: float = _parameter(3, "phi", 0.01, 100)
    demand_elasticity: float = _parameter(6, "eps", 1, 1000)
    price_adjustment_cost: float = _parameter(100, "theta", 0.1, 1e9)
    risk_aversion: float = _parameter(300, "a", 0, 1e12)
    household_wealth: float = _parameter(0, "B", -100, 100)
    firm_borrowing: float = _parameter(0.5, "bbar", 0, 100)
    cost_channel: float = _parameter(1, "cc", 0, 1)

    household_scale: float = _parameter(8, "m_eta", 0.1, 1000)
    firm_scale: float = _parameter(5, "m_beta", 0.1, 1000)
    qe_scale: float = _parameter(4, "m_q", 0.1, 1000)
    common_maturity: float = _parameter(0, "t_eta", 0, LONGEST_MATURITY)  # if positive, every household holds it

    natural_rate_decay: float = _parameter(0.25, "k_v", 1e-4, 100)
    natural_rate_sd: float = _parameter(0.01, "s_v", 1e-6, 10)
    cost_push_decay: float = _parameter(0.8, "k_u", 1e-4, 100)
    cost_push_sd: float = _parameter(0.004, "s_u", 0, 10)
    bond_demand_decay: float = _parameter(0.4, "k_d", 1e-4, 100)
    bond_demand_sd: float = _parameter(0.04, "s_d", 0, 10)
    rate_shock_decay: float = _parameter(1, "k_i", 1e-4, 100)
    qe_shock_decay: float = _parameter(0.2, "k_q", 1e-4, 100)

    rate_on_output: float = _parameter(0.5, "f_x")
    rate_on_inflation: float = _parameter(0, "f_pi")
    rate_on_natural_rate: float = _parameter(0, "chi_iv")
    rate_on_cost_push: float = _parameter(0, "chi_iu")
    rate_on_bond_demand: float = _parameter(0, "chi_id")
    rate_on_wealth: float = _parameter(0, "chi_ib")
    qe_on_slump: float = _parameter(0, "f_q")
    qe_on_natural_rate: float = _parameter(0, "chi_qv")
    qe_on_cost_push: float = _parameter(0, "chi_qu")
    qe_on_bond_demand: float = _parameter(0, "chi_qd")
    qe_on_wealth: float = _parameter(0, "chi_qb", -1e9, 1e9)
    absorbed_borrowing: float = _parameter(0, "nu", -100, 100)
    rate_target: float = _parameter(0, "chi_bar")
    rate_cost: float = _parameter(0, "psi_i", 0)
    qe_cost: float = _parameter(0, "psi_q", 0)

    @property
    def gap_weight(self) -> float:
        """sig + phi: the weight of the squared output gap in the loss, and the elasticity of the wage to output."""
        return self.inverse_eis + self.inverse_frisch

    @property
    def dispersion_weight(self) -> float:
        return self.inverse_eis / self.inverse_frisch * self.gap_weight

    @property
    def dissaving(self) -> float:
        """om = 1 + sig/phi: a household that consumes one more also works less."""
        return 1 + self.inverse_eis / self.inverse_frisch

    @property
    def phillips_slope(self) -> float:
        markup = 1 + self.discount_rate * self.firm_borrowing
        return self.demand_elasticity * markup * self.gap_weight / self.price_adjustment_cost

    @property
    def financing_slope(self) -> float:
        """cc kappa / ((1 + rho bbar)(sig + phi)): the effect of firms' cost of finance on inflation."""
        return self.cost_channel * self.demand_elasticity / self.price_adjustment_cost

    @property
    def shocks(self) -> tuple[str, ...]:
        """The risk factors, then the two policy surprises, which agents give zero probability."""
        return (*self.factors, "rate_shock", "qe_shock")

    @property
    def is_peg(self) -> bool:
        """Whether the short rate stays on its target, whatever output, inflation and wealth do."""
        no_feedback = self.rate_on_output == self.rate_on_wealth == 0 and not self.sticky_prices
        return no_feedback and self.rate_on_natural_rate == self.rate_target

    def values(self) -> dict[str, float]:
        return {parameter.name: getattr(self, parameter.name) for parameter in PARAMETERS}


PARAMETERS = tuple(
    Parameter(entry.name, float(getattr(Calibration, entry.name)), **entry.metadata)
    for entry in fields(Calibration)
    if entry.metadata
)

CASES = {
    "rigid": Calibration(),
    "demand": Calibration(("natural_rate", "bond_demand")),
    "general": Calibration(FACTORS, sticky_prices=True, rate_on_inflation=1.5, household_wealth=1.0),
}

# The parameters that can be fitted, and the range searched for each.
SEARCH_RANGES = {
    "risk_aversion": (0.01, 1e5),
    "natural_rate_decay": (0.005, 10.0),
    "firm_borrowing": (0.001, 20.0),
    "rate_shock_decay": (0.005, 20.0),
    "rate_on_output": (0.01, 20.0),
    "natural_rate_sd": (1e-4, 0.2),
    "inverse_eis": (0.1, 20.0),
    "inverse_frisch": (0.1, 20.0),
    "discount_rate": (0.001, 0.2),
    "household_scale": (0.5, 100.0),
    "firm_scale": (0.5, 100.0),
}

_DERIVED = {"om": "sig or phi", "kappa": "eps or theta"}
_PRICE_SETTING = ("demand_elasticity", "price_adjustment_cost", "cost_channel", "rate_on_inflation")


def calibrate(case: str = "rigid", overrides: Mapping[str, Any] | None = None) -> Calibration:
    """One of `CASES`, with parameters changed by name or by symbol."""
    if case not in CASES:
        raise unknown_name("case", case, CASES)
    for symbol in _DERIVED.keys() & (overrides or {}):
        raise InputError(f"'{symbol}' follows from other parameters. Set {_DERIVED[symbol]} instead.")
    base, given = CASES[case], by_name(PARAMETERS, overrides or {})
    values: dict[str, Any] = resolve(PARAMETERS, base.values() | given)
    p = Calibration(base.factors, base.sticky_prices, **values)
    if len(p.factors) > 1 and (p.rate_on_wealth or p.qe_on_wealth):
        raise InputError(
            "rate_on_wealth (chi_ib) and qe_on_wealth (chi_qb) need a single risk factor. "
            "Leave them at 0, or use the rigid case."
        )
    if p.absorbed_borrowing and p.qe_cost:
        raise InputError(
            "qe_cost (psi_q) does not price the bonds bought under absorbed_borrowing (nu). Set one of them to 0."
        )
    if idle := [name for name in given if _is_idle(name, p) and values[name] != getattr(base, name)]:
        message = f"The {case} case does not use {', '.join(idle)}. The general case does."
        warnings.warn(message, BondpremiaWarning, stacklevel=2)
    return p


def _is_idle(name: str, p: Calibration) -> bool:
    absent_factor = any(factor in name for factor in FACTORS if factor not in p.factors)
    return absent_factor or (name in _PRICE_SETTING and not p.sticky_prices)
