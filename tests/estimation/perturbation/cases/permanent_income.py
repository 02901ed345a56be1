"""Permanent income: a unit root beside an explosive one that consumption offsets."""

import bondpremia as bp
from bondpremia import Equation, Parameter


def equations(before, now, ahead, shock, p):
    return [
        Equation("Euler equation", now.consumption, ahead.consumption),
        Equation("budget", now.debt, p.interest * before.debt + now.consumption - shock.windfall),
    ]


model = bp.Model(
    name="permanent income",
    variables=["consumption", "debt"],
    shocks=["windfall"],
    parameters=[Parameter("interest", 1.04)],
    equations=equations,
    steady_state=lambda p: {"consumption": 0, "debt": 0},
)
