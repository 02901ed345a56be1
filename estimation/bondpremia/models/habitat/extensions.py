"""The paper's section 7: separation with bond-demand and cost-push shocks, and with premia in the first best."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bondpremia.errors import InputError
from bondpremia.models.habitat.bonds import exposure, habitats
from bondpremia.models.habitat.calibration import FACTORS, Calibration
from bondpremia.models.habitat.economy import Variables, drift
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.policy import (
    changed,
    optimise,
    require_one_factor,
    responses_of,
    separated,
    textbook_rule,
)
from bondpremia.models.habitat.search import EVALUATIONS, Optimum
from bondpremia.models.habitat.solve import solve


def optimal_separation(p: Calibration) -> Equilibrium:
    """QE absorbs all firm borrowing, and the short rate makes the best trade between output and inflation.

    Without premia the economy is the textbook one, so the rule has a closed form. If B = 0 it is the best
    rule on the factors alone that leaves no premia.
    """
    return solve(changed(separated(p), textbook_rule(p)))


def beyond_separation(p: Calibration, evaluations: int = EVALUATIONS) -> Optimum:
    """The best simple rules for both tools near the optimal separation: QE may now move premia on purpose."""
    start = optimal_separation(p).calibration
    return optimise(start, responses_of("rate", p) + responses_of("qe", p), evaluations)


def committed_separation(p: Calibration) -> Equilibrium:
    """Separation with a short rate that may depend on history: the optimum over all policies, at no dispersion.

    The plan holds x = -theta kappa P/(sig + phi), P being the log price level. Then pi = -mu P + u/(mu + k_u + rho),
    with mu (mu + rho) = theta kappa^2/(sig + phi), and the Euler equation gives i.
    """
    if "cost_push" not in p.factors or p.cost_channel or p.household_wealth or p.rate_cost:
        raise InputError(
            "This plan needs cost-push shocks and a free short rate. Use the general case, with cc, B and psi_i at 0."
        )
    p, k, rho = separated(p), len(p.factors), p.discount_rate
    basis = np.eye(k + 1)
    factors, level, absent = dict(zip(p.factors, basis, strict=False)), basis[k], np.zeros((k, k + 1))
    v, u, d = (factors.get(name, absent[0]) for name in FACTORS)
    leaning = p.price_adjustment_cost * p.phillips_slope / p.gap_weight
    mu = (np.sqrt(rho**2 + 4 * leaning * p.phillips_slope) - rho) / 2
    inflation = u / (mu + p.cost_push_decay + rho) - mu * level
    rate = v + (1 - p.inverse_eis * leaning) * inflation
    decay = np.array([*(getattr(p, f"{name}_decay") * row for name, row in factors.items()), -inflation])
    diffusion = basis[:, :k] * [getattr(p, f"{name}_sd") for name in p.factors]
    return Equilibrium(
        calibration=p,
        states=(*p.factors, "price_level"),
        decay=decay,
        diffusion=diffusion,
        pricing=decay.T,
        variables=Variables(v, u, d, absent, -leaning * level, inflation, absent, rate, absent[0]),
        exposure=exposure(p, decay.T, rate, diffusion),
        shocks=factors,
        roots=np.array([-mu + 0j]),
        determinate=True,
    )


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
