"""Epstein-Zin preferences with `worth` = E value^(1 - gamma) left unscaled."""

import bondpremia as bp
from bondpremia import Equation, Parameter, exp


def equations(before, now, ahead, shock, p):
    certain = now.worth ** (1 / (1 - p.gamma))
    discount = p.beta * exp(-2 * (ahead.z - now.z)) * (ahead.value / certain) ** (2 - p.gamma)
    return [
        Equation("endowment", now.z, 0.95 * before.z + 0.005 * shock.e),
        Equation("value", now.value, 1 / ((1 - p.beta) / (p.level * exp(now.z)) + p.beta / certain)),
        Equation("worth", now.worth, ahead.value ** (1 - p.gamma)),
        Equation("tree", now.price, discount * (p.level * exp(ahead.z) + ahead.price)),
    ]


def steady_state(p):
    return {"z": 0, "value": p.level, "worth": p.level ** (1 - p.gamma), "price": p.level * p.beta / (1 - p.beta)}


model = bp.Model(
    name="unscaled Epstein-Zin",
    variables=["z", "value", "worth", "price"],
    shocks=["e"],
    parameters=[Parameter("beta", 0.99), Parameter("gamma", 100), Parameter("level", 0.7)],
    equations=equations,
    steady_state=steady_state,
)
