"""The solver against second methods: eigenvalues, bonds as variables of the system, and long simulations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.linalg import ordqz
from statsmodels.tsa.filters.hp_filter import hpfilter

import bondpremia as bp

NAMES = ["a", "b", "c"]
MATRICES = ("lag", "now", "lead")
LINEAR = bp.Model(
    name="any linear model",
    variables=NAMES,
    shocks=["u"],
    parameters=[
        bp.Parameter(f"{matrix}_{row}{column}", 0.0) for matrix in MATRICES for row in NAMES for column in NAMES
    ],
    equations=lambda before, now, ahead, shock, p: [
        bp.Equation(
            row,
            sum(
                p[f"{m}_{row}{v}"] * at[v] for m, at in zip(MATRICES, (before, now, ahead), strict=True) for v in NAMES
            ),
            shock.u,
        )
        for row in NAMES
    ],
    steady_state=lambda p: dict.fromkeys(NAMES, 0),
)


@given(st.integers(0, 10_000), st.floats(0.2, 1.0))
def test_doubling_agrees_with_qz_on_the_solution_and_on_whether_there_is_one(seed, scale):
    lag, now, lead = matrices = scale * np.random.default_rng(seed).standard_normal((3, 3, 3))
    now += np.eye(3)
    zero, one = np.zeros((3, 3)), np.eye(3)
    *_, top, bottom, _, basis = ordqz(
        np.block([[zero, one], [-lag, -now]]), np.block([[one, zero], [zero, lead]]), "iuc"
    )
    moduli = np.abs(top / bottom)
    assume(np.abs(moduli - 1).min() > 1e-3)
    point = dict(zip(LINEAR.defaults, matrices.ravel(), strict=True))
    if (moduli < 1).sum() != 3:
        with pytest.raises(bp.SolutionError, match="explosive" if (moduli < 1).sum() < 3 else "indeterminate"):
            bp.solve(LINEAR, point)
        return
    transition = basis[3:, :3] @ np.linalg.inv(basis[:3, :3])
    impact = np.linalg.solve(now + lead @ transition, np.ones(3))
    response = bp.solve(LINEAR, point).process().impulse_response("u", 2)
    np.testing.assert_allclose(response, [impact, transition @ impact], rtol=1e-7, atol=1e-9)


def growth_model(bonds):
    """Capital and power utility, with `bonds` zero-coupon log prices and their twins as variables of the system."""

    def discount(now, ahead, p):
        return p.beta * (ahead.c / now.c) ** -p.aversion

    def equations(before, now, ahead, shock, p):
        def resale(kind, n):
            return bp.exp(ahead[f"{kind}{n - 1}"]) if n > 1 else 1

        output, m = bp.exp(now.z) * before.k**0.3, discount(now, ahead, p)
        return [
            bp.Equation("resources", now.c + now.k, output + 0.9 * before.k),
            bp.Equation("capital", 1, m * (0.3 * bp.exp(ahead.z) * now.k**-0.7 + 0.9)),
            bp.Equation("technology", now.z, p.rho * before.z + 0.03 * shock.z),
            *(bp.Equation(f"p{n}", bp.exp(now[f"p{n}"]), m * resale("p", n)) for n in range(1, bonds + 1)),
            *(bp.Equation(f"q{n}", bp.exp(now[f"q{n}"]), bp.exp(now.p1) * resale("q", n)) for n in range(1, bonds + 1)),
        ]

    def steady_state(p):
        k = (0.3 / (1 / p.beta - 0.9)) ** (1 / 0.7)
        prices = {f"{kind}{n}": n * bp.log(p.beta) for kind in "pq" for n in range(1, bonds + 1)}
        return {"c": k**0.3 - 0.1 * k, "k": k, "z": 0} | prices

    return bp.Model(
        name="growth",
        variables=["c", "k", "z", *(f"{kind}{n}" for kind in "pq" for n in range(1, bonds + 1))],
        shocks=["z"],
        parameters=[bp.Parameter("beta", 0.98), bp.Parameter("aversion", 4), bp.Parameter("rho", 0.9)],
        equations=equations,
        steady_state=steady_state,
        discount=discount,
    )


GROWTH, GROWTH_WITH_BONDS = growth_model(0), growth_model(5)
SHOCKS = np.random.default_rng(0).standard_normal((40, 1))


@given(st.floats(0.5, 8), st.floats(-0.5, 0.97), st.sampled_from([1, 2, 3]))
def test_bonds_priced_on_top_equal_bonds_in_the_system(aversion, rho, order):
    point = {"aversion": aversion, "rho": rho}
    inside = bp.solve(GROWTH_WITH_BONDS, point, order, warn=False).simulate(SHOCKS)
    curve = bp.solve(GROWTH, point, order, warn=False).yield_curve(5)
    np.testing.assert_allclose(curve.simulate(SHOCKS)[5], -80 * inside["p5"], atol=1e-8)
    premium = curve.term_premia.simulate(SHOCKS)["term_premium_5"]
    np.testing.assert_allclose(premium, 80 * (inside["q5"] - inside["p5"]), atol=1e-8)


def test_closed_form_moments_agree_with_a_long_simulation():
    shocks = np.random.default_rng(1).standard_normal((200_000, 1))
    linear, quadratic = bp.solve(GROWTH), bp.solve(GROWTH, order=2)
    paths = linear.simulate(shocks)
    np.testing.assert_allclose(paths.std(), linear.sd(), rtol=0.03)
    np.testing.assert_allclose([hpfilter(paths[name], 1600)[0].std() for name in paths], linear.sd(hp=1600), rtol=0.02)
    second_order_part = (quadratic.simulate(shocks) - paths).mean()
    np.testing.assert_allclose(second_order_part, quadratic.mean() - linear.mean(), rtol=0.03, atol=1e-12)


def test_variances_by_shock_add_up(fiscal):
    process = bp.solve(fiscal["published"]).process(["output", "inflation", "debt_ratio"])
    np.testing.assert_allclose(process.variance_by_shock().sum(axis=1), process.sd() ** 2, rtol=1e-9)
    np.testing.assert_allclose(process.variance_by_shock(hp=1600).sum(axis=1), process.sd(1600) ** 2, rtol=1e-9)
    np.testing.assert_allclose(process.variance_by_shock(horizon=3000), process.variance_by_shock(), rtol=1e-7)


def test_a_simulation_does_not_depend_on_how_it_is_split(fiscal):
    process = bp.solve(fiscal["published"], order=3).process(["premium", "output"])
    shocks, simulator = np.random.default_rng(2).standard_normal((1500, 6)), process.simulator()
    pieces = np.vstack([simulator.run(piece) for piece in np.split(shocks, [1, 700])])
    np.testing.assert_allclose(pieces, process.simulate(shocks), atol=1e-10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.simulate(pd.DataFrame({"y": [1.0]})), "no column z"),
        (lambda s: s.simulate(np.array([[np.nan]])), "missing in period 1"),
        (lambda s: s.yield_curve(10**9), "out of range"),
        (lambda s: s.process().simulated_moments(10**12, 0), "Simulate from 2 to"),
        (lambda s: s.mean(["cc"]), "Did you mean 'c'"),
    ],
)
def test_bad_requests_are_refused(call, message):
    with pytest.raises(bp.InputError, match=message):
        call(bp.solve(GROWTH))


def test_premium_density_is_each_draws_own_solution(fiscal):
    draws = pd.DataFrame({"habit": [0.7, 0.83]})
    density = bp.premium_density(fiscal["published"], draws, longest=40)
    solution = bp.solve(fiscal["published"], {"habit": 0.7}, order=2)
    assert density.premium["mean_bp"].tolist() == pytest.approx([100 * solution.mean()["premium"], 67.58], abs=5e-3)
    assert density.term_premia.loc[0, 40] == pytest.approx(solution.mean()["term_premium_40"])
    assert density.yields.loc[0, 4] == pytest.approx(solution.mean()["yield_4"])
