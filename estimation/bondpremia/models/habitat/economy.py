"""The model's linear equations. A variable is a row of loadings on some basis; a K-vector is K such rows."""

from dataclasses import dataclass

import numpy as np

from bondpremia.models.habitat.bonds import Exposure
from bondpremia.models.habitat.calibration import Calibration


@dataclass(frozen=True)
class Variables:
    """Deviations from steady state. A variable that a case lacks is a row of zeros."""

    natural_rate: np.ndarray  # v
    cost_push: np.ndarray  # u
    bond_demand: np.ndarray  # d
    wealth: np.ndarray  # b, the risk-weighted dispersion of households' face-value wealth: K rows
    output_gap: np.ndarray  # x
    inflation: np.ndarray  # pi
    consumption: np.ndarray  # c, the risk-weighted dispersion of their consumption: K rows
    short_rate: np.ndarray  # i
    qe: np.ndarray  # Q

    def on(self, states: np.ndarray) -> "Variables":
        """The same variables as loadings on s, where the present basis equals `states @ s`."""
        return Variables(**{name: rows @ states for name, rows in vars(self).items()})


def under_rules(p: Calibration) -> Variables:
    """Variables on the basis (factors, e_i, e_q, b, x, pi, c), with both tools following their rules."""
    k, exogenous = len(p.factors), len(p.shocks)
    basis = np.eye(exogenous + 2 * k + 1 + p.sticky_prices)
    absent = np.zeros(len(basis))
    shock = dict(zip(p.shocks, basis, strict=False))
    v, u, d = shock["natural_rate"], shock.get("cost_push", absent), shock.get("bond_demand", absent)
    b, x, c = basis[exogenous : exogenous + k], basis[exogenous + k], basis[-k:]
    pi = basis[exogenous + k + 1] if p.sticky_prices else absent
    rate = p.rate_on_output * x + p.rate_on_inflation * pi + p.rate_on_wealth * b[0] + shock["rate_shock"]
    rate += p.rate_on_natural_rate * v + p.rate_on_cost_push * u + p.rate_on_bond_demand * d
    qe = -p.qe_on_slump * x + p.qe_on_wealth * b[0] + shock["qe_shock"]
    qe += p.qe_on_natural_rate * v + p.qe_on_cost_push * u + p.qe_on_bond_demand * d
    return Variables(v, u, d, b, x, pi, c, rate, qe)


def borrowing(p: Calibration, now: Variables) -> np.ndarray:
    """W = (1 + sig + phi) x - v/(sig k_v) + d: firms borrow a share of the wage bill."""
    natural_output = -now.natural_rate / (p.inverse_eis * p.natural_rate_decay)
    return (1 + p.gap_weight) * now.output_gap + natural_output + now.bond_demand


def risk_prices(p: Calibration, risk: Exposure, now: Variables) -> np.ndarray:
    """lam = a [(1 - nu) beta_s W - q_s Q - b]: arbitrageurs charge for the risk that is left to them."""
    issued = (1 - p.absorbed_borrowing) * risk.firms[:, None] * borrowing(p, now)
    return p.risk_aversion * (issued - risk.purchases[:, None] * now.qe - now.wealth)


def drift(p: Calibration, risk: Exposure, now: Variables, prices: np.ndarray) -> np.ndarray:
    """Expected change per year of (b, x, pi, c), given risk prices. The basis must begin with the state s."""
    saving = p.discount_rate * now.wealth - p.dissaving * now.consumption
    if p.household_wealth:
        saving[:, : risk.revaluation.shape[1]] += p.household_wealth * risk.revaluation
    real_rate = now.short_rate + risk.households @ prices - now.inflation
    rows = [saving, [(real_rate - now.natural_rate) / p.inverse_eis]]
    if p.sticky_prices:
        finance = p.firm_borrowing * (now.short_rate + p.discount_rate * now.bond_demand) + risk.firms @ prices
        pressure = p.phillips_slope * now.output_gap + p.financing_slope * finance + now.cost_push
        rows.append([p.discount_rate * now.inflation - pressure])
    return np.concatenate([*rows, risk.dispersion @ prices / p.inverse_eis])
