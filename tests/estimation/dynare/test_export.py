"""The exported file, as text and in Dynare itself."""

import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import bondpremia as bp
from bondpremia.dynare.export import dynare_file
from bondpremia.dynare.reserved import RESERVED
from bondpremia.dynare.syntax import Names, plain_text
from bondpremia.inference.priors import JointPrior
from bondpremia.models.ladder import ladder_model
from bondpremia.perturbation.language.symbols import symbol

octave = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "octave.py"))
needs_dynare = pytest.mark.skipif(not octave["has_dynare"](), reason="needs Dynare and Octave")
AWKWARD = 'it\'s */ @{1+1}\n@#include "x" % // ]; end;'
SIGMA = "\N{GREEK SMALL LETTER SIGMA}"


def in_dynare(model, data, points, shocks, **options):
    """At each point: Dynare's log likelihood, log prior and third-order paths of the reported variables."""
    exported = dynare_file(model, data, order=3, **options)
    script = f"""
    {octave["POSTERIOR"]}
    for k = 1:rows(given.points)
        x = given.points(k, :)';
        out.prior(k) = log_prior(x);
        out.likelihood(k) = -minus_posterior(x) - out.prior(k);
    end
    {octave["THIRD_ORDER"]}
    for k = 1:rows(given.points)
        M = set_all_parameters(given.points(k, :)', estim_params_, M_);
        out.paths(k, :, :) = pruned_path(M, third_order(M), given.shocks);
    end
    """
    noise = np.zeros((len(shocks), sum(kind == "noise" for kind, _ in exported.names)))
    out = octave["run_dynare"](exported.text, script, points=points, shocks=np.hstack([shocks, noise]))
    reported = {name: new for (kind, name), new in exported.names.items() if kind == "reported"}
    paths = [pd.DataFrame(path, columns=out["names"])[list(reported.values())] for path in out["paths"]]
    return out["likelihood"], out["prior"], [path.set_axis(list(reported), axis=1) for path in paths]


def assert_same_as_dynare(model, data, points, **options):
    shocks = np.random.default_rng(5).standard_normal((40, len(model.shocks)))
    likelihoods, priors, paths = in_dynare(model, data, points, shocks, **options)
    likelihood = bp.Likelihood(model, data)
    np.testing.assert_allclose(likelihoods, [likelihood(point) for point in points], rtol=0, atol=1e-5)
    np.testing.assert_allclose(priors, JointPrior(model.priors).log_density(points), rtol=0, atol=1e-6)
    for point, path in zip(points, paths, strict=True):
        ours = bp.solve(model, likelihood.parameters(point), order=3, warn=False).simulate(shocks, list(path))
        np.testing.assert_allclose(path, ours, rtol=0, atol=1e-6)


@needs_dynare
@pytest.mark.parametrize("pricing", ["published", "calvo"])
def test_the_fiscal_model_at_random_points(fiscal, simulated_observables, reference, pricing):
    model, data = fiscal[pricing], simulated_observables.copy()
    if pricing == "calvo":
        model = model.configure(measurement_error={"inflation": 0.2})
        data.iloc[3:9, 1] = data.iloc[20] = np.nan
    posterior = reference(f"fiscal_posterior_{pricing}", index_col="parameter").loc[list(model.priors)]
    draws = np.random.default_rng(2).uniform(-0.5, 0.5, (3, len(posterior)))
    assert_same_as_dynare(model, data, posterior["mean"].to_numpy() + draws * posterior["sd"].to_numpy(), longest=4)


@needs_dynare
def test_the_table_of_moments_of_the_ladder_is_ours():
    model = ladder_model(6)
    script = "out.mean = oo_.mean; out.sd = sqrt(diag(oo_.var));"
    out, solution = octave["run_dynare"](dynare_file(model).text, script), bp.solve(model, order=2, warn=False)
    np.testing.assert_allclose(out["mean"], solution.mean(list(model.reported)), rtol=0, atol=1e-6)
    np.testing.assert_allclose(out["sd"], solution.sd(list(model.reported)), rtol=0, atol=1e-6)


def awkward_model():
    """Keywords and Greek as names, marks in its text, a guessed steady state, and an estimated measurement error."""
    return bp.Model(
        name=AWKWARD,
        variables=["end", "log", "Data"],
        shocks=["end"],
        parameters=[
            bp.Parameter("periods", 0.7, prior=bp.Prior("uniform", 0.5, 0.25)),
            bp.Parameter(SIGMA, 0.02, prior=bp.Prior("inverse_gamma", 0.02, 0.01), lower=0),
            bp.Parameter("zeros", 0.3, prior=bp.Prior("gamma", 0.3, 0.1)),
            bp.Parameter("discount", 0.95),
            bp.Parameter("for", 2.0),
            bp.Parameter("M_", 1.5),
        ],
        equations=lambda before, now, ahead, shock, p: [
            bp.Equation(AWKWARD, now.end, p.periods * before.end + p[SIGMA] * shock.end),
            bp.Equation(AWKWARD, now.log**0.5, p.M_ * bp.exp(now.end) / bp.steady(now.log)),
            bp.Equation("", now.Data, p.discount * (ahead.log / now.log) ** -p["for"] * (1 + ahead.Data / 2)),
        ],
        steady_state_guess={"end": 0, "log": 1, "Data": 1},
        reported=lambda before, now, p: {AWKWARD: now.Data / before.log, "log": now.log, "10 years": now.end**2},
        observables=lambda before, now, p: {"end": now.end, AWKWARD: bp.log(now.log / before.log)},
        measurement_error={AWKWARD: "zeros"},
    )


@needs_dynare
def test_a_model_with_awkward_names():
    data = pd.DataFrame(np.random.default_rng(0).standard_normal((30, 2)), columns=["end", AWKWARD])
    assert_same_as_dynare(awkward_model(), data, np.array([[0.7, 0.02, 0.3], [0.4, 0.01, 0.5]]))


@needs_dynare
def test_dynare_finds_our_mode_and_samples():
    generator = np.random.default_rng(0)
    end = lfilter([2], [1, -0.7], generator.standard_normal(60))
    data = pd.DataFrame({"end": end, AWKWARD: 2 * np.diff(end, prepend=0) + 0.3 * generator.standard_normal(60)})
    script = "out.mode = cell2mat(struct2cell(oo_.posterior_mode.parameters)); out.draws = options_.mh_replic;"
    out = octave["run_dynare"](dynare_file(awkward_model(), data).text, script, 200, "-Ddraws=40")
    ours = bp.find_mode(bp.Likelihood(awkward_model(), data), starts=1).parameters
    np.testing.assert_allclose(out["mode"], ours, rtol=0.02)
    assert out["draws"] == 40


def test_third_order_excess_return_under_calvo(fiscal, reference):
    """The column of fiscal_paths.csv carries 5e-6 of rounding error from Dynare's 80 bond variables; this has none."""
    paths = bp.solve(fiscal["calvo"], order=3, warn=False).simulate(reference("fiscal_shocks"))
    expected = reference("fiscal_calvo_excess_return")["excess_return"]
    np.testing.assert_allclose(paths["excess_return"], expected, rtol=0, atol=1e-6)


def test_text_stays_text():
    text = dynare_file(awkward_model()).text
    assert text.isascii()
    assert not re.search(r'[@%"]|\*/', text)
    assert all(re.fullmatch(r" *\[name='[^']*'\]", line) for line in text.splitlines() if "'" in line)


@given(st.lists(st.text(max_size=60) | st.sampled_from([*sorted(RESERVED), "a", "a_variable"]), max_size=12))
def test_any_names_become_valid_and_distinct(originals):
    names = Names()
    chosen = [names.add(kind, name) for name in originals for kind in ("variable", "parameter")]
    assert len(set(chosen)) == len(chosen)
    assert all(re.fullmatch(r"[A-Za-z]\w{0,54}", name, re.ASCII) and name.lower() not in RESERVED for name in chosen)
    assert all(re.fullmatch(r"[\w .,:()=+-]*", plain_text(name), re.ASCII) for name in originals)


LEAVES = st.sampled_from([symbol("now", "x"), symbol("p", "a"), sympy.Rational(-1, 2), sympy.Float(1 / 3), sympy.E])
OPERATIONS = (sympy.Add, sympy.Mul, lambda a, b: a / (2 + b**2), lambda a, b: (1 + a**2) ** -b, lambda a, b: a - b)


@given(
    st.recursive(LEAVES, lambda e: st.builds(lambda f, a, b: f(a, b), st.sampled_from(OPERATIONS), e, e), max_leaves=6)
)
def test_a_formula_keeps_its_value(expression):
    names = Names()
    names.add("variable", "x"), names.add("parameter", "a")
    printed = sympy.sympify(names.formula(expression)).subs({"x": 0.7, "a": 1.3})
    expected = expression.subs({symbol("now", "x"): 0.7, symbol("p", "a"): 1.3})
    assert float(printed) == pytest.approx(float(expected), rel=1e-12, abs=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"order": 4}, "1, 2 or 3"), ({"longest": -1}, "out of range"), ({"longest": 4}, "cannot price bonds")],
)
def test_what_cannot_be_exported_is_refused(options, message):
    with pytest.raises(bp.InputError, match=message):
        dynare_file(awkward_model(), **options)
