"""Simple rules: the short rate alone, QE alone under a peg, and both tools together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import brentq, minimize_scalar

from bondpremia.errors import InputError, SolutionError
from bondpremia.models.habitat.bonds import Exposure, exposure
from bondpremia.models.habitat.calibration import Calibration
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.fixed_point import NoFixedPoint, fixed_point
from bondpremia.models.habitat.search import EVALUATIONS, Optimum, minimise_loss
from bondpremia.models.habitat.solve import exogenous_rate_guess, guess_from, solve, solve_from

_WEALTH_SCALE = 10.0


def changed(p: Calibration, values: dict[str, Any]) -> Calibration:
    return replace(p, **values)


def taylor_only(p: Calibration) -> Calibration:
    """`p` without QE or responses to states. The feedback on output and inflation stays, to secure determinacy."""
    kept = ("rate_on_output", "rate_on_inflation")
    dropped = [name for name in p.values() if name.startswith(("rate_on_", "qe_on_")) and name not in kept]
    return changed(p, dict.fromkeys([*dropped, "absorbed_borrowing"], 0.0))


def pegged(p: Calibration, share: float) -> Calibration:
    """The short rate is stuck at `share` times the natural rate, and there is no QE."""
    return replace(taylor_only(p), rate_on_output=0.0, rate_on_natural_rate=share, rate_target=share)


def separated(p: Calibration) -> Calibration:
    """The short rate tracks the natural rate, while QE, at no cost, absorbs every change in firm borrowing."""
    return replace(taylor_only(p), rate_on_natural_rate=1.0, absorbed_borrowing=1.0, qe_cost=0.0)


def textbook_rule(p: Calibration) -> dict[str, float]:
    """The short rate's best response to each factor if there are no premia, beside the feedback that `p` has."""
    rule = {}
    for factor in p.factors:
        gap, inflation, rate = _best_response(p, factor)
        rule[f"rate_on_{factor}"] = float(rate - p.rate_on_output * gap - p.rate_on_inflation * inflation)
    return rule


def _best_response(p: Calibration, factor: str) -> np.ndarray:
    """(x, pi, i) per unit of a factor that decays at rate k. They minimise the flow of loss subject to

    -k sig x = i - pi - v    and    -k pi = rho pi - kappa x - alpha bbar (i + rho d) - u,

    where alpha is the financing slope. With rigid prices the second is pi = 0.
    """
    k, finance = getattr(p, f"{factor}_decay"), p.financing_slope * p.firm_borrowing
    v, u, d = (float(factor == name) for name in ("natural_rate", "cost_push", "bond_demand"))
    phillips, push = [0.0, 1.0, 0.0], 0.0
    if p.sticky_prices:
        phillips, push = [-p.phillips_slope, p.discount_rate + k, -finance], u + finance * p.discount_rate * d
    constraints = np.array([[k * p.inverse_eis, -1, 1], phillips])
    feasible, free = np.linalg.lstsq(constraints, np.array([v, push]))[0], null_space(constraints)[:, 0]
    weighted = free * [p.gap_weight, p.price_adjustment_cost, p.rate_cost]
    return feasible - free * (weighted @ (feasible - [0, 0, p.rate_target * v])) / (weighted @ free)


def optimise(p: Calibration, coefficients: Sequence[str], evaluations: int = EVALUATIONS) -> Optimum:
    """The rule with the smallest loss over the named coefficients, starting from their values in `p`."""
    first = solve(p)

    def trial(values: np.ndarray, near: Equilibrium) -> Equilibrium:
        return solve_from(changed(p, dict(zip(coefficients, values.tolist(), strict=True))), guess_from(near))

    # A unit of QE or of wealth dispersion moves borrowing rates far less than a unit of the short rate does.
    scales = [_WEALTH_SCALE ** (name.endswith("wealth") + name.startswith("qe")) for name in coefficients]
    return minimise_loss(trial, first, np.array([getattr(p, c) for c in coefficients]), np.array(scales), evaluations)


def responses_of(tool: str, p: Calibration) -> list[str]:
    """The coefficients of a simple rule for `tool`, "rate" or "qe": on each factor and, if there is one, on wealth."""
    return [f"{tool}_on_{state}" for state in (p.factors if len(p.factors) > 1 else (*p.factors, "wealth"))]


def optimal_short_rate(p: Calibration, evaluations: int = EVALUATIONS) -> Optimum:
    """The best simple rule for the short rate, without QE."""
    return optimise(changed(taylor_only(p), textbook_rule(p)), responses_of("rate", p), evaluations)


def optimal_joint_rule(p: Calibration, evaluations: int = EVALUATIONS) -> Optimum:
    """The best simple rules for both tools when they may be costly, starting from the best for the short rate."""
    start = optimal_short_rate(p, evaluations).equilibrium.calibration
    return optimise(start, responses_of("rate", p) + responses_of("qe", p), evaluations)


def gap_closing_short_rate(p: Calibration) -> Equilibrium:
    """The short rate that holds the output gap at zero without QE: i = v - eta_s lam."""
    require_one_factor(p, "The gap-closing rule", without_wealth=False)
    found = solve(replace(taylor_only(p), rate_on_natural_rate=1.0))
    scales = np.array([1, _WEALTH_SCALE])

    def update(scaled: np.ndarray) -> tuple[np.ndarray, Equilibrium]:
        nonlocal found
        on_rate, on_wealth = (scaled * scales).tolist()
        found = solve_from(
            replace(found.calibration, rate_on_natural_rate=on_rate, rate_on_wealth=on_wealth), guess_from(found)
        )
        # Make the rule's own coefficients the equilibrium loadings of i: its feedback on x is then never used.
        return found.variables.short_rate[[0, -1]] / scales, found

    try:
        return fixed_point(update, np.array([1.0, 0.0]), 1e-9)
    except (NoFixedPoint, SolutionError):
        raise SolutionError(
            f"No short-rate rule that closes the output gap was found at risk aversion {p.risk_aversion:g}. "
            "Lower risk_aversion (a) or firm_borrowing (bbar)."
        ) from None


def gap_closing_qe(peg: Calibration) -> Equilibrium:
    """Under a peg, the purchases that make the rate at which households borrow equal the natural rate."""
    return _qe_rule(peg, _gap_closing_price(peg))


def optimal_qe(peg: Calibration) -> Equilibrium:
    """Under a peg, the best rule among those that make the price of risk proportional to the natural rate."""
    highest = _gap_closing_price(peg)

    def loss(share: float) -> float:
        return _qe_rule(peg, share * highest).loss().total

    # A costly balance sheet can give the loss more than one dip, so a grid finds the deepest first.
    grid = np.linspace(0, 1, 21)
    best = 1 + int(np.argmin([loss(share) for share in grid[1:]]))
    bounds = (max(grid[best - 1], 1e-3), grid[min(best + 1, 20)])
    return _qe_rule(peg, highest * minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-8}).x)


def require_one_factor(p: Calibration, what: str, without_wealth: bool = True) -> None:
    if len(p.factors) > 1 or p.sticky_prices:
        raise InputError(f"{what} is defined for one risk factor and rigid prices. Use the rigid case.")
    if without_wealth and (p.household_wealth or not p.risk_aversion or p.common_maturity):
        raise InputError(
            f"{what} needs households without steady wealth, spread over maturities, and risk-averse arbitrageurs. "
            "Set household_wealth (B) and common_maturity (t_eta) to 0, and risk_aversion (a) above 0."
        )


def _exposure_at(peg: Calibration, price: float) -> Exposure:
    """With lam = l v, g(t) = s_v chi_bar (1 - exp(-M_v t))/M_v, where M_v = k_v - s_v l."""
    sd = peg.natural_rate_sd
    return exposure(
        peg, np.array([[peg.natural_rate_decay - sd * price]]), np.array([peg.rate_target]), np.array([[sd]])
    )


def _rate_gap(peg: Calibration, price: float) -> float:
    """The natural rate less the rate at which households borrow, per unit of v: 1 - chi_bar - eta_s l."""
    return 1 - peg.rate_target - _exposure_at(peg, price).households.item() * price


def _gap_closing_price(peg: Calibration) -> float:
    require_one_factor(peg, "A rule for QE alone")
    if not (peg.is_peg and 0 < peg.rate_target < 1):
        raise InputError(
            "A rule for QE alone needs a peg. Set f_x to 0, and chi_iv and chi_bar to one value in (0, 1)."
        )
    above = peg.natural_rate_decay / peg.natural_rate_sd
    while _rate_gap(peg, above) > 0:
        above += max(peg.natural_rate_decay, 0.1) / peg.natural_rate_sd
    return brentq(lambda price: _rate_gap(peg, price), 0, above, xtol=1e-13)


def _qe_rule(peg: Calibration, price: float) -> Equilibrium:
    """The equilibrium with lam = l v, for l = `price`. Rows here are loadings on (v, b).

    c = -Sig l v/(sig (rho + k_v)) + rho b/om,   x = -gap c/(Sig l),   Q = (beta_s W - b - l v/a)/q_s.
    """
    p, risk = taylor_only(peg), _exposure_at(peg, price)
    households, purchases, dispersion = risk.households.item(), risk.purchases.item(), risk.dispersion.item()
    sig, rho, k_v = p.inverse_eis, p.discount_rate, p.natural_rate_decay
    v, b = np.eye(2)
    c = -dispersion * price * v / (sig * (rho + k_v)) + rho * b / p.dissaving
    x = -_rate_gap(peg, price) * c / (dispersion * price)
    qe = (risk.firms.item() * ((1 + p.gap_weight) * x - v / (sig * k_v)) - b - price * v / p.risk_aversion) / purchases
    # Buying in slumps changes nothing on the path. It makes the equilibrium unique if f_q q_s eta_s rho > om Sig.
    feedback = max(5.0, 1.5 * p.dissaving * dispersion / (rho * households * purchases))
    on_rate, on_wealth = (qe + feedback * x).tolist()
    rule = replace(pegged(p, p.rate_target), qe_on_slump=feedback, qe_on_natural_rate=on_rate, qe_on_wealth=on_wealth)
    return solve_from(rule, exogenous_rate_guess(rule, k_v - p.natural_rate_sd * price))
