"""A default probability, by way of SymPy's own erf."""

import sympy

import bondpremia as bp
from bondpremia import Equation, Parameter


def normal_cdf(x):
    return (1 + sympy.erf(sympy.sympify(x) / 2**0.5)) / 2


def equations(before, now, ahead, shock, p):
    return [
        Equation("risk", now.risk, 0.5 * before.risk + 0.1 * shock.e),
        Equation("default", now.default, normal_cdf(p.cutoff + now.risk)),
    ]


model = bp.Model(
    name="default",
    variables=["risk", "default"],
    shocks=["e"],
    parameters=[Parameter("cutoff", -2)],
    equations=equations,
    steady_state_guess={"risk": 0, "default": 0.02},
)
