"""Equilibria under given rules: reference values, a plain second solver, identities and refusals."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm, schur, solve_continuous_lyapunov, solve_sylvester

from bondpremia.errors import BondpremiaWarning, InputError, SolutionError
from bondpremia.models.habitat.bonds import loadings
from bondpremia.models.habitat.calibration import calibrate
from bondpremia.models.habitat.propositions.dynamics import dispersion_by_household, reversal_years
from bondpremia.models.habitat.slopes import fama_bliss_slopes, forward_slopes, surprise_slopes
from bondpremia.models.habitat.solve import solve, solve_habitat

PRICE = "risk_price_natural_rate"


def near(expected):
    return pytest.approx(np.array(expected), rel=1e-4, abs=1e-6)


def solved(case="rigid", **overrides):
    return solve_habitat(case, overrides)


def scaled_loss(found):
    loss = found.loss()
    return 1e4 * np.array([loss.total, loss.output_gap, loss.inflation, loss.dispersion])


def test_risk_neutral_reference():
    found = solved(a=0)
    assert found.impact().loc["output_gap", "natural_rate"] == near(1)
    assert scaled_loss(found)[0] == near(9.259259)
    assert fama_bliss_slopes(found, [2, 10, 20]) == near([0, 0, 0])
    assert [forward_slopes(found, 2, days, "paper").item() for days in (0, 90)] == near([0.685503, 0.656226])


def test_rigid_reference():
    found = solved()
    assert found.impact().loc[["output_gap", "short_rate", PRICE, "yield_10y", "term_premium_10y"]].T.values == near(
        [
            [0.918265, 0.459133, 6.206868, 0.206566, 0.034533],
            [-0.377617, 0.811192, -4.006992, 0.073244, -0.007621],
            [0.061460, 0.030730, -4.260110, -0.016421, -0.026614],
        ]
    )
    assert found.roots == near([-0.083775, 0.112688, 0.337288])
    moments = [found.exposure.households.item(), found.exposure.firms.item(), found.exposure.dispersion.item()]
    assert moments == pytest.approx([0.0143622, 0.00589515, 5.09462e-5], rel=1e-4)
    assert scaled_loss(found) == near([7.995210, 7.979325, 0, 0.015884])
    assert fama_bliss_slopes(found, [2, 10, 20]) == near([-0.253223, -0.248875, -0.244819])
    assert reversal_years(found) == pytest.approx(11.70, abs=0.005)


@pytest.mark.parametrize(
    ("formula", "days", "expected"),
    [
        (forward_slopes, 0, [0.755892, 0.158040, 0.012955]),
        (forward_slopes, 90, [0.723465, 0.150552, 0.011972]),
        (surprise_slopes, 0, [0.191768, -0.005966, -0.000238]),
        (surprise_slopes, 90, [0.134130, -0.004010, -0.000062]),
    ],
)
def test_rigid_forward_slopes(formula, days, expected):
    assert formula(solved(), [2, 10, 20], days, "paper") == near(expected)


def test_rigid_variants():
    active = solved(f_q=1)
    assert [active.risk_prices[0, 0], scaled_loss(active)[0]] == near([10.27641, 7.180728])
    impact = solved(bbar=0).impact()
    assert impact.loc[PRICE, "natural_rate"] == near(0)
    assert impact.loc[["output_gap", PRICE], "qe_shock"].values == near([0.060127, -4.492922])


def test_general_reference():
    found = solved("general")
    rows = ["output_gap", "inflation", "short_rate", "yield_10y", "term_premium_10y"]
    assert found.impact().loc[rows].T.values == near(
        [
            [0.500971, 0.640716, 1.211560, 0.508972, 0.082210],
            [-0.198795, 1.132939, 1.600011, 0.158399, -0.013761],
            [-0.062146, -0.023984, -0.067048, 0.019056, 0.024523],
            [-0.282071, -0.085086, 0.731336, 0.031474, -0.029047],
            [0.183874, 0.126115, 0.281110, -0.040392, -0.089663],
        ]
    )
    assert found.roots[:3] == near([-0.231717, -0.012805, -0.000126])
    assert scaled_loss(found) == near([88.02769, 2.527774, 85.11630, 0.383618])
    assert fama_bliss_slopes(found, 10) == near([-0.170862])
    assert [forward_slopes(found, 10, days, "paper").item() for days in (0, 90)] == near([0.119512, 0.115322])


def plain_solution(p):
    """Lbar, M and e by half steps and ten rises in risk aversion, from dense exponentials. It shares no code."""
    sig, phi, rho, bbar = p.inverse_eis, p.inverse_frisch, p.discount_rate, p.firm_borrowing
    k, sticky = len(p.factors), int(p.sticky_prices)
    n, z = 2 * k + 2, k + 2
    rates = np.diag([getattr(p, f"{shock}_decay") for shock in (*p.factors, "rate_shock", "qe_shock")])
    sd = np.eye(n, k) * [getattr(p, f"{factor}_sd") for factor in p.factors]
    nodes, weights = np.polynomial.legendre.leggauss(40)
    t = 15 * (nodes + 1)
    shapes = np.exp(-t / p.household_scale), np.exp(-t / p.firm_scale), t * np.exp(-t / p.qe_scale)
    eta, beta, q = (weights * shape / (weights @ shape) for shape in shapes)
    unit = np.eye(n + 1 + sticky + k)
    v, b, x, c = unit[0], unit[z:n], unit[n], unit[-k:]
    u, d, pi = (unit[1], unit[2], unit[n + 1]) if sticky else (0 * v,) * 3
    i = p.rate_on_output * x + p.rate_on_inflation * pi + p.rate_on_natural_rate * v + unit[k]
    purchases = -p.qe_on_slump * x + p.qe_on_natural_rate * v + unit[k + 1]
    borrowed = (1 + sig + phi) * x - v / (sig * p.natural_rate_decay) + d
    kappa = p.demand_elasticity * (1 + rho * bbar) * (sig + phi) / p.price_adjustment_cost
    m, e = np.eye(n), np.zeros(n)
    for a in np.linspace(0, p.risk_aversion, 11):
        for _ in range(300):
            prices = expm(t[:, None, None] * np.block([[-m, e[:, None]], [np.zeros(n + 1)]]))[:, :n, n]
            g = prices @ sd
            spread = (g - eta @ g).T * eta
            variance, revaluation = spread @ (g - eta @ g), spread @ (e - prices @ m.T - rho * prices)
            firms = bbar * beta @ g
            lam = a * ((1 - p.absorbed_borrowing) * np.outer(firms, borrowed) - np.outer(q @ g, purchases) - b)
            finance = (bbar * i + firms @ lam + rho * bbar * d) / ((1 + rho * bbar) * (sig + phi))
            drift = np.vstack(
                [
                    rho * b - (1 + sig / phi) * c + p.household_wealth * revaluation @ unit[:n],
                    (i + eta @ g @ lam - pi - v) / sig,
                    *[rho * pi - kappa * x - p.cost_channel * kappa * finance - u] * sticky,
                    variance @ lam / sig,
                ]
            )
            forcing, j = drift[:, :z], drift[:, z:]
            cut = np.sort(np.linalg.eigvals(j).real)[k - 1 : k + 1].mean()
            vectors = schur(j, sort=lambda real, _, cut=cut: real < cut)[1]
            on_b = vectors[k:, :k] @ np.linalg.inv(vectors[:k, :k])
            on_z = solve_sylvester(j[k:, k:] - on_b @ j[:k, k:], rates, on_b @ forcing[:k] - forcing[k:])
            basis = np.vstack([np.eye(n), np.hstack([on_z, on_b])])
            gamma = np.vstack([rates @ np.eye(z, n), -drift[:k] @ basis])
            dm, de = (gamma - sd @ lam @ basis).T - m, i @ basis - e
            m, e = m + dm / 2, e + de / 2
            if max(abs(dm).max(), abs(de).max()) < (1e-9 if a == p.risk_aversion else 1e-2):
                break
        else:
            raise ArithmeticError
    flow = (sig + phi) * np.outer(x, x) + p.price_adjustment_cost * np.outer(pi, pi)
    flow += sig / phi * (sig + phi) * c.T @ np.linalg.pinv(variance, rcond=1e-12) @ c
    value = solve_continuous_lyapunov((gamma + rho / 2 * np.eye(n)).T, basis.T @ flow @ basis)
    return np.trace(sd.T @ value @ sd), m, e


ECONOMIES = {
    "a": st.floats(20, 300),
    "sig": st.floats(1.5, 3),
    "phi": st.floats(1, 4),
    "rho": st.floats(0.03, 0.06),
    "B": st.floats(0, 1),
    "bbar": st.floats(0.1, 0.5),
    "k_v": st.floats(0.25, 0.6),
    "f_x": st.floats(0.3, 0.9),
    "f_q": st.floats(0, 0.5),
    "chi_iv": st.floats(0, 0.3),
    "nu": st.floats(0, 1),
    "m_eta": st.floats(4, 12),
    "m_beta": st.floats(2, 8),
    "m_q": st.floats(2, 6),
}


@pytest.mark.parametrize("case", ["rigid", "general"])
@settings(max_examples=5)
@given(st.fixed_dictionaries(ECONOMIES))
def test_a_plain_solver_agrees(case, overrides):
    found = solved(case, **overrides)
    loss, pricing, short_rate = plain_solution(found.calibration)
    assert found.loss().total == pytest.approx(loss, rel=1e-6)
    np.testing.assert_allclose(found.pricing, pricing, rtol=1e-5, atol=1e-7)
    np.testing.assert_allclose(found.variables.short_rate, short_rate, rtol=1e-5, atol=1e-7)


@settings(max_examples=10)
@given(st.sampled_from(["rigid", "demand", "general"]), st.fixed_dictionaries(ECONOMIES))
def test_dispersion_equals_the_sum_over_households(case, overrides):
    found = solved(case, **overrides)
    assert found.loss().dispersion == pytest.approx(dispersion_by_household(found), rel=1e-5, abs=1e-16)


@settings(max_examples=10)
@given(st.floats(0.2, 5))
def test_risk_aversion_matters_only_times_the_variance(factor):
    base, scaled = solved(), solved(a=300 / factor**2, s_v=0.01 * factor)
    assert scaled.loss().total == pytest.approx(factor**2 * base.loss().total, rel=1e-7)


@given(st.integers(0, 2**32 - 1))
def test_loadings_equal_the_matrix_exponential_even_if_m_is_singular(seed):
    random = np.random.default_rng(seed)
    pricing, rate, maturities = random.normal(0, 0.2, (4, 4)), random.normal(size=4), random.uniform(0, 30, 5)
    pricing[:, 3] = 0
    exact = expm(maturities[:, None, None] * np.block([[-pricing, rate[:, None]], [np.zeros(5)]]))[:, :4, 4]
    prices, forwards = loadings(pricing, rate, maturities)
    np.testing.assert_allclose(prices, exact, atol=1e-9 * abs(exact).max())
    np.testing.assert_allclose(forwards, rate - exact @ pricing.T, atol=1e-9 * abs(exact).max())


def test_a_risk_neutral_yield_is_the_mean_of_expected_short_rates():
    found, years = solved("general", a=0), np.linspace(0, 10, 2001)
    for shock in found.shocks:
        path = found.responses(shock, years, 10)
        assert path["yield_10y"].iloc[0] == pytest.approx(np.trapezoid(path["short_rate"], years) / 10, abs=1e-6)
        assert path["term_premium_10y"].abs().max() < 1e-9


def test_households_at_one_maturity_never_disperse():
    assert solved(t_eta=8).loss().dispersion == 0


@pytest.mark.parametrize(
    ("case", "overrides", "message"),
    [
        ("rigid", {"f_x": -0.5}, "indeterminate.*risk aversion 0.*f_x"),
        ("rigid", {"f_x": 0}, "indeterminate.*risk aversion 0.*f_x"),
        ("general", {"f_pi": 0.5}, "indeterminate.*risk aversion.*f_pi"),
        ("rigid", {"chi_ib": -20}, "does not converge.*last risk aversion reached is 28.*roots 1 and 2 meet"),
        ("rigid", {"chi_qb": -100, "B": 5}, "loss is infinite.*last risk aversion reached"),
    ],
)
def test_unusable_rules_are_named(case, overrides, message):
    with pytest.raises(SolutionError, match=message):
        solved(case, **overrides)


def test_the_last_risk_aversion_reached_can_be_solved():
    p = calibrate("rigid", {"chi_ib": -20})
    with pytest.raises(SolutionError, match=r"does not converge.*last risk aversion reached") as failure:
        solve(p)
    reached = float(re.search(r"reached is ([\d.]+\d)", str(failure.value))[1])
    assert solve(replace(p, risk_aversion=0.999 * reached)).loss().total > 0


@pytest.mark.parametrize(
    ("case", "overrides", "message"),
    [
        ("rigd", {}, "Did you mean 'rigid'"),
        ("rigid", {"risk_aversoin": 1}, "Did you mean 'risk_aversion'"),
        ("rigid", {"a": -1}, "from 0"),
        ("rigid", {"a": "nan"}, "finite number"),
        ("rigid", {"kappa": 1}, "eps or theta"),
        ("general", {"chi_ib": 1}, "single risk factor"),
        ("rigid", {"nu": 1, "psi_q": 1}, "Set one of them to 0"),
    ],
)
def test_bad_parameters_are_refused(case, overrides, message):
    with pytest.raises(InputError, match=message):
        calibrate(case, overrides)


def test_a_parameter_without_effect_gets_a_warning():
    with pytest.warns(BondpremiaWarning, match="does not use rate_on_inflation"):
        calibrate("rigid", {"f_pi": 2})


def test_bad_questions_are_refused():
    found = solved()
    for ask in (
        lambda: found.responses("cost_push"),
        lambda: found.responses("natural_rate", -1),
        lambda: found.bond_loadings(31),
        lambda: fama_bliss_slopes(found, 1),
        lambda: forward_slopes(found, 2, 0, "monthly"),
    ):
        with pytest.raises(InputError):
            ask()
