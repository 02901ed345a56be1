"""What a file means: its model against closed forms, and against Dynare where that is installed."""

import pickle
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bondpremia as bp
from bondpremia.dynare.study import read_study
from bondpremia.inference.priors import JointPrior

CHECKOUT = Path(__file__).parents[3]
EXAMPLE = CHECKOUT / "examples/sticky_prices.mod"
DISCOUNT = "beta*lam(+1)/lam/pi(+1)"
needs_dynare = pytest.mark.skipif(
    not runpy.run_path(str(CHECKOUT / "benchmarks/octave.py"))["has_dynare"](), reason="needs Dynare and Octave"
)


def with_ar(equation, more=""):
    return f"""var z y; varexo e; parameters rho; rho = 0.5;
    model; y = rho*y(-1) + e; {equation}; end; shocks; var e; stderr 0.1; end; {more}"""


def response(model, name="z", periods=8):
    return bp.solve(model).process().impulse_response("e", periods)[name].to_numpy()


@settings(max_examples=15)
@given(st.integers(-5, 5), st.integers(-3, 2), st.integers(0, 3))
def test_leads_and_lags_of_any_length(tmp_path_factory, shift, shock_shift, delay):
    path = tmp_path_factory.mktemp("shift") / "m.mod"
    path.write_text(with_ar(f"z = y({shift:+}) + e({shock_shift}) + EXPECTATION(-{delay})(y(+1))"))
    model, t = bp.read_dynare(path), np.arange(8)
    expected = 0.5 ** (t + shift) * (t + shift >= 0) + (t == -shock_shift) + 0.5 ** (t + 1) * (t >= delay)
    np.testing.assert_allclose(response(model), 0.1 * expected, atol=1e-12)
    assert list(model.reported) == ["z", "y"]


def test_a_long_lead_inside_a_nonlinear_term_keeps_its_risk(read):
    solution = bp.solve(read(with_ar("z = 2*exp(y(+3) + e(+2))*exp(y(+1))")).model, order=2, warn=False)
    variance = 0.01 * (1 + 1.5**2 + 1.25**2)  # of the three shocks to come
    assert solution.process().risk_correction()["z"] == pytest.approx(variance)


def test_the_functions(read):
    terms = (
        "sqrt(4 + y) + ln(2 + y) + normcdf(y, 1, 2) + normpdf(1 + y) + erf(y) + abs(y - 3) + max(2*y + 1, 0) + diff(y)"
    )
    study = read(with_ar(f"z = {terms}"))
    slope = 1 / 4 + 1 / 2 + (np.exp(-1 / 8) / 2 - np.exp(-1 / 2)) / np.sqrt(2 * np.pi) + 2 / np.sqrt(np.pi) - 1 + 2 + 1
    assert response(study.model)[0] == pytest.approx(0.1 * slope)
    assert "kink" in study.notes[0]


def test_predetermined_variables_python_s_keywords_and_equations_without_a_right_side(read):
    model = read(
        """var lambda; varexo e; parameters in; in = 0.8; predetermined_variables lambda;
        model; lambda(+1) - in*lambda - e; end; shocks; var e = 4; end;"""
    ).model
    np.testing.assert_allclose(response(model, "lambda", 2), [2, 1.6])


def test_correlated_shocks_follow_cholesky_and_idle_ones_are_named(read):
    study = read(
        """var x y; varexo e u off unused; model; x = e + off; y = u; end;
        shocks; var u, e = 3; var e = 4; var u; stderr 3; var unused = 1; end;"""
    )
    process = bp.solve(study.model).process()
    np.testing.assert_allclose(process.covariance(), [[4, 3], [3, 9]])
    np.testing.assert_allclose(process.impulse_response("e", 1), [[2, 1.5]])
    assert study.model.defaults == {"stderr_u": 3, "stderr_e": 2}
    assert "left out: off, unused" in study.notes[0]


def test_a_shock_s_steady_state_comes_from_initval(read):
    assert bp.solve(read("<AR>initval; e = 1; end;").model).mean()["y"] == pytest.approx(2)


def test_the_model_is_the_state_at_the_first_command(read):
    study = read("<AR>stoch_simul(irf=12, nograph, order=3) y;\nrho = 0.9;\nanything(1)\nestimation(diffuse_filter);")
    assert study.model.defaults["rho"] == 0.5
    assert (study.is_linear, study.order, study.options) == (True, 1, {"irf": 12, "nograph": True, "order": 3})
    assert "parameter values (line 6), MATLAB code (line 7), `estimation` (line 8)" in study.notes[0]
    with pytest.warns(bp.BondpremiaWarning, match="passed over"):
        bp.read_dynare(study.files[0])


def test_a_steady_state_script_needs_the_values_that_dynare_saves(read, tmp_path):
    (tmp_path / "m_steadystate.m").write_text("function ys = m_steadystate")
    text = "var y; varexo e; parameters b; model; y^2 = b + e; end; shocks; var e = 1; end;\n{}stoch_simul;"
    with pytest.raises(bp.InputError, match=r"line 2: .*m_steadystate\.m.*save_params_and_steady_state"):
        read(text.format(""))
    (tmp_path / "steady.txt").write_text("b 9\ny -3\ne 0\n")
    study = read(text.format("steady; save_params_and_steady_state('steady.txt');"))
    assert bp.solve(study.model).mean()["y"] == pytest.approx(-3)
    assert "do not follow estimated parameters" in study.notes[0]


def test_a_rounded_steady_state_is_refined(read):
    study = read(
        "var y; varexo e; model; y^2 = 2 + e; end; steady_state_model; y = 1.414214; end; shocks; var e = 1; end;"
    )
    assert bp.solve(study.model).mean()["y"] == pytest.approx(2**0.5, abs=1e-12)
    assert "only starts a search" in study.notes[0]


def test_a_parameter_that_the_steady_state_sets_follows_every_draw():
    study = read_study(EXAMPLE)
    assert "chi" not in study.model.defaults
    assert bp.solve(study.model, {"h": 0.3}).mean()["y"] == pytest.approx(1)
    likelihood = bp.Likelihood(study.model, study.observables())
    slope = (likelihood({"h": 0.6 + 1e-6}) - likelihood({"h": 0.6 - 1e-6})) / 2e-6
    assert likelihood.value_and_gradient({})[1][likelihood.names.index("h")] == pytest.approx(slope, rel=1e-6)


def test_the_discount_factor_prices_bonds():
    model = pickle.loads(pickle.dumps(bp.read_dynare(EXAMPLE, discount=DISCOUNT, policy_shock="e_r")))
    solution = bp.solve(model, order=3)
    shocks = np.random.default_rng(0).standard_normal((20, 3))
    np.testing.assert_allclose(solution.yield_curve(4).simulate(shocks)[1], solution.simulate(shocks)["rate"])
    # The same factor, with lags and a local variable.
    habits = "beta*exp(d(+1) - d)*((c(+1) - h*c)/(c - h*c(-1)))^(-sigma)/next_gap/pi_bar"
    other = bp.solve(bp.read_dynare(EXAMPLE, discount=habits), order=3)
    pd.testing.assert_frame_equal(other.yield_curve(40).mean(), solution.yield_curve(40).mean(), atol=1e-9)
    assert bp.premium_density(model, pd.DataFrame([model.defaults])).premium["sd_bp"].iloc[0] > 0


def test_a_linear_model_s_premium_is_said_to_be_constant(read):
    study = read("<AR>", discount="0.99*exp(-y(+1))")
    assert "can only be constant" in study.notes[0]
    curve = bp.solve(study.model, order=3).yield_curve(2)
    assert curve.mean()["term_premium"][2] == pytest.approx(-200 * 0.5 * 0.01)
    assert curve.sd()["term_premium"][2] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"discount": "beta*y(+1)"}, "discount factor .* 'beta' is not declared"),
        ({"discount": "exp(y(+2))"}, "more than one period ahead"),
        ({"discount": "rho*("}, "ends too early"),
        ({"policy_shock": "ee"}, "Did you mean 'e'"),
    ],
)
def test_mistakes_in_the_arguments(read, arguments, message):
    with pytest.raises(bp.InputError, match=message):
        read("<AR>", **arguments)


def assert_reads_back(model, data, folder):
    exported = bp.dynare_file(model, data, order=3, longest=4 if model.discount is not None else 0)
    (folder / "exported.mod").write_text(exported.text)
    study, new = read_study(folder / "exported.mod"), exported.names
    assert {new["parameter", name]: x for name, x in model.defaults.items()} == study.model.defaults
    for name, prior in model.priors.items():
        read = study.model.priors[new["parameter", name]]
        assert (read.family, read.mean, read.sd, read.support) == (prior.family, prior.mean, prior.sd, prior.support)
    shocks = pd.DataFrame(np.random.default_rng(0).standard_normal((12, len(model.shocks))), columns=model.shocks)
    renamed = shocks.rename(columns=lambda name: new["shock", name]).reindex(columns=study.model.shocks, fill_value=0)
    ours = bp.solve(model, order=3, warn=False).simulate(shocks, list(model.reported))
    again = bp.solve(study.model, order=3, warn=False).simulate(renamed, [new["reported", name] for name in ours])
    np.testing.assert_allclose(again, ours, rtol=1e-7, atol=1e-7)
    if data is not None:
        assert bp.Likelihood(study.model, study.observables())({}) == pytest.approx(bp.Likelihood(model, data)({}))


@pytest.mark.parametrize("name", ["published", "calvo", "ladder", "epstein_zin", "python", "mod"])
def test_every_export_reads_back_as_the_same_model(fiscal, simulated_observables, tmp_path, name):
    data = simulated_observables.copy()
    data.iloc[5, 1] = np.nan
    if name in fiscal:
        model = fiscal[name].configure(measurement_error={"inflation": 0.2})
    elif name == "python":
        model = runpy.run_path(str(CHECKOUT / "examples/new_keynesian.py"))["model"]
    elif name == "mod":
        model, data = bp.read_dynare(EXAMPLE, discount=DISCOUNT), read_study(EXAMPLE).observables()
    else:
        model, data = getattr(bp, f"{name}_model")(), None
    assert_reads_back(model, data, tmp_path)


EVERYTHING = """
@#define sectors = ["a", "b"]
var k c w z_a z_b; varexo e_a e_b; parameters alpha beta delta rho share bonus;
predetermined_variables k;
alpha = 0.3; beta = 0.98; rho = 0.8; share = 0.2; bonus = 0.3;
model;
  # r = alpha*exp(z_a(+1))*k(+1)^(alpha - 1) - delta;
  1/c = beta/c(+1)*(1 + r);
  k(+1) = exp(z_a)*k^alpha + (1 - delta)*k - c*exp(bonus*z_b);
  w = normcdf(z_b(+2) + e_a(+1))*c(+3)/STEADY_STATE(c) + EXPECTATION(-1)(c(+1)^2) + e_b(-2)*c(-3);
@#for s in sectors
  z_@{s} = rho*z_@{s}(-1) + e_@{s} + 0.2*e_@{s}(-1);
@#endfor
end;
steady_state_model;
  delta = share*(1/beta - 1)/(alpha - share); k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  c = k^alpha - delta*k; z_a = 0; z_b = 0; w = 0.5 + c^2;
end;
varobs c z_b;
shocks; var e_a; stderr 0.02; var e_b = 0.03^2; corr e_a, e_b = 0.4; var z_b; stderr 0.01; end;
"""
PRIORS = """estimated_params;
  rho, 0.7, 0.1, 0.95, beta_pdf, 0.6, 0.1, -0.5, 1; share, gamma_pdf, 0.2, 0.02, 0.1; alpha, uniform_pdf, , , 0.25, 0.4;
  bonus, 0.3, weibull_pdf, 0.4, 0.1; beta, normal_pdf, 0.98, 0.005; stderr e_a, inv_gamma2_pdf, 0.02, 0.01;
  stderr e_b, 0.04, inv_gamma_pdf, 0.03, inf, 0.01; corr e_b, e_a, 0.2, , , beta_pdf, 0, 0.3, -1, 1;
  stderr c, inv_gamma1_pdf, 0.02, 1;
end;
"""


@needs_dynare
@pytest.mark.parametrize(
    "ending",
    ["stoch_simul(order=3);", f"{PRIORS} estimation(datafile=data, first_obs=3, presample=2, lik_init=2);"],
    ids=["paths", "estimation"],
)
def test_against_dynare(tmp_path, monkeypatch, ending):
    monkeypatch.syspath_prepend(CHECKOUT / "benchmarks")
    benchmark, folder = runpy.run_path(str(CHECKOUT / "benchmarks/dynare_folder.py")), tmp_path / "files"
    folder.mkdir()
    (folder / "m.mod").write_text(EVERYTHING + ending)
    (folder / "data.m").write_text("t = (1:20)'; c = 1.2 + 0.05*sin(t); z_b = 0.03*cos(2*t); z_b(7) = NaN;")
    dynare = benchmark["dynare_answers"](folder / "m.mod", tmp_path, 600)
    assert ("log_likelihood" in dynare) == ("estimation" in ending), dynare
    result = benchmark["verdict"](folder / "m.mod", dynare)
    assert result["verdict"] == "agrees", result


def test_the_further_priors_and_the_filter_s_start_read_back(read, tmp_path):
    priors = PRIORS.replace("stderr c, inv_gamma1_pdf, 0.02, 1;", "")
    exact = EVERYTHING.replace("var z_b; stderr 0.01;", "")
    model = read(f"{exact}{priors} estimation(presample=2, lik_init=2);").model
    data = pd.DataFrame({"c": 1.2 + 0.05 * np.sin(np.arange(12)), "z_b": 0.03 * np.cos(np.arange(12))})
    assert_reads_back(model, data, tmp_path)


def test_debian_s_fs2000():
    path = Path("/usr/share/doc/dynare/examples/fs2000.mod")
    if not path.exists():
        pytest.skip("needs Debian's dynare-doc")
    study = read_study(path)
    point = np.array([study.model.defaults[name] for name in study.model.priors])
    assert bp.Likelihood(study.model, study.observables())(point) == pytest.approx(996.114947, abs=1e-4)
    assert JointPrior(study.model.priors).log_density(point) == pytest.approx(31.438189, abs=1e-4)
