"""Habits over consumption and leisure, sticky prices, and a government that borrows with a long bond.

A period is a quarter. Spending, transfers, the surplus, debt (the number of bonds) and its market value are
ratios to quarterly output.
"""

from typing import Literal, get_args

from bondpremia.errors import unknown_name
from bondpremia.models.fiscal.parameters import PARAMETERS
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Equation, Expression, Parameters, Period, Shocks, exp, log, steady

Pricing = Literal["published", "calvo"]
TaxObservable = Literal["ratio", "level"]
SHOCKS = ("technology", "spending", "rate", "markup", "tax", "transfer")
PERSISTENT_SHOCKS = ("technology", "markup", "spending", "tax", "transfer")


def leisure_value(now: Period, p: Parameters) -> Expression:
    """v = phi + (1 - N)^vs, with phi such that households choose the steady-state hours."""
    phi = steady_leisure_value(p) - (1 - p.steady_hours) ** p.leisure_curvature
    return phi + (1 - now.hours) ** p.leisure_curvature


def steady_leisure_value(p: Parameters) -> Expression:
    consumption, net_wage = (1 - p.steady_spending) * p.steady_hours, (1 - steady_tax(p)) * steady_cost(p)
    return consumption * p.leisure_curvature * (1 - p.steady_hours) ** (p.leisure_curvature - 1) / net_wage


def steady_cost(p: Parameters) -> Expression:
    return (p.demand_elasticity - 1) / p.demand_elasticity


def steady_tax(p: Parameters) -> Expression:
    surplus = (1 - p.discount_factor) * p.steady_debt
    return (surplus + p.steady_spending + p.steady_transfers) / steady_cost(p)


def real_discount_factor(now: Period, ahead: Period, p: Parameters) -> Expression:
    return p.discount_factor * ahead.marginal_utility / now.marginal_utility


def nominal_discount_factor(now: Period, ahead: Period, p: Parameters) -> Expression:
    return real_discount_factor(now, ahead, p) / ahead.inflation


def households(before: Period, now: Period, ahead: Period, p: Parameters) -> list[Equation]:
    """Log utility of the composite C v less a share of the habit stock, which households know that they build."""
    v = leisure_value(now, p)
    surplus = now.consumption * v - p.habit * before.habit_stock
    surplus_ahead = ahead.consumption * leisure_value(ahead, p) - p.habit * now.habit_stock
    return [
        Equation("marginal utility", now.marginal_utility, v * (1 / surplus + (1 - p.habit_memory) * now.habit_value)),
        Equation(
            "habit stock",
            now.habit_stock,
            p.habit_memory * before.habit_stock + (1 - p.habit_memory) * now.consumption * v,
        ),
        Equation(
            "value of habit",
            now.habit_value,
            p.discount_factor * (p.habit_memory * ahead.habit_value - p.habit / surplus_ahead),
        ),
        Equation(
            "labour supply",
            (1 - now.tax_rate) * now.wage * v,
            now.consumption * p.leisure_curvature * (1 - now.hours) ** (p.leisure_curvature - 1),
        ),
        Equation("short bond", exp(-now.rate), nominal_discount_factor(now, ahead, p)),
    ]


def firms(before: Period, now: Period, ahead: Period, p: Parameters, pricing: Pricing) -> list[Equation]:
    """Staggered prices. The paper's recursions deflate by today's inflation and give dispersion no memory."""
    elasticity = p.demand_elasticity + now.markup_shock
    survival, pi = p.calvo * real_discount_factor(now, ahead, p), now.inflation
    if pricing == "published":
        costs = now.marginal_cost * now.output * pi ** (1 + elasticity) + survival * ahead.costs / pi
        revenues = now.output * pi**elasticity + survival * ahead.revenues / pi
        inherited = p.calvo * pi**elasticity
    else:
        costs = pi ** (1 + elasticity) * (now.marginal_cost * now.output + survival * ahead.costs / ahead.inflation)
        revenues = pi**elasticity * (now.output + survival * ahead.revenues / ahead.inflation)
        inherited = p.calvo * pi**elasticity * before.dispersion
    return [
        Equation("production", now.output, exp(now.technology_shock) * now.hours / now.dispersion),
        Equation("marginal cost", now.marginal_cost, now.wage * now.hours / now.output),
        Equation("goods market", now.consumption, (1 - now.spending) * now.output),
        Equation("reset price", now.reset_price, elasticity / (elasticity - 1) * now.costs / now.revenues),
        Equation("price index", pi ** (1 - elasticity), p.calvo + (1 - p.calvo) * now.reset_price ** (1 - elasticity)),
        Equation("discounted costs", now.costs, costs),
        Equation("discounted revenues", now.revenues, revenues),
        Equation("price dispersion", now.dispersion, inherited + (1 - p.calvo) * (now.reset_price / pi) ** -elasticity),
    ]


def long_bond(now: Period, ahead: Period, p: Parameters) -> list[Equation]:
    """A perpetuity whose coupon decays at rate `p.coupon_decay`, and its risk-neutral twin."""
    discount = nominal_discount_factor(now, ahead, p)
    return [
        Equation("bond price", now.bond_price, 1 + p.coupon_decay * discount * ahead.bond_price),
        Equation("risk-neutral price", now.neutral_price, 1 + p.coupon_decay * exp(-now.rate) * ahead.neutral_price),
    ]


def government(before: Period, now: Period, p: Parameters) -> list[Equation]:
    """The budget, and rules that lean against output and debt."""
    gap, debt = now.output / p.steady_hours - 1, before.debt_value / p.steady_debt - 1
    surplus = now.tax_rate * now.marginal_cost - now.spending - now.transfers
    inherited = p.coupon_decay * now.bond_price * before.debt * before.output / (now.inflation * now.output)
    return [
        Equation("government budget", (now.bond_price - 1) * now.debt, inherited - surplus),
        Equation("market value of debt", now.debt_value, p.coupon_decay * now.bond_price * now.debt),
        Equation(
            "spending rule",
            now.spending,
            p.steady_spending - p.spending_output * gap - p.spending_debt * debt + now.spending_shock,
        ),
        Equation("tax rule", now.tax_rate, steady_tax(p) + p.tax_output * gap + p.tax_debt * debt + now.tax_shock),
        Equation(
            "transfer rule",
            now.transfers,
            p.steady_transfers - p.transfer_output * gap - p.transfer_debt * debt + now.transfer_shock,
        ),
    ]


def central_bank(before: Period, now: Period, shock: Shocks, p: Parameters) -> list[Equation]:
    gap = log(now.output / p.steady_hours)
    target = -log(p.discount_factor) + p.rate_inflation * log(now.inflation) + p.rate_output * gap
    rule = p.rate_smoothing * before.rate + (1 - p.rate_smoothing) * target + p.sigma_rate * shock.rate
    return [Equation("interest rate rule", now.rate, rule)]


def disturbances(before: Period, now: Period, shock: Shocks, p: Parameters) -> list[Equation]:
    return [
        Equation(
            f"{name} shock",
            now[f"{name}_shock"],
            p[f"rho_{name}"] * before[f"{name}_shock"] + p[f"sigma_{name}"] * shock[name],
        )
        for name in PERSISTENT_SHOCKS
    ]


def steady_state(p: Parameters) -> dict[str, Expression]:
    beta, output, cost = p.discount_factor, p.steady_hours, steady_cost(p)
    consumption = (1 - p.steady_spending) * output
    v = steady_leisure_value(p)
    surplus = (1 - p.habit) * consumption * v
    habit_value = -p.habit * beta / ((1 - p.habit_memory * beta) * surplus)
    bond_price = 1 / (1 - p.coupon_decay * beta)
    return {
        "consumption": consumption,
        "hours": output,
        "marginal_utility": v * (1 / surplus + (1 - p.habit_memory) * habit_value),
        "habit_stock": consumption * v,
        "habit_value": habit_value,
        "output": output,
        "wage": cost,
        "marginal_cost": cost,
        "inflation": 1,
        "reset_price": 1,
        "costs": cost * output / (1 - p.calvo * beta),
        "revenues": output / (1 - p.calvo * beta),
        "dispersion": 1,
        "rate": -log(beta),
        "bond_price": bond_price,
        "neutral_price": bond_price,
        "debt": p.steady_debt / (p.coupon_decay * bond_price),
        "debt_value": p.steady_debt,
        "spending": p.steady_spending,
        "tax_rate": steady_tax(p),
        "transfers": p.steady_transfers,
    } | {f"{name}_shock": 0 for name in PERSISTENT_SHOCKS}


def reported(before: Period, now: Period, p: Parameters) -> dict[str, Expression]:
    """Quantities in natural logs, rates in percent a year, and the budget's items as ratios to output."""

    def long_yield(price: Expression) -> Expression:
        return log(p.coupon_decay * price / (price - 1))

    holding_return = (p.coupon_decay * now.bond_price + exp(before.rate)) / before.bond_price
    return {
        "output": log(now.output),
        "consumption": log(now.consumption),
        "hours": log(now.hours),
        "inflation": 400 * log(now.inflation),
        "short_rate": 400 * now.rate,
        "debt_ratio": now.debt_value / 4,
        "bond_price": now.bond_price,
        "premium": 400 * (long_yield(now.bond_price) - long_yield(now.neutral_price)),
        "slope": 400 * (long_yield(now.bond_price) - now.rate),
        "excess_return": 400 * (holding_return - exp(before.rate)),
        "real_rate": 400 * (now.rate - log(now.inflation)),
        "spending": now.spending,
        "transfers": now.transfers,
        "tax": now.tax_rate * now.marginal_cost,
        "composite": log(now.consumption * leisure_value(now, p)),
        "marginal_utility": log(now.marginal_utility),
        "log_bond_price": log(now.bond_price),
    }


def observables(now: Period, tax_observable: TaxObservable) -> dict[str, Expression]:
    revenue = now.tax_rate * now.marginal_cost
    measured = {
        "consumption": log(now.consumption),
        "inflation": 4 * log(now.inflation),
        "short_rate": 4 * now.rate,
        "spending": now.spending,
        "tax": revenue if tax_observable == "ratio" else log(revenue * now.output),
        "transfers": now.transfers,
    }
    return {name: expression - steady(expression) for name, expression in measured.items()}


_DEBT_CURE = "Raise tax_debt, spending_debt or transfer_debt."
CURES = {
    "debt": _DEBT_CURE,
    "debt_value": _DEBT_CURE,
    "rate": "Keep rate_smoothing below one, and raise rate_inflation above one.",
    "indeterminate": "Raise rate_inflation, or make spending less procyclical by raising spending_output.",
} | {f"{name}_shock": f"Keep rho_{name} between -1 and 1." for name in PERSISTENT_SHOCKS}


def fiscal_model(pricing: Pricing = "published", tax_observable: TaxObservable = "ratio") -> Model:
    """The New Keynesian model with fiscal policy of Christoffel, Jaccard and Kilponen (2011).

    Args:
        pricing: The form of price setting: `published` is the paper's appendix to the letter, which reproduces its
            tables, and `calvo` is exact Calvo pricing.
        tax_observable: What the data on tax measure: labour tax revenue as a `ratio` to output, or its log real
            `level`.

    Returns:
        The model, with the paper's priors, and its posterior mode as the defaults.
    """
    if pricing not in get_args(Pricing):
        raise unknown_name("pricing", pricing, get_args(Pricing))
    if tax_observable not in get_args(TaxObservable):
        raise unknown_name("tax_observable", tax_observable, get_args(TaxObservable))

    def equations(before: Period, now: Period, ahead: Period, shock: Shocks, p: Parameters) -> list[Equation]:
        return [
            *households(before, now, ahead, p),
            *firms(before, now, ahead, p, pricing),
            *long_bond(now, ahead, p),
            *government(before, now, p),
            *central_bank(before, now, shock, p),
            *disturbances(before, now, shock, p),
        ]

    return Model(
        name=f"fiscal ({pricing} pricing)",
        variables=list(steady_state(Parameters([parameter.name for parameter in PARAMETERS]))),
        shocks=SHOCKS,
        parameters=PARAMETERS,
        equations=equations,
        steady_state=steady_state,
        discount=nominal_discount_factor,
        reported=reported,
        observables=lambda before, now, p: observables(now, tax_observable),
        maturities=(4, 20, 40),
        policy_shock="rate",
        cures=CURES,
    )
