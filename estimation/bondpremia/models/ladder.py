"""A real business cycle model with taxes, whose government issues one-quarter bonds and bonds of `length` quarters.

A period is a quarter. Quantities are in levels, and bonds are counted at face value. Long bonds age down the ladder,
so every maturity in between is outstanding too. Debt matters only through `tax_debt`, the labour tax's response to it.
"""

from functools import partial

from bondpremia.errors import InputError
from bondpremia.parameters import Parameter
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Equation, Expression, Parameters, Period, Shocks, exp, log, steady

LENGTH = Parameter("length", 40, "I", lower=2, upper=120)  # it sets the number of equations, so it is not in the model
SHOCKS = ("technology", "efficiency", "short_issue", "long_issue")

PARAMETERS = (
    Parameter("discount_factor", 0.99, "beta", lower=0, upper=1),
    Parameter("substitution", -0.5, "gam", upper=1),
    Parameter("curvature", -4.0, "phi", upper=1),
    Parameter("leisure_weight", 2.5, "psi", lower=0),
    Parameter("capital_share", 0.33, "alpha", lower=0, upper=1),
    Parameter("depreciation", 0.025, "delta", lower=0, upper=1),
    Parameter("adjustment_cost", 2.0, "chi", lower=0),
    Parameter("spending_share", 0.18, "sg", lower=0, upper=1),
    Parameter("short_issues", 0.4, "b1"),
    Parameter("long_issues", 0.05, "bI"),
    Parameter("tax_depreciation", 0.05, "deltag", lower=0, upper=1),
    Parameter("expensing", 0.2, "theta", lower=0, upper=1),
    Parameter("capital_tax", 0.3, "tauk", upper=1),
    Parameter("steady_labour_tax", 0.25, "taulbar", upper=1),
    Parameter("inflation", 1.005, "Pi", lower=0),
    Parameter("deduction", 0.0, "ded"),
    Parameter("credit", 0.0, "cr"),
    Parameter("tax_debt", 0.0, "phiD"),
    Parameter("rho_technology", 0.95, "rho_z"),
    Parameter("rho_efficiency", 0.8, "rho_om"),
    Parameter("rho_short_issue", 0.9, "rho_u1"),
    Parameter("rho_long_issue", 0.9, "rho_uI"),
    Parameter("sigma_technology", 0.007, "sigma_z", lower=0),
    Parameter("sigma_efficiency", 0.01, "sigma_om", lower=0),
    Parameter("sigma_short_issue", 0.05, "sigma_u1", lower=0),
    Parameter("sigma_long_issue", 0.05, "sigma_uI", lower=0),
)


def log_marginal_utility(consumption: Expression, hours: Expression, p: Parameters) -> Expression:
    """Of X^(phi/gam) / phi, with X = c^gam + psi (1 - l)^gam. In logs, because its level overflows as gam nears 0."""
    gam = p.substitution
    bundle = consumption**gam + p.leisure_weight * (1 - hours) ** gam
    return (p.curvature - gam) / gam * log(bundle) + (gam - 1) * log(consumption)


def discount_factor(now: Period, ahead: Period, p: Parameters) -> Expression:
    return p.discount_factor * exp(ahead.log_marginal_utility - now.log_marginal_utility)


def households(now: Period, p: Parameters) -> list[Equation]:
    leisure_price = p.leisure_weight * ((1 - now.hours) / now.consumption) ** (p.substitution - 1)
    return [
        Equation("marginal utility", now.log_marginal_utility, log_marginal_utility(now.consumption, now.hours, p)),
        Equation("labour supply", leisure_price, (1 - now.labour_tax) * now.wage),
    ]


def firms(before: Period, now: Period, p: Parameters) -> list[Equation]:
    alpha = p.capital_share
    return [
        Equation("production", now.output, exp(now.technology) * before.capital**alpha * now.hours ** (1 - alpha)),
        Equation("wage", now.wage, (1 - alpha) * now.output / now.hours),
        Equation("rent", now.rent, alpha * now.output / before.capital),
        Equation("goods market", now.output, now.consumption + now.investment + p.spending_share * steady(now.output)),
    ]


def capital(before: Period, now: Period, ahead: Period, p: Parameters) -> list[Equation]:
    """Changing investment is costly. What is not expensed at once is written off at its historical, nominal cost."""
    discount, kept = discount_factor(now, ahead, p), (1 - p.tax_depreciation) / p.inflation
    growth, growth_ahead = now.investment / before.investment, ahead.investment / now.investment
    installed = 1 - p.adjustment_cost * (growth - 1) ** 2 / 2
    gain = now.capital_price * exp(now.efficiency) * (installed - p.adjustment_cost * (growth - 1) * growth)
    relief = ahead.capital_price * exp(ahead.efficiency) * p.adjustment_cost * (growth_ahead - 1) * growth_ahead**2
    payoff = (1 - p.capital_tax) * ahead.rent + (1 - p.depreciation) * ahead.capital_price
    new_capital, new_basis = exp(now.efficiency) * installed * now.investment, (1 - p.expensing) * now.investment
    return [
        Equation("capital stock", now.capital, (1 - p.depreciation) * before.capital + new_capital),
        Equation("allowances", now.allowances, p.tax_depreciation * new_basis + kept * before.allowances),
        Equation(
            "value of tax basis",
            now.basis_value,
            p.capital_tax * p.tax_depreciation + kept * discount * ahead.basis_value,
        ),
        Equation("price of capital", now.capital_price, discount * payoff),
        Equation("investment", net_cost(now.basis_value, p), gain + discount * relief),
    ]


def net_cost(basis_value: Expression, p: Parameters) -> Expression:
    """Of a unit of investment, after the taxes that it saves."""
    return 1 - p.capital_tax * p.expensing - (1 - p.expensing) * basis_value


def new_issues(now: Period, p: Parameters, length: int) -> dict[int, Expression]:
    """By maturity."""
    scale = steady(now.output)
    return {1: p.short_issues * scale * exp(now.short_issue), length: p.long_issues * scale * exp(now.long_issue)}


def bonds(before: Period, now: Period, ahead: Period, p: Parameters, length: int) -> list[Equation]:
    discount, issues = discount_factor(now, ahead, p), new_issues(now, p, length)
    equations = [Equation("debt", now.debt, sum(now[f"bonds_{i}"] for i in range(1, length + 1)))]
    for i in range(1, length + 1):
        resale = ahead[f"price_{i - 1}"] if i > 1 else 1
        aged = before[f"bonds_{i + 1}"] if i < length else 0
        equations += [
            Equation(f"price of maturity {i}", now[f"price_{i}"], discount * resale),
            Equation(f"stock of maturity {i}", now[f"bonds_{i}"], aged + issues.get(i, 0)),
        ]
    return equations


def government(before: Period, now: Period, p: Parameters, length: int) -> list[Equation]:
    """The labour tax may follow debt, and a lump-sum transfer balances the budget."""
    labour_base = now.wage * now.hours - p.deduction
    capital_base = now.rent * before.capital - p.expensing * now.investment - now.allowances
    taxes = now.labour_tax * labour_base + p.capital_tax * capital_base
    borrowing = sum(now[f"price_{i}"] * issue for i, issue in new_issues(now, p, length).items()) - before.bonds_1
    excess_debt = (before.debt - steady(now.debt)) / steady(now.output)
    return [
        Equation("tax rule", now.labour_tax, p.steady_labour_tax + p.tax_debt * excess_debt),
        Equation(
            "government budget", now.transfers, taxes + borrowing - p.spending_share * steady(now.output) - p.credit
        ),
    ]


def equations(length: int, before: Period, now: Period, ahead: Period, shock: Shocks, p: Parameters) -> list[Equation]:
    return [
        *households(now, p),
        *firms(before, now, p),
        *capital(before, now, ahead, p),
        *bonds(before, now, ahead, p, length),
        *government(before, now, p, length),
        *(Equation(s, now[s], p[f"rho_{s}"] * before[s] + p[f"sigma_{s}"] * shock[s]) for s in SHOCKS),
    ]


def steady_basis_value(p: Parameters) -> Expression:
    return p.capital_tax * p.tax_depreciation / (1 - p.discount_factor * (1 - p.tax_depreciation) / p.inflation)


def steady_rent(p: Parameters) -> Expression:
    return net_cost(steady_basis_value(p), p) * (1 / p.discount_factor - 1 + p.depreciation) / (1 - p.capital_tax)


def steady_state(length: int, p: Parameters) -> dict[str, Expression]:
    alpha, beta, kept = p.capital_share, p.discount_factor, (1 - p.tax_depreciation) / p.inflation
    basis_value, rent = steady_basis_value(p), steady_rent(p)
    capital_per_hour = (alpha / rent) ** (1 / (1 - alpha))
    wage = (1 - alpha) * capital_per_hour**alpha
    consumption_per_hour = (1 - p.spending_share) * capital_per_hour**alpha - p.depreciation * capital_per_hour
    leisure_per_consumption = ((1 - p.steady_labour_tax) * wage / p.leisure_weight) ** (1 / (p.substitution - 1))
    hours = 1 / (1 + consumption_per_hour * leisure_per_consumption)
    output, stock = capital_per_hour**alpha * hours, capital_per_hour * hours
    investment = p.depreciation * stock
    # The sum of kept^j. As a ratio of roots it is undefined where it diverges, while 1 / (1 - kept) would be negative.
    vintages = (p.inflation / (p.inflation - 1 + p.tax_depreciation)) ** 0.5 / (1 - kept) ** 0.5
    allowances = p.tax_depreciation * (1 - p.expensing) * investment * vintages
    taxes = p.steady_labour_tax * (wage * hours - p.deduction)
    taxes += p.capital_tax * (rent * stock - p.expensing * investment - allowances)
    short, long = p.short_issues * output, p.long_issues * output
    return {
        "consumption": consumption_per_hour * hours,
        "hours": hours,
        "log_marginal_utility": log_marginal_utility(consumption_per_hour * hours, hours, p),
        "output": output,
        "wage": wage,
        "rent": rent,
        "capital": stock,
        "investment": investment,
        "allowances": allowances,
        "basis_value": basis_value,
        "capital_price": net_cost(basis_value, p),
        "labour_tax": p.steady_labour_tax,
        "transfers": taxes - (1 - beta) * short - (1 - beta**length) * long - p.spending_share * output - p.credit,
        "debt": short + length * long,
        **dict.fromkeys(SHOCKS, 0),
        **{f"price_{i}": beta**i for i in range(1, length + 1)},
        **{f"bonds_{i}": long + short if i == 1 else long for i in range(1, length + 1)},
    }


def ladder_model(length: float = LENGTH.default) -> Model:
    """The bond ladder: a real business cycle model whose government issues one-quarter and long bonds.

    Args:
        length: The longest maturity: a whole number of quarters from 2 to 120.

    Returns:
        A calibrated model. It reports its variables, and the yield at each maturity i as `rate_i`, in percent a year,
        compounded quarterly.
    """
    if length not in range(int(LENGTH.lower), int(LENGTH.upper) + 1):
        raise InputError(
            f"A ladder of {length!r} quarters cannot be built. "
            f"Set length (I) to a whole number from {LENGTH.lower} to {LENGTH.upper}."
        )
    longest = int(length)
    variables = list(steady_state(longest, Parameters([parameter.name for parameter in PARAMETERS])))

    def reported(before: Period, now: Period, p: Parameters) -> dict[str, Expression]:
        rates = {f"rate_{i}": 400 * (now[f"price_{i}"] ** (-1 / i) - 1) for i in range(1, longest + 1)}
        return {name: now[name] for name in variables} | rates

    return Model(
        name=f"bond ladder of {longest} quarters",
        variables=variables,
        shocks=SHOCKS,
        parameters=PARAMETERS,
        equations=partial(equations, longest),
        steady_state=partial(steady_state, longest),
        discount=discount_factor,
        reported=reported,
        cures={name: f"Keep rho_{name} between -1 and 1." for name in SHOCKS},
    )
