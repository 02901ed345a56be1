"""A price level that sums inflation."""

import bondpremia as bp
from bondpremia import Equation, Parameter


def equations(before, now, ahead, shock, p):
    return [
        Equation("Fisher and Taylor", p.response * now.inflation + now.push, ahead.inflation),
        Equation("push", now.push, 0.5 * before.push + shock.e),
        Equation("price level", now.price, before.price + now.inflation),
    ]


model = bp.Model(
    name="price level",
    variables=["inflation", "push", "price"],
    shocks=["e"],
    parameters=[Parameter("response", 1.5)],
    equations=equations,
    steady_state=lambda p: {"inflation": 0, "push": 0, "price": 0},
)
