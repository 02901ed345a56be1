"""The textbook New Keynesian model: an Euler equation, a Phillips curve from costly price changes, a Taylor rule."""

import bondpremia as bp
from bondpremia import Equation, Parameter, Prior, exp, log, steady

persistence = Prior("beta", 0.7, 0.15)

parameters = [
    Parameter("discount_factor", 0.99, "beta", lower=0, upper=1, description="quarterly discount factor"),
    Parameter("demand_elasticity", 6, lower=1, description="elasticity of demand"),
    Parameter("labour_curvature", 1, lower=0, description="inverse Frisch elasticity"),
    Parameter("risk_aversion", 2, prior=Prior("gamma", 2, 0.5), description="relative risk aversion"),
    Parameter("price_cost", 60, prior=Prior("gamma", 60, 20), description="cost of changing prices"),
    Parameter("rate_smoothing", 0.7, prior=persistence, description="interest rate smoothing"),
    Parameter("rate_inflation", 1.7, prior=Prior("gamma", 1.7, 0.2), description="rate response to inflation"),
    Parameter("rho_technology", 0.9, prior=persistence, description="technology shock, persistence"),
    Parameter("rho_demand", 0.8, prior=persistence, description="demand shock, persistence"),
    Parameter("sigma_technology", 0.01, prior=Prior("inverse_gamma", 0.01, 0.01), description="technology shock, size"),
    Parameter("sigma_demand", 0.02, prior=Prior("inverse_gamma", 0.02, 0.02), description="demand shock, size"),
    Parameter("sigma_rate", 0.0025, prior=Prior("inverse_gamma", 0.0025, 0.0025), description="rate shock, size"),
    Parameter("inflation_error", 1, prior=Prior("inverse_gamma", 1, 1), description="measurement error, size"),
]


def real_discount(now, ahead, p):
    growth = ahead.consumption / now.consumption
    return p.discount_factor * exp(ahead.demand - now.demand) * growth**-p.risk_aversion


def discount(now, ahead, p):
    return real_discount(now, ahead, p) / ahead.inflation


def equations(before, now, ahead, shock, p):
    def repricing(date):
        return p.price_cost * (date.inflation - 1) * date.inflation * date.output

    hours = now.output / exp(now.technology)
    wage = now.consumption**p.risk_aversion * hours**p.labour_curvature
    excess_cost = p.demand_elasticity * wage * hours - (p.demand_elasticity - 1) * now.output
    target = -log(p.discount_factor) + p.rate_inflation * log(now.inflation)
    rule = p.rate_smoothing * before.rate + (1 - p.rate_smoothing) * target
    return [
        Equation("Euler equation", exp(-now.rate), discount(now, ahead, p)),
        Equation("Phillips curve", repricing(now), excess_cost + real_discount(now, ahead, p) * repricing(ahead)),
        Equation("goods market", now.consumption, now.output * (1 - p.price_cost / 2 * (now.inflation - 1) ** 2)),
        Equation("Taylor rule", now.rate, rule + p.sigma_rate * shock.rate),
        Equation(
            "technology", now.technology, p.rho_technology * before.technology + p.sigma_technology * shock.technology
        ),
        Equation("demand", now.demand, p.rho_demand * before.demand + p.sigma_demand * shock.demand),
    ]


def steady_state(p):
    output = (1 - 1 / p.demand_elasticity) ** (1 / (p.risk_aversion + p.labour_curvature))
    rate = -log(p.discount_factor)
    return {"consumption": output, "output": output, "inflation": 1, "rate": rate, "technology": 0, "demand": 0}


def observables(before, now, p):
    measured = {"consumption": log(now.consumption), "inflation": 4 * log(now.inflation), "short_rate": 4 * now.rate}
    return {name: value - steady(value) for name, value in measured.items()}


model = bp.Model(
    name="New Keynesian",
    variables=["consumption", "output", "inflation", "rate", "technology", "demand"],
    shocks=["technology", "demand", "rate"],
    parameters=parameters,
    equations=equations,
    steady_state=steady_state,
    discount=discount,
    observables=observables,
    measurement_error={"inflation": "inflation_error"},
    policy_shock="rate",
)
