import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import bondpremia as bp


@pytest.fixture
def observables_file(simulated_observables, tmp_path):
    simulated_observables.to_csv(tmp_path / "observables.csv")
    return tmp_path / "observables.csv"


def test_loglik(cli, fiscal, simulated_observables, observables_file):
    code, out, _ = cli("loglik", observables_file, "--gradient", "--json", "--pricing", "calvo", "--set", "b=0.8")
    likelihood, printed = bp.Likelihood(fiscal["calvo"], simulated_observables), json.loads(out)
    value, gradient = likelihood.value_and_gradient({"habit": 0.8})
    assert (code, printed["loglik"]) == (0, pytest.approx(value))
    assert printed["gradient"] == pytest.approx(dict(zip(likelihood.names, gradient, strict=True)))
    assert "34.025812" in cli("loglik", observables_file)[1]


def test_loglik_outside_the_prior_says_so(cli, observables_file):
    code, out, err = cli("loglik", observables_file, "--json", "--set", "habit=0")
    assert (code, json.loads(out)["logprior"]) == (0, None)
    assert "habit = 0 is outside its prior" in err


def test_moments(cli):
    printed = json.loads(cli("moments", "--json")[1])
    assert printed["mean"]["premium"] == pytest.approx(0.6758, abs=1e-4)
    assert printed["sd"]["inflation"] == pytest.approx(2.57, abs=0.005)
    assert printed["hp_sd"]["output"] == pytest.approx(0.0082, abs=5e-5)
    assert "term_premium_40" in cli("moments")[1]


def test_simulate(cli, checkout, reference):
    _, out, _ = cli("simulate", "--order", 3, "--shocks", checkout / "tests/reference/fiscal_shocks.csv")
    expected = reference("fiscal_paths").query("pricing == 'published' and order == 3").iloc[:, 2:]
    paths = pd.read_csv(io.StringIO(out))
    assert list(paths) == list(expected)
    np.testing.assert_allclose(paths, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["moments", "--set", "habbit=0.8"], "Did you mean 'habit'"),
        (["moments", "--set", "habit"], "NAME=VALUE"),
        (["moments", "--pricing", "calvoo"], "Did you mean 'calvo'"),
        (["moments", "--set", "ptB=0", "--set", "pGB=0", "--set", "pTB=0"], "explosive and loads on debt"),
        (["loglik", "nowhere.csv"], "Cannot read nowhere.csv"),
        (["run", "nutz"], "Did you mean 'nuts'"),
    ],
)
def test_a_mistake_exits_2_with_one_message(cli, arguments, message):
    code, out, err = cli(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_help_imports_nothing_heavy():
    script = "import sys, bondpremia_pipeline.cli; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_point_without_a_solution_names_what_was_set(cli):
    code, out, err = cli("moments", "--set", "b=1")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "You set habit = 1 (default 0.83)" in err
