import pandas as pd
import pytest

import bondpremia as bp
from bondpremia.perturbation.results.premium import premium_variable


def endowment(name, formula, rho=0.5, sigma=0.01, prior_rho=0.5, **options):
    """`spread` is a one-period yield less its risk-neutral twin: 400 * sigma^2 / 2 exactly."""
    return bp.Model(
        name="endowment",
        variables=["x", "price", "expected"],
        shocks=["u"],
        parameters=[
            bp.Parameter("rho", rho, prior=bp.Prior("normal", prior_rho, 0.2)),
            bp.Parameter("sigma", sigma, prior=bp.Prior("gamma", 0.01, 0.005)),
        ],
        equations=lambda before, now, ahead, shock, p: [
            bp.Equation("x", now.x, p.rho * before.x + p.sigma * shock.u),
            bp.Equation("price", now.price, bp.exp(-ahead.x)),
            bp.Equation("expected", now.expected, ahead.x),
        ],
        steady_state=lambda p: {"x": 0, "price": 1, "expected": 0},
        discount=lambda now, ahead, p: bp.exp(-ahead.x),
        reported=lambda before, now, p: {name: formula(before, now)},
        observables=lambda before, now, p: {"x": now.x},
        **options,
    )


def spread(before, now):
    return 400 * (bp.log(now.price) + now.expected)


def test_a_premium_is_named_or_called_so(fiscal):
    named = endowment("spread", spread, premium="spread")
    variant = named.revise(name="variant", equations=lambda *dates: list(named.equations[:1]))
    models = [named, variant, endowment("premium", spread), endowment("spread", spread), *fiscal.values()]
    assert [premium_variable(model) for model in models] == ["spread", "spread", "premium", None, "premium", "premium"]
    density = bp.premium_density(named, pd.DataFrame({"sigma": [0.02]}), longest=4)
    assert density.premium["mean_bp"][0] == pytest.approx(100 * 400 * 0.02**2 / 2)


@pytest.mark.parametrize("point", [{}, {"sigma": 0}, {"rho": 1.5}, {"rho": 1.5, "prior_rho": 1.1}])
@pytest.mark.parametrize("formula", [lambda before, now: now.x, lambda before, now: before.x])
def test_what_moves_at_first_order_is_no_premium(formula, point):
    assert premium_variable(endowment("premium", formula, **point)) is None
    assert premium_variable(endowment("premium", spread, **point)) == "premium"
    with pytest.raises(bp.InputError, match="'wedge', moves at first order"):
        bp.check_model(endowment("wedge", formula, premium="wedge", **point), pd.DataFrame({"x": [1.0, -1.0]}))


def test_a_shock_called_premium_leaves_the_term_premium():
    draws = pd.DataFrame({"sigma": [0.02]})
    density = bp.premium_density(endowment("premium", lambda before, now: now.x), draws, longest=40)
    assert density.premium["mean_bp"][0] == pytest.approx(100 * density.term_premia[40][0])
    assert abs(density.premium["mean_bp"][0]) > 1


def test_an_unknown_premium_is_refused():
    with pytest.raises(bp.InputError, match="Did you mean 'spread'"):
        endowment("spread", spread, premium="spred")
