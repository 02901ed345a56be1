"""Sticky prices, habits and Epstein-Zin preferences, after Rudebusch and Swanson (2012), with shifting beliefs.

A period is a quarter. Consumption, which is output, and inflation are in logs. The central bank's inflation target
drifts, and `belief` is the mean that investors give its next innovation. Beliefs leave the first order alone and move
the term premium. They are not in that paper: fix `sigma_belief` at 0, and `rho_belief` anywhere, to do without them.
"""

from bondpremia.parameters import Parameter, Prior
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Equation, Expression, Parameters, Period, Shocks, exp, log

MATURITIES = (4, 20, 40)
PERSISTENT_SHOCKS = ("technology", "demand", "target", "belief")
NO_BELIEFS = {"sigma_belief": 0.0, "rho_belief": 0.0}


def _share(name: str, default: float, mean: float, sd: float, description: str) -> Parameter:
    return Parameter(name, default, prior=Prior("beta", mean, sd), lower=0, upper=1, description=description)


def _positive(name: str, default: float, mean: float, sd: float, description: str) -> Parameter:
    return Parameter(name, default, prior=Prior("gamma", mean, sd), description=description)


def _size(name: str, default: float, mean: float, description: str) -> Parameter:
    return Parameter(name, default, prior=Prior("inverse_gamma", mean, mean), lower=0, description=description)


PARAMETERS = (
    _positive("risk_aversion", 60, 75, 50, "aversion to risk in lifetime utility"),
    _share("habit", 0.45, 0.6, 0.1, "external habit"),
    _positive("phillips_slope", 0.064, 0.05, 0.03, "slope of the Phillips curve"),
    _share("rate_smoothing", 0.67, 0.7, 0.15, "interest rate smoothing"),
    _positive("rate_inflation", 2.4, 2, 0.2, "response of the rate to inflation"),
    _positive("rate_output", 0.033, 0.125, 0.05, "response of the rate to output"),
    _share("rho_technology", 0.991, 0.7, 0.15, "persistence of technology"),
    _share("rho_demand", 0.963, 0.7, 0.15, "persistence of demand"),
    _share("rho_target", 0.93, 0.98, 0.01, "persistence of the inflation target"),
    _share("rho_belief", 0.983, 0.85, 0.1, "persistence of beliefs"),
    _size("sigma_technology", 0.0116, 0.01, "size of technology shocks"),
    _size("sigma_demand", 0.034, 0.02, "size of demand shocks"),
    _size("sigma_target", 0.0018, 0.001, "size of shocks to the inflation target"),
    _size("sigma_belief", 0.051, 0.05, "size of shocks to beliefs"),
    _size("sigma_markup", 0.0033, 0.002, "size of mark-up shocks"),
    _size("sigma_rate", 0.003, 0.002, "size of monetary policy shocks"),
    _size("slope_error_4", 0.16, 0.3, "innovation to the one-year slope's error"),
    _size("slope_error_20", 0.07, 0.3, "innovation to the five-year slope's error"),
    _size("slope_error_40", 0.08, 0.3, "innovation to the ten-year slope's error"),
    _share("rho_error", 0.9, 0.7, 0.15, "persistence of the slopes' errors"),
    Parameter("discount_factor", 0.997, "beta", lower=0, upper=1, description="discount factor"),
    Parameter("demand_elasticity", 6.0, "eps", lower=1, description="elasticity of demand"),
    Parameter("labour_curvature", 1.0, "eta", lower=0, description="inverse Frisch elasticity"),
)

# The posterior mode on US data, 1971Q1 to 2007Q4, for results that have no yield curve to estimate from.
US_MODE = {
    "risk_aversion": 60.542,
    "habit": 0.45377,
    "phillips_slope": 0.06393,
    "rate_smoothing": 0.66705,
    "rate_inflation": 2.4032,
    "rate_output": 0.033214,
    "rho_technology": 0.9912,
    "rho_demand": 0.96293,
    "rho_target": 0.93099,
    "rho_belief": 0.98349,
    "sigma_technology": 0.011615,
    "sigma_demand": 0.034444,
    "sigma_target": 0.0017835,
    "sigma_belief": 0.050913,
    "sigma_markup": 0.0032952,
    "sigma_rate": 0.0029571,
    "slope_error_4": 0.15737,
    "slope_error_20": 0.072716,
    "slope_error_40": 0.084146,
    "rho_error": 0.89496,
}


def surplus(before: Period, now: Period, p: Parameters) -> Expression:
    """Consumption above the habit, which households take as given. One at the steady state."""
    return (exp(now.consumption) - p.habit * exp(before.consumption)) / (1 - p.habit)


def effort(now: Period, p: Parameters) -> Expression:
    """Hours to the power 1 + eta."""
    return exp((1 + p.labour_curvature) * (now.consumption - now.technology))


def fear(now: Period, ahead: Period, p: Parameters) -> Expression:
    """The weight that recursive preferences add to a future in which lifetime utility turns out low."""
    return exp(-p.risk_aversion * (ahead.value - now.certainty_equivalent))


def distortion(now: Period, ahead: Period) -> Expression:
    """Investors' probabilities over the true ones."""
    return exp(now.belief * ahead.news - now.norm)


def discount(now: Period, ahead: Period, p: Parameters) -> Expression:
    """The nominal discount factor."""
    standard = p.discount_factor * exp(ahead.marginal_utility - now.marginal_utility - ahead.inflation)
    return standard * fear(now, ahead, p) * distortion(now, ahead)


def households(before: Period, now: Period, ahead: Period, shock: Shocks, p: Parameters) -> list[Equation]:
    beta, log_surplus = p.discount_factor, log(surplus(before, now, p))
    toil = (1 - 1 / p.demand_elasticity) * (effort(now, p) - 1) / (1 + p.labour_curvature)
    utility = exp(now.demand) * ((1 - p.habit) * log_surplus - toil)
    return [
        Equation("marginal utility", now.marginal_utility, now.demand - log_surplus),
        Equation("lifetime utility", now.value, (1 - beta) * utility + beta * now.certainty_equivalent),
        Equation("certainty equivalent", 0, distortion(now, ahead) * (fear(now, ahead, p) - 1) / p.risk_aversion),
        # belief^2 / 2 in place of `norm` would not be scaled by risk, and would give the short rate a false curvature.
        Equation("probabilities sum to one", 1, distortion(now, ahead)),
        Equation("news", now.news, shock.target),
        Equation("short bond", exp(-now.rate), discount(now, ahead, p)),
    ]


def firms(before: Period, now: Period, ahead: Period, shock: Shocks, p: Parameters) -> list[Equation]:
    """Price changes are costly where they differ from the target."""
    cost = effort(now, p) * surplus(before, now, p) * exp(-now.consumption)
    growth = exp(ahead.inflation + ahead.consumption - now.consumption)
    later = discount(now, ahead, p) * growth * (ahead.inflation - ahead.target)
    push = p.phillips_slope * (cost - 1) + p.sigma_markup * shock.markup
    return [Equation("Phillips curve", now.inflation - now.target, push + later)]


def central_bank(before: Period, now: Period, shock: Shocks, p: Parameters) -> list[Equation]:
    neutral = -log(p.discount_factor) + now.target
    wanted = neutral + p.rate_inflation * (now.inflation - now.target) + p.rate_output * now.consumption
    rule = p.rate_smoothing * before.rate + (1 - p.rate_smoothing) * wanted + p.sigma_rate * shock.rate
    return [Equation("interest rate rule", now.rate, rule)]


def equations(before: Period, now: Period, ahead: Period, shock: Shocks, p: Parameters) -> list[Equation]:
    disturbances = [
        Equation(name, now[name], p[f"rho_{name}"] * before[name] + p[f"sigma_{name}"] * shock[name])
        for name in PERSISTENT_SHOCKS
    ]
    return [
        *households(before, now, ahead, shock, p),
        *firms(before, now, ahead, shock, p),
        *central_bank(before, now, shock, p),
        *disturbances,
    ]


VARIABLES = (
    *("consumption", "marginal_utility", "value", "certainty_equivalent", "inflation", "rate", "news", "norm"),
    *PERSISTENT_SHOCKS,
)


def reported(before: Period, now: Period, p: Parameters) -> dict[str, Expression]:
    """Quantities in natural logs, and rates in percent a year."""
    return {
        "consumption": now.consumption,
        "hours": now.consumption - now.technology,
        "inflation": 400 * now.inflation,
        "short_rate": 400 * now.rate,
        "real_rate": 400 * (now.rate - now.inflation),
    }


def observables(before: Period, now: Period, p: Parameters) -> dict[str, Expression]:
    short_rate = 4 * (now.rate + log(p.discount_factor))
    return {"consumption": now.consumption, "inflation": 4 * now.inflation, "short_rate": short_rate}


CURES = {"indeterminate": "Raise rate_inflation above one."} | {
    name: f"Keep rho_{name} below one." for name in PERSISTENT_SHOCKS
}


def epstein_zin_model() -> Model:
    """A New Keynesian model of the term premium with Epstein-Zin preferences, after Rudebusch and Swanson (2012).

    Returns:
        The model, with defaults near its US mode. It observes consumption, inflation, the short rate, and the slopes of
        the yield curve at 1, 5 and 10 years.
    """
    return Model(
        name="Epstein-Zin",
        variables=VARIABLES,
        shocks=(*PERSISTENT_SHOCKS, "markup", "rate"),
        parameters=PARAMETERS,
        equations=equations,
        steady_state=lambda p: dict.fromkeys(VARIABLES, 0) | {"rate": -log(p.discount_factor)},
        discount=discount,
        reported=reported,
        observables=observables,
        maturities=MATURITIES,
        policy_shock="rate",
        cures=CURES,
    ).with_yields(MATURITIES)
