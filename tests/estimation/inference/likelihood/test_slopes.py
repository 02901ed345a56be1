"""Yields in the likelihood: against Dynare's values, a closed form, differences, and the third-order solution."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bondpremia as bp
from bondpremia import Equation, Parameter, Prior, exp
from bondpremia.inference.checks.approximation import warn_of_yields, yield_accuracy
from bondpremia.inference.likelihood.synthetic import synthetic_observables
from bondpremia.inference.priors import JointPrior
from bondpremia.perturbation.higher_order.next_period import next_period
from bondpremia_pipeline.data.series import by_quarter
from bondpremia_pipeline.data.slopes import yield_slopes
from bondpremia_pipeline.reader.tables import read_fred, read_yield_curve

MATURITIES = [4, 20, 40]
SLOPES = [f"slope_{n}" for n in MATURITIES]
POINTS = {"E": {}, "F": {"slope_error_40": 0.4}}
# Dynare 5.3 at third order, in percent a year.
REFERENCE = {
    "E": {
        "intercept": [0.058503876, 0.27827445, 0.43591384],
        "lagged rate": [-109.77353, -174.99179, -183.32097],
        "technology": [-0.011769910, 0.030565937, 0.046652515],
        "markup": [-0.42821507, -0.68262468, -0.71511596],
        "target": [0.11414991, 0.0090267335, -0.10103592],
        "risk technology": [-5.7537746e-4, -4.0112709e-3, -6.5723970e-3],
        "risk belief": [0.026954936, 0.15244350, 0.20305607],
    },
    "F": {
        "intercept": [0.034792736, 0.16388268, 0.17470697],
        "lagged rate": [-64.375638, -229.45005, -286.77263],
        "technology": [-0.20633207, -0.47756044, -0.33598886],
        "markup": [-0.17626189, -0.087885169, 0.073966946],
        "spending": [0.091173268, 0.14593787, 0.055252256],
        "risk technology": [-3.7259460e-4, -3.0843018e-3, -3.2733222e-3],
        "risk rate": [-6.9986723e-5, -3.6770172e-4, -1.3566957e-4],
    },
}


@pytest.fixture(scope="module")
def models(fiscal):
    return {"E": bp.epstein_zin_model(), "F": fiscal["published"].with_yields(MATURITIES)}


def simulated(model, quarters=30):
    """With gaps, from the model itself."""
    blank = pd.DataFrame(1.0, range(quarters), list(model.observables))
    blank.iloc[:3, -2:] = blank.iloc[10, 0] = np.nan
    return bp.Likelihood(model, synthetic_observables(bp.Likelihood(model, blank), {}, np.random.default_rng(0))[0])


@pytest.fixture(scope="module")
def likelihoods(models):
    return {name: simulated(model) for name, model in models.items()}


def nearby(likelihood, seed):
    centre = np.array([likelihood.model.defaults[name] for name in likelihood.names])
    return centre * np.random.default_rng(seed).uniform(0.93, 1.0, len(centre))


def assert_exact_gradient(likelihood, point):
    value, gradient = likelihood.value_and_gradient(point)
    differences = (
        np.array([likelihood(point + step) - likelihood(point - step) for step in np.diag(1e-6 * point)]) / 2e-6
    )
    assert value == pytest.approx(likelihood(point), abs=1e-9)
    np.testing.assert_allclose(gradient * point, differences, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("name", REFERENCE)
def test_intercepts_and_loadings_are_dynares(likelihoods, name):
    space, risk = likelihoods[name].state_space({}), likelihoods[name].curve({}, 40).risk_loading[[3, 19, 39]]
    ours = {"intercept": space.level[-3:], "lagged rate": space.loading[-3:, space.states.index("rate")]}
    for j, shock in enumerate(likelihoods[name].model.shocks):
        ours |= {shock: space.direct[-3:, j], f"risk {shock}": risk[:, len(space.states) - 3 + j]}
    for what, expected in REFERENCE[name].items():
        np.testing.assert_allclose(ours[what], expected, rtol=2e-7, err_msg=what)


@pytest.fixture(scope="module")
def us_data(us_observables, mirror):
    rate = by_quarter(read_fred(mirror / "fred/FEDFUNDS.csv", "FEDFUNDS"))
    slopes = yield_slopes(read_yield_curve(mirror / "gsw/feds200628.csv"), rate, MATURITIES)
    return us_observables.set_axis(pd.PeriodIndex(us_observables.index, freq="Q")).join(slopes)


def test_the_us_slopes(us_data):
    slopes = us_data[SLOPES].dropna()
    assert str(slopes.index[0]) == "1971Q4" and len(slopes) == 145
    np.testing.assert_allclose(slopes.iloc[0], [-0.133667, 0.952080, 1.233597], atol=1e-6)
    np.testing.assert_allclose(slopes.mean(), [-0.077734, 0.580204, 0.958632], atol=1e-6)


def density(space, data):
    """Of all the data over 100, as one normal vector."""
    a, b, c, d = space.transition, space.impact, space.loading / 100, space.direct / 100
    state = np.linalg.solve(np.eye(a.size) - np.kron(a, a), (b @ b.T).ravel()).reshape(a.shape)
    lags, cross = [c @ state @ c.T + d @ d.T], a @ state @ c.T + b @ d.T
    for _ in range(len(data) - 1):
        lags.append(c @ cross)
        cross = a @ cross
    periods = range(len(data))
    covariance = np.block([[lags[t - s] if t >= s else lags[s - t].T for s in periods] for t in periods])
    values = ((data - space.level) / 100).to_numpy().ravel()
    seen = np.flatnonzero(~np.isnan(values))
    root = stats.Covariance.from_cholesky(np.linalg.cholesky(covariance[np.ix_(seen, seen)]))
    return stats.multivariate_normal(cov=root).logpdf(values[seen])


@pytest.mark.parametrize(
    ("name", "value", "on_habit", "log_prior", "without_risk_loadings"),
    [("E", 3412.420499, -9.5481108, 9.1612128, 3334.653975), ("F", 4788.299748, -61.608362, 32.201338, 4790.608524)],
)
def test_the_reference_likelihoods(models, us_data, name, value, on_habit, log_prior, without_risk_loadings):
    likelihood = bp.Likelihood(models[name], us_data)
    point = np.array([likelihood.parameters(POINTS[name])[key] for key in likelihood.names])
    ours, gradient = likelihood.value_and_gradient(point)
    assert ours == pytest.approx(value, abs=1e-5)
    assert gradient[likelihood.names.index("habit")] == pytest.approx(on_habit, abs=1e-5)
    assert JointPrior(models[name].priors).log_density(point) == pytest.approx(log_prior, abs=1e-6)
    space, risk = likelihood.state_space(point), likelihood.curve(point, 40).risk_loading[[3, 19, 39]]
    space.loading[-3:, :-3] -= risk[:, : len(space.states) - 3]
    space.direct[-3:, :-3] -= risk[:, len(space.states) - 3 :]
    assert density(space, likelihood.observables) == pytest.approx(without_risk_loadings, abs=1e-5)


def affine_model(**options):
    """A short rate, and a price of risk that moves."""

    def equations(before, now, ahead, shock, p):
        return [
            Equation("rate", now.i, p.mean + p.rho * (before.i - p.mean) + 0.002 * shock.u),
            Equation("price of risk", now.q, 0.9 * before.q + 0.05 * shock.v),
            Equation("news", now.news, shock.u),
            Equation("norm", 1, exp((p.price + now.q) * ahead.news - now.norm)),
        ]

    values = {"rho": 0.95, "price": 0.1, "mean": 0.01}
    return bp.Model(
        name="affine",
        variables=["i", "q", "news", "norm"],
        shocks=["u", "v"],
        parameters=[Parameter(name, value, prior=Prior("normal", value, 0.01)) for name, value in values.items()],
        equations=equations,
        steady_state_guess=dict.fromkeys(["i", "q", "news", "norm"], 0.01),
        discount=lambda now, ahead, p: exp(-now.i + (p.price + now.q) * ahead.news - now.norm),
        **options,
    )


def test_the_closed_form():
    space = simulated(affine_model().with_yields([8, 40])).state_space({})
    j = np.arange(40)
    s = 0.002 * (1 - 0.95**j) / 0.05
    assert space.level[-1] == pytest.approx(10 * (0.1 * s - s**2 / 2).sum(), 1e-12) == pytest.approx(0.78098966)
    assert space.direct[-1, 1] == pytest.approx(0.5 * (0.9 ** (39 - j) * s).sum(), 1e-12) == pytest.approx(0.15155131)


@pytest.mark.parametrize("name", ["E", "F"])
@settings(max_examples=5)
@given(seed=st.integers(0, 1000))
def test_the_curve_is_that_of_the_third_order_solution(likelihoods, name, seed):
    likelihood = likelihoods[name]
    point = likelihood.parameters(nearby(likelihood, seed))
    solution = bp.solve(likelihood.model, point, order=3, warn=False)
    ours, theirs = likelihood.curve(point, 60), solution.yield_curve(60)
    states = likelihood.state_space(point).states[:-3]
    every = likelihood.model.dated("before", likelihood.model.reported.values())
    z = [every.index(state) for state in states] + list(range(len(every), theirs.yields.rules.n_z))
    yields, mean = theirs.yields.rules, theirs.mean()
    expected = [yields[:1]]
    while len(expected) < 60:
        expected.append(next_period(expected[-1], theirs.yields.states))
    in_expected_rates = np.cumsum([rate.zs[0] for rate in expected], axis=0) / np.arange(1, 61)[:, None]
    np.testing.assert_allclose(ours.expected_rates, yields.z[:, z], rtol=1e-6, atol=1e-8)
    np.testing.assert_allclose(ours.risk_loading, (yields.zs - in_expected_rates)[:, z], rtol=1e-6, atol=1e-8)
    np.testing.assert_allclose(ours.slope, mean["yield"] - mean["yield"][1], atol=1e-8)
    np.testing.assert_allclose(ours.premium, mean["term_premium"], atol=1e-8)
    np.testing.assert_allclose(ours.premium_loading, theirs.term_premia.rules.zs[:, z], rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("name", ["E", "F"])
@settings(max_examples=4)
@given(seed=st.integers(0, 1000))
def test_value_and_gradient(likelihoods, name, seed):
    likelihood, point = likelihoods[name], nearby(likelihoods[name], seed)
    assert likelihood(point) == pytest.approx(density(likelihood.state_space(point), likelihood.observables), abs=1e-6)
    assert_exact_gradient(likelihood, point)


@pytest.mark.parametrize("options", [{}, {"data_scale": 1, "presample": 2}, {"initial_variance": 0.01}])
def test_gradient_and_smoother_without_a_closed_form_and_under_options(options):
    model = affine_model(observables=lambda before, now, p: {"rate": now.i}, **options).with_yields([2, 12])
    likelihood = simulated(model)
    assert_exact_gradient(likelihood, nearby(likelihood, 0))
    totals = bp.smooth(likelihood, {}).decomposition().T.groupby("observable").sum().T
    assert (totals - likelihood.observables).abs().max(axis=None) < 1e-9
    assert likelihood.state_space({}).level[-1] == pytest.approx(likelihood.curve({}, 12).slope[-1])


def test_gradient_through_the_steady_state(models):
    priors = {name: Prior("normal", 1, 1) for name in ("Dbar", "vs", "beta", "Gbar")}
    likelihood = simulated(models["F"].configure(priors=priors))
    assert_exact_gradient(likelihood, nearby(likelihood, 0))


@pytest.mark.parametrize("seed", [None, 1])
def test_the_smoother_splits_slopes_into_the_models_and_an_error(likelihoods, seed):
    likelihood = likelihoods["E"]
    smoothed, curve = bp.smooth(likelihood, {}, seed and np.random.default_rng(seed)), likelihood.curve({}, 40)
    assert tuple(smoothed.shocks) == likelihood.model.shocks
    fitted = curve.slope[39] + smoothed.arguments().sum(axis=2) @ curve.slope_loading[39]
    gap = likelihood.observables["slope_40"] - fitted - smoothed.measurement_errors["slope_40"]
    assert gap.abs().max() < 1e-9 and smoothed.measurement_errors["slope_40"].std() > 0.01


def test_slopes_without_data_change_nothing(fiscal, models, simulated_observables):
    blank = simulated_observables.reindex(columns=list(models["F"].observables))
    assert bp.Likelihood(models["F"], blank)({}) == bp.Likelihood(fiscal["published"], simulated_observables)({})


def test_yields_are_set_and_survive_variants_and_pickling(models, likelihoods):
    assert [models["F"].defaults[name] for name in ("slope_error_20", "rho_error")] == [0.5, 0.95]
    other = models["E"].with_yields([40, 8])
    assert list(other.observables)[3:] == ["slope_8", "slope_40"] and "slope_error_4" not in other.defaults
    assert other.defaults["slope_error_40"] == 0.08 and "rho_error" not in other.with_yields([]).defaults
    variant = models["E"].revise(name="the same", equations=lambda before, now, ahead, shock, p: [])
    assert bp.Likelihood(variant, likelihoods["E"].observables)({}) == likelihoods["E"]({})
    assert pickle.loads(pickle.dumps(likelihoods["E"]))({}) == likelihoods["E"]({})


def test_mistakes_are_named(models, likelihoods):
    without_discount = affine_model()
    without_discount.discount = None
    with pytest.raises(bp.InputError, match="discount factor"):
        without_discount.with_yields([4])
    with pytest.raises(bp.InputError, match="maturity of 1 "):
        models["E"].with_yields([1])
    with pytest.raises(bp.InputError, match="already uses the name 'slope_4'"):
        affine_model(observables=lambda before, now, p: {"slope_4": now.i}).with_yields([4])
    with pytest.raises(bp.SolutionError, match="unit root in slope_4"):
        likelihoods["E"].explain({"rho_error": 1})
    data = likelihoods["E"].observables
    assert bp.check_model(models["E"], data) == []
    fractions = data.assign(**data[SLOPES] / 100)
    with pytest.warns(bp.BondpremiaWarning, match="look like fractions"):
        bp.Likelihood(models["E"], fractions)
    with pytest.raises(bp.InputError, match="look like fractions"):
        bp.check_model(models["E"], fractions)


def test_large_risk_is_warned_of_with_its_share(models):
    draws = pd.DataFrame(
        [{"risk_aversion": 60, "rho_belief": 0.983}] * 3 + [{"risk_aversion": 3000, "rho_belief": 0.999}]
    )
    accuracy = yield_accuracy(models["E"], draws)
    assert list(accuracy.trusted) == list(~accuracy.omits_much) == [True, True, True, False]
    with pytest.warns(bp.BondpremiaWarning, match="25.0% of 4 draws") as caught:
        warn_of_yields(models["E"], draws)
    assert len(caught) == 2


def test_both_samplers_and_the_evidence_agree_with_quadrature():
    model = affine_model().with_yields([40])
    likelihood = simulated(
        model.configure(fixed={name: model.defaults[name] for name in model.priors if name != "price"})
    )
    grid, mode, checkpoints = np.linspace(0.05, 0.15, 201), bp.find_mode(likelihood, starts=1), {}
    kernel = np.exp([likelihood([x]) - mode.log_likelihood for x in grid]) * stats.norm(0.1, 0.01).pdf(grid)
    for sample, draws in ((bp.sample_nuts, 500), (bp.sample_metropolis, 2000)):
        trace = sample(likelihood, mode, draws=draws, tune=200, chains=2, checkpoints=checkpoints)
        summary = bp.convergence(trace).table.loc["price"]
        assert summary["mean"] == pytest.approx(np.average(grid, weights=kernel), abs=4 * summary["mcse"])
    assert sample(likelihood, mode, draws=draws, tune=200, chains=2, checkpoints=checkpoints).attrs["resumed"]
    expected = mode.log_likelihood + np.log(np.trapezoid(kernel, grid))
    assert bp.log_evidence(likelihood, mode, trace).laplace == pytest.approx(expected, abs=1e-3)
