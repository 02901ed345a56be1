"""Farmers pledge land for loans. The impact matrix is nearly singular, the more so as beta nears one."""

import bondpremia as bp
from bondpremia import Equation, Parameter


def equations(before, now, ahead, shock, p):
    harvest = (p.sold + (p.sold + p.eaten) * p.sigma * shock.harvest) * before.land
    rent = p.rent_scale * (p.spare - now.land) ** -p.curvature
    return [
        Equation("budget", now.price * (now.land - before.land) + before.debt / p.beta, harvest + now.debt),
        Equation("collateral", now.debt, p.beta * ahead.price * now.land),
        Equation("lenders' demand", now.price, p.beta * (ahead.price + rent)),
    ]


def steady_state(p):
    land, price = p.spare - (p.beta * p.rent_scale / p.sold) ** (1 / p.curvature), p.sold / (1 - p.beta)
    return {"land": land, "price": price, "debt": p.beta * price * land}


values = dict(beta=0.99, sold=0.7, eaten=0.3, spare=1.0, rent_scale=0.2, curvature=0.7, sigma=0.001)
model = bp.Model(
    name="pledged land",
    variables=["land", "price", "debt"],
    shocks=["harvest"],
    parameters=[Parameter(name, value) for name, value in values.items()],
    equations=equations,
    steady_state=steady_state,
)
