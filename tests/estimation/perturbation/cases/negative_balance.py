"""The growth of a negative quantity, written log(x) - log(x_before)."""

import bondpremia as bp
from bondpremia import Equation, Parameter, log


def equations(before, now, ahead, shock, p):
    return [
        Equation("balance", now.balance, 0.5 * (p.level + before.balance) + 0.01 * shock.e),
        Equation("growth", now.growth, log(now.balance) - log(before.balance)),
    ]


model = bp.Model(
    name="negative balance",
    variables=["balance", "growth"],
    shocks=["e"],
    parameters=[Parameter("level", -2)],
    equations=equations,
    steady_state=lambda p: {"balance": p.level, "growth": 0},
)
