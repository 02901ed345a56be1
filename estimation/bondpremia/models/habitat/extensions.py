"""The paper's section 7: separation with bond-demand and cost-push shocks, and with premia in the first best."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import null_space

from bondpremia.errors import InputError
from bondpremia.models.habitat.bonds import habitats
from bondpremia.models.habitat.calibration import Calibration
from bondpremia.models.habitat.economy import drift
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.policy import changed, optimise, require_one_factor, responses_of, separated
from bondpremia.models.habitat.search import EVALUATIONS, Optimum
from bondpremia.models.habitat.solve import solve


def optimal_separation(p: Calibration) -> Equilibrium:
    """QE absorbs all firm borrowing, and the short rate makes the best trade between output and inflation.

    Without premia the economy is the textbook one, so the rule has a closed form. It is optimal if B = 0.
    """
    rule = {}
    for factor in p.factors:
        gap, inflation, rate = _best_response(p, factor)
        rule[f"rate_on_{factor}"] = float(rate - p.rate_on_output * gap - p.rate_on_inflation * inflation)
    return solve(changed(separated(p), rule))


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


def beyond_separation(p: Calibration, evaluations: int = EVALUATIONS) -> Optimum:
    """The best simple rules for both tools near the optimal separation: QE may now move premia on purpose."""
    start = optimal_separation(p).calibration
    return optimise(start, responses_of("rate", p) + responses_of("qe", p), evaluations)


def replication_error(found: Equilibrium) -> float:
    """How far the paths of output and inflation are from surviving if QE removes premia and i takes their place.

    The new short rate is households' old borrowing rate. The result is the largest change in the expected growth of
    x or pi, per unit of a risk factor; the paper's case for separation needs it to be zero.
    """
    p, now, prices = found.calibration, found.variables, found.risk_prices
    k = len(p.factors)
    replica = replace(now, short_rate=now.short_rate + found.exposure.households @ prices)
    change = drift(p, found.exposure, replica, 0 * prices) - drift(p, found.exposure, now, prices)
    return float(np.abs(change[k:-k, :k]).max())


@dataclass(frozen=True)
class PremiumPolicy:
    """Constants to add to the separation rules when the first best has premia nu(t)."""

    risk_price: float  # the steady lam that QE sets
    qe: float  # the steady purchases that set it; negative for sales
    rate_intercept: float  # i = v + this
    largest_miss: float  # max over t of |g(t) lam - nu(t)|; zero if the premia are achievable
    loss: float  # Lbar, all of it dispersion
    loss_without_intercept: float  # if the short rate's rule stays i = v + f_x x


def premium_policy(p: Calibration, premium: Callable[[np.ndarray], np.ndarray]) -> PremiumPolicy:
    """Separation when first-best expected excess returns are `premium(maturities)`, not zero.

    QE moves only the price of risk, so it can deliver premia proportional to g(t) and no others. The best price is the
    slope of nu on g across households, and i = v - eta_s lam closes the gap. What is left, r = g lam - nu, is
    uncorrelated with g, so b stays at zero. It tilts a household's consumption by (r - mean r)(t - 1/rho)/sig.
    """
    require_one_factor(p, "The rule for first-best premia")
    found, held = solve(separated(p)), habitats(p)
    wanted = np.asarray(premium(held.maturities), dtype=float)
    if wanted.shape != held.maturities.shape or not np.isfinite(wanted).all():
        raise InputError("The first-best premium must be a function that gives one finite number for each maturity.")
    risk = found.bond_loadings(held.maturities)[0] @ found.diffusion[:, 0]
    average = found.exposure.households.item()
    price = float(held.households @ ((risk - average) * wanted)) / found.exposure.dispersion.item()
    miss = risk * price - wanted
    spread = float(held.households @ (miss - held.households @ miss) ** 2)
    loss = p.dispersion_weight * spread / (p.inverse_eis * p.discount_rate) ** 2
    return PremiumPolicy(
        risk_price=price,
        qe=-price / (p.risk_aversion * found.exposure.purchases.item()),
        rate_intercept=-average * price,
        largest_miss=float(np.abs(miss).max()),
        loss=loss,
        loss_without_intercept=loss + p.gap_weight * (average * price / p.rate_on_output) ** 2,
    )


def premium_examples(p: Calibration, ten_year_premium: float) -> dict[str, PremiumPolicy]:
    """The rule for two shapes of premia that agree at ten years: one that QE can deliver, and one that it cannot."""
    decay = p.natural_rate_decay
    return {
        "proportional to risk": premium_policy(
            p, lambda t: ten_year_premium * np.expm1(-decay * t) / np.expm1(-decay * 10)
        ),
        "proportional to maturity": premium_policy(p, lambda t: ten_year_premium * t / 10),
    }
