"""Claims about equilibrium and its dynamics: Propositions 1 to 5 and Theorem 1."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import expm, solve_continuous_lyapunov
from scipy.optimize import brentq

from bondpremia.errors import SolutionError
from bondpremia.models.habitat.bonds import habitats
from bondpremia.models.habitat.calibration import Calibration
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.propositions.verdicts import Case, Economies, claim, no_loss, shown, tidy
from bondpremia.models.habitat.solve import solve

_GAP, _RATE, _PRICE, _WEALTH = "output_gap", "short_rate", "risk_price_natural_rate", "wealth_natural_rate"


@claim("Proposition 1", "With perfect arbitrage households act as one, and tracking the natural rate is first best.")
def perfect_arbitrage(given: Economies) -> Iterator[Case]:
    neutral = replace(given.rigid, risk_aversion=0.0)
    dispersion, tracked = solve(neutral).loss().dispersion, solve(replace(neutral, rate_on_natural_rate=1.0)).loss()
    evidence = f"at a = 0 the dispersion loss is {shown(dispersion)}, and i = v has a loss of {shown(tracked.total)}"
    yield Case(no_loss(dispersion) and no_loss(tracked.total), evidence)


@claim("Proposition 2", "Log bond prices are affine, with loadings (I - exp(-M t)) inv(M) e.")
def affine_prices(given: Economies) -> Iterator[Case]:
    neutral = solve(replace(given.rigid, risk_aversion=0.0, rate_on_wealth=0.0))
    for condition, found in (("with risk aversion", given["taylor"]), ("at a = 0", neutral)):
        pricing, rate = found.pricing, found.variables.short_rate
        if np.abs(np.linalg.eigvals(pricing)).min() < 1e-10:
            yield Case(False, "M is singular, so the loadings must come from their differential equation", condition)
            continue
        formula = (np.eye(len(rate)) - expm(-10 * pricing)) @ np.linalg.solve(pricing, rate)
        error = np.abs(formula - found.bond_loadings(10)[0]).max() / np.abs(formula).max()
        yield Case(bool(error < 1e-8), f"the formula's relative error at ten years is {tidy(error)}", condition)


@claim("Proposition 3", "One moment of the wealth distribution for each risk factor is enough to describe the economy.")
def aggregation(given: Economies) -> Iterator[Case]:
    found = solve(replace(given.general, household_wealth=1.0))
    moments, households = found.loss().dispersion, dispersion_by_household(found)
    evidence = f"dispersion loss {shown(moments)} from the moments and {shown(households)} household by household"
    yield Case(bool(np.isclose(moments, households, rtol=1e-5, atol=1e-16)), f"with all shocks and B = 1, {evidence}")


def dispersion_by_household(found: Equilibrium) -> float:
    """The dispersion loss with each household's wealth b_j as a state of its own.

    Its Euler equation and budget give c_j = rho b_j/om + w_j's and db_j = (B h_j - om w_j)'s dt, where h_j is its
    relative A_t - rho A and w_j'(Gam + rho I) = rho B h_j'/om - (g_j - eta_s)'L/sig.
    """
    p, held = found.calibration, habitats(found.calibration)
    rho, n, count = p.discount_rate, len(found.decay), len(held.maturities)
    prices, forwards = (rows - held.households @ rows for rows in found.bond_loadings(held.maturities))
    income = p.household_wealth * (forwards - rho * prices)
    tilt = prices @ found.diffusion @ found.risk_prices / p.inverse_eis
    spending = (rho * income / p.dissaving - tilt) @ np.linalg.inv(found.decay + rho * np.eye(n))
    decay, source = np.zeros((2, n + count, n + count))
    decay[:n, :n], decay[n:, :n] = found.decay, p.dissaving * spending - income
    source[:n, :n] = found.diffusion @ found.diffusion.T
    moment = solve_continuous_lyapunov(decay + rho / 2 * np.eye(n + count), source)
    consumption = np.hstack([spending, rho / p.dissaving * np.eye(count)])
    return p.dispersion_weight * float(held.households @ np.sum(consumption @ moment * consumption, axis=1))


@claim("Theorem 1", "Near risk neutrality an equilibrium exists and is locally unique.")
def existence(given: Economies) -> Iterator[Case]:
    neutral = replace(given.general, risk_aversion=0.0)
    passive = replace(neutral, rate_on_inflation=0.5, rate_on_output=0.0)
    for condition, p in (("if the rate rule obeys the Taylor principle", neutral), ("if it does not", passive)):
        try:
            change = solve(replace(p, risk_aversion=1e-3)).loss().total / solve(p).loss().total - 1
        except SolutionError:
            yield Case(False, "there is no determinate equilibrium", condition)
        else:
            yield Case(
                abs(change) < 0.01, f"from a = 0 to 0.001 the loss moves by {abs(change):.0e} of itself", condition
            )


@claim("Proposition 4", "Without firm borrowing only QE moves premia: it lowers them, lifts output and spreads wealth.")
def no_borrowing(given: Economies) -> Iterator[Case]:
    found = solve(replace(given.rigid, firm_borrowing=0.0))
    gap, price = found.impact().loc[_GAP], found.impact().loc[_PRICE]
    conventional = float(price[["natural_rate", "rate_shock"]].abs().max())
    signs = gap["natural_rate"] > 0 > gap["rate_shock"] and gap["qe_shock"] > 0 > price["qe_shock"]
    dispersed = abs(found.responses("qe_shock", 5)[_WEALTH].item()) > 1e-12
    evidence = (
        f"other shocks move the price of risk by {tidy(conventional)}; "
        f"QE moves it by {price['qe_shock']:.3g} and output by {gap['qe_shock']:.3g}"
    )
    yield Case(bool(conventional < 1e-9 and signs and dispersed), evidence)


def _around_bound(p: Calibration) -> Iterator[tuple[str, Equilibrium]]:
    """Taylor rules on both sides of sig k_v (sig + phi), the f_x at which borrowing stops rising with v."""
    bound = p.inverse_eis * p.natural_rate_decay * p.gap_weight
    for side, share in (("below", 0.2), ("above", 1.6)):
        condition = f"for f_x = {share * bound:.3g}, {side} the bound of {bound:.3g}"
        yield condition, solve(replace(p, rate_on_output=share * bound))


@claim(
    "Proposition 5",
    "Output, the short rate and premia move together on impact. The paper leaves the bound on f_x open.",
)
def comovement(given: Economies) -> Iterator[Case]:
    for condition, found in _around_bound(given.rigid):
        impact = found.impact()["natural_rate"]
        evidence = f"the price of risk moves by {impact[_PRICE]:.3g}"
        yield Case(bool((impact[[_GAP, _RATE, _PRICE]] > 0).all()), evidence, condition)


def reversal_years(found: Equilibrium) -> float | None:
    """When the price of risk first changes sign after a natural-rate shock, if it does within 100 years."""

    def price(years: float) -> float:
        return float(found.risk_prices[0] @ expm(-found.decay * years) @ found.shocks["natural_rate"])

    first = price(0)
    after = next((year for year in range(1, 101) if price(year) * first < -1e-18), None)
    return None if after is None else brentq(price, 0, after)


@claim("Proposition 5", "Premia later change sign, while the short rate has not.")
def reversal(given: Economies) -> Iterator[Case]:
    found = given["taylor"]
    if (years := reversal_years(found)) is None:
        yield Case(False, "the price of risk keeps its sign for 100 years")
    else:
        first, later = found.responses("natural_rate", [0, 1.01 * years])[_RATE]
        evidence = (
            f"the price of risk changes sign after {years:.2f} years, with {later / first:.0%} of the rate's move left"
        )
        yield Case(first * later > 0, evidence)


@claim("Proposition 5", "A balance sheet that responds to output makes premia move more.")
def amplification(given: Economies) -> Iterator[Case]:
    without = given["taylor"].risk_prices[0, 0]
    for condition, response in (("if the bank buys in slumps", 1.0), ("if it buys in booms, as printed", -0.25)):
        price = solve(replace(given.rigid, qe_on_slump=response)).risk_prices[0, 0]
        yield Case(
            bool(abs(price) > abs(without)), f"the price of risk moves by {price:.3g}, not {without:.3g}", condition
        )


@claim("Corollary 5.1", "A surprise cut in the short rate raises output and premia.")
def surprises(given: Economies) -> Iterator[Case]:
    for condition, found in _around_bound(given.rigid):
        cut = -found.impact()["rate_shock"]
        evidence = f"output moves by {cut[_GAP]:.3g} and the price of risk by {cut[_PRICE]:.3g}"
        yield Case(bool(cut[_RATE] < 0 < cut[_GAP] and cut[_PRICE] > 0), evidence, condition)


CLAIMS = (
    perfect_arbitrage,
    affine_prices,
    aggregation,
    existence,
    no_borrowing,
    comovement,
    reversal,
    amplification,
    surprises,
)
