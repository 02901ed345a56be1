"""What users bring and the fiscal model lacks: a steady state to solve for, measurement error, and odd shapes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal

import bondpremia as bp
from bondpremia.perturbation.first_order.qz import qz_state_space

ANY = bp.Prior("normal", 0, 1)


def estimated(**defaults):
    return [bp.Parameter(name, value, prior=ANY) for name, value in defaults.items()]


def growth_equations(before, now, ahead, shock, p):
    payoff = p.alpha * ahead.y / now.k + 1 - p.delta
    return [
        bp.Equation("production", now.y, p.scale * bp.exp(now.z) * before.k**p.alpha * now.n ** (1 - p.alpha)),
        bp.Equation("resources", now.c + now.k + 0.2 * bp.steady(now.y), now.y + (1 - p.delta) * before.k),
        bp.Equation("labour", now.c * now.n**p.eta, (1 - p.alpha) * now.y / now.n),
        bp.Equation("capital", 1, p.beta * now.c / ahead.c * payoff),
        bp.Equation("technology", now.z, p.rho * before.z + p.sigma * shock.z),
    ]


def growth_steady_state(p):
    capital_share = p.alpha / (1 / p.beta - 1 + p.delta)
    consumption_share = 0.8 - p.delta * capital_share
    n = ((1 - p.alpha) / consumption_share) ** (1 / (1 + p.eta))
    y = (p.scale * capital_share**p.alpha) ** (1 / (1 - p.alpha)) * n
    return {"y": y, "c": consumption_share * y, "k": capital_share * y, "n": n, "z": 0}


def growth(scale=1.0, **steady_state):
    return bp.Model(
        name="growth",
        variables=["y", "c", "k", "n", "z"],
        shocks=["z"],
        parameters=[
            *estimated(alpha=0.33, beta=0.99, delta=0.025, eta=1, rho=0.9, sigma=0.01, error=0.5),
            bp.Parameter("scale", scale),
        ],
        equations=growth_equations,
        observables=lambda before, now, p: {
            "growth": bp.log(now.y / before.y),
            "hours": bp.log(now.n),
            "share": now.c / now.y,
        },
        measurement_error={"hours": "error", "share": 2.0},
        **steady_state,
    )


GUESS = {"y": 1, "c": 1, "k": 10, "n": 0.5, "z": 0}
CLOSED, GUESSED = growth(steady_state=growth_steady_state), growth(steady_state_guess=GUESS)
POINTS = st.fixed_dictionaries(
    {
        "alpha": st.floats(0.15, 0.5),
        "beta": st.floats(0.9, 0.999),
        "delta": st.floats(0.01, 0.2),
        "eta": st.floats(0, 4),
    }
)


def tiny(equations, **steady_state):
    return bp.Model(
        name="tiny",
        variables=["x"],
        shocks=["e"],
        parameters=estimated(a=0.6, sigma=0.02, mean=0.01, error=0.7),
        equations=lambda before, now, ahead, shock, p: [bp.Equation("x", now.x, equations(before, ahead, shock, p))],
        discount=lambda now, ahead, p: 0.99 * bp.exp(-ahead.x),
        observables=lambda before, now, p: {"x": now.x + p.mean},
        measurement_error={"x": "error"},
        **(steady_state or {"steady_state": lambda p: {"x": 0}}),
    )


SHAPES = {
    "static": tiny(lambda before, ahead, shock, p: bp.exp(p.sigma * shock.e) - 1),
    "no states": tiny(lambda before, ahead, shock, p: p.a * (bp.exp(ahead.x) - 1) + p.sigma * shock.e),
    "no forward variables": tiny(
        lambda before, ahead, shock, p: p.a * before.x + before.x**2 + p.sigma * shock.e, steady_state_guess={"x": 0.05}
    ),
}
EVERY = SHAPES | {"closed form": CLOSED, "guess": GUESSED}


def data_for(model):
    level = qz_state_space(model, model.defaults, model.observables).level
    frame = pd.DataFrame(
        level + np.random.default_rng(0).standard_normal((12, len(level))), columns=[*model.observables]
    )
    frame.iloc[3, 0] = np.nan
    return frame


def joint_density(model, data):
    """All observations as one normal vector, from the solution by QZ: neither doubling nor a filter."""
    space, quarters, past = qz_state_space(model, model.defaults, model.observables), len(data), 1500
    state, responses = space.impact, [space.direct]
    for _ in range(past + quarters):
        responses.append(space.loading @ state)
        state = space.transition @ state
    padded = np.concatenate([np.zeros((quarters, *space.direct.shape)), responses])
    weights = np.vstack([np.hstack(padded[t + 1 : t + 1 + past]) for t in range(quarters)])
    covariance = weights @ weights.T + np.diag(np.tile(space.noise**2, quarters))
    gaps = (data.to_numpy() - space.level).ravel() / 100
    seen = np.isfinite(gaps)
    return multivariate_normal.logpdf(gaps[seen], cov=covariance[np.ix_(seen, seen)] / 100**2)


@pytest.mark.parametrize("kind", EVERY)
def test_the_likelihood_is_the_joint_normal_density(kind):
    model, data = EVERY[kind], data_for(EVERY[kind])
    assert bp.Likelihood(model, data)({}) == pytest.approx(joint_density(model, data), abs=1e-8)


@pytest.mark.parametrize("kind", EVERY)
def test_the_gradient_is_that_of_central_differences(kind):
    likelihood = bp.Likelihood(EVERY[kind], data_for(EVERY[kind]))
    point = 0.999 * np.array([EVERY[kind].defaults[name] for name in likelihood.names])
    differences = [(likelihood(point + step) - likelihood(point - step)) / 2e-7 for step in 1e-7 * np.eye(len(point))]
    assert_allclose(likelihood.value_and_gradient(point)[1], differences, rtol=1e-5, atol=1e-5)


@settings(max_examples=60)
@given(POINTS)
def test_a_guess_gives_what_the_closed_form_gives(point):
    shocks, data = np.random.default_rng(0).standard_normal((10, 1)), data_for(CLOSED)
    paths = [bp.solve(model, point, 3, warn=False).simulate(shocks) for model in (GUESSED, CLOSED)]
    assert_allclose(*paths, rtol=1e-8, atol=1e-12)
    guessed, closed = (bp.Likelihood(model, data).value_and_gradient(point) for model in (GUESSED, CLOSED))
    assert_allclose(np.hstack(guessed), np.hstack(closed), rtol=1e-6)


@pytest.mark.parametrize(
    ("scale", "size"), [(1, 0.3), (1, 10), (100, 1000), (1e4, 1e6), (0.01, 0.001), (0.01, 1), (1e4, 1)]
)
def test_the_steady_state_is_found_from_a_rough_guess_in_any_units(scale, size):
    guessed = growth(scale, steady_state_guess=GUESS | {"y": size, "c": size, "k": 10 * size})
    exact = bp.solve(CLOSED, {"scale": scale}, 2)
    assert_allclose(bp.solve(guessed, order=2).mean(), exact.mean(), rtol=1e-8, atol=1e-12)


def test_a_steady_state_that_does_not_exist_is_named():
    with pytest.raises(
        bp.SolutionError, match="No steady state was found at the defaults: equation 'x' leaves a residual"
    ):
        bp.solve(tiny(lambda before, ahead, shock, p: 1 + before.x**2 + shock.e, steady_state_guess={"x": 0.2}))
    with pytest.raises(bp.SolutionError, match=r"cannot be evaluated.*Try a closer guess"):
        bp.solve(growth(-1.0, steady_state_guess=dict.fromkeys(GUESS, -1)))


def test_a_guess_of_zeros_is_replaced():
    assert_allclose(
        bp.solve(growth(steady_state_guess=dict.fromkeys(GUESS, 0))).mean(), bp.solve(CLOSED).mean(), atol=1e-12
    )


def test_odd_shapes_at_third_order():
    e, s, a = np.random.default_rng(0).standard_normal(6), 0.02, 0.6
    first, second, third = np.zeros((3, 7))
    for t in range(6):
        first[t + 1], second[t + 1] = a * first[t] + s * e[t], a * second[t] + first[t] ** 2
        third[t + 1] = a * third[t] + 2 * first[t] * second[t]
    expected = {
        "static": s * e + (s * e) ** 2 / 2 + (s * e) ** 3 / 6,
        "no states": s * e + a / (1 - a) * s**2 / 2,
        "no forward variables": (first + second + third)[1:],
    }
    for kind, path in expected.items():
        solution = bp.solve(SHAPES[kind], order=3)
        assert_allclose(solution.simulate(e[:, None])["x"], path, atol=1e-13)
        assert 0 < solution.sd(hp=1600).item() < solution.sd().item()


def test_without_states_the_yield_curve_is_flat():
    curve = bp.solve(SHAPES["no states"], order=3).yield_curve(8)
    assert_allclose(curve.mean()["yield"], 400 * (-np.log(0.99) + (0.6 / 0.4 - 1) * 0.02**2 / 2))
    assert_allclose(curve.mean()["term_premium"], 0, atol=1e-14)
    assert_allclose(curve.simulate(np.ones((3, 1))), np.tile(curve.mean()["yield"], (3, 1)))


def test_a_model_that_has_been_used_survives_pickling():
    before = bp.solve(GUESSED, order=2).mean()
    assert bp.solve(pickle.loads(pickle.dumps(GUESSED)), order=2).mean().equals(before)
