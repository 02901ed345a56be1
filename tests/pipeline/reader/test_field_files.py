"""Files laid out as publishers lay them out, with invented numbers. cases.tsv gives each one's right result."""

import json
import re
import shlex
import warnings
from pathlib import Path

import pandas as pd
import pytest

import bondpremia as bp
from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia_pipeline.reader.tables import read_observables

FOLDER = Path(__file__).parents[2] / "reference" / "files"
CASES = pd.read_csv(FOLDER / "cases.tsv", sep="\t")


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(FOLDER)

    def run(command, name):
        with warnings.catch_warnings(record=True, action="always", category=BondpremiaWarning) as caught:
            code, out, err = cli(*shlex.split(command.format(name)), "--json")
        said = " ".join([*err.split(), *(str(warning.message) for warning in caught)]).replace(name, "")
        return None if code else json.loads(out), said

    return run


@pytest.mark.parametrize(("name", "command", "right"), CASES[CASES.command.str.startswith("regress")].values)
def test_regressions(run, name, command, right):
    result, said = run(command, name)
    kind, _, rest = right.split(" | ")[0].partition(" ")
    if kind == "told":
        assert re.search(rest, said)
    elif kind == "same":
        assert result == pytest.approx(run(command.partition(" --sheet")[0], rest.removeprefix("as "))[0], rel=1e-5)
    else:
        expected = {key: float(value) for key, value in re.findall(r"(\w+)=(\S+)", right)}
        assert result == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("command", "name", "message"),
    [
        ("regress fama-bliss {} --maturity 5", "five_sheets.xlsx", "'2. fwd curve'.*'4. spot curve'.*--sheet"),
        ("regress fama-bliss {} --maturity 5 --sheet '2. fwd curve'", "five_sheets.xlsx", "seem to be forward rates"),
        ("regress forward clean_daily.csv --maturity 5 --shocks {}", "surprise_sheets.xlsx", "--shocks-sheet"),
        ("regress forward clean_daily.csv --maturity 5 --shocks {}", "surprise_columns.csv", "'SP500'.*--shocks-col"),
        ("loglik {}", "observables_minus_99.csv", "line 12: -99"),
        ("loglik {}", "observables_in_basis_points.csv", "scale of 'consumption'"),
    ],
)
def test_what_is_said(run, command, name, message):
    assert re.search(message, run(command, name)[1])


@pytest.mark.parametrize("name", ["fred_qd", "r_write_table", "yyyyq", "transposed"])
def test_observables(name):
    expected = read_observables(FOLDER / "clean_observables.csv")
    pd.testing.assert_frame_equal(read_observables(FOLDER / f"{name}.csv"), expected)


def test_a_bad_cell_matters_only_in_a_column_that_is_used():
    path, expected = FOLDER / "unused_column.csv", read_observables(FOLDER / "clean_two_series.csv", None)
    pd.testing.assert_frame_equal(read_observables(path, ["dy", "pinfobs"]), expected)
    with pytest.warns(BondpremiaWarning, match="'unused' is left out.*line 5"):
        pd.testing.assert_frame_equal(read_observables(path, None), expected)
    with pytest.raises(InputError, match="line 5"):
        read_observables(path, ["dy", "unused"])


def test_an_observable_spliced_from_two_series():
    model = bp.Model(
        name="VAR",
        variables=["a", "b"],
        shocks=["a", "b"],
        parameters=[bp.Parameter("rho", 0.6, prior=bp.Prior("beta", 0.6, 0.1))],
        equations=lambda before, now, ahead, shock, p: [
            bp.Equation("a", now.a, p.rho * before.a + 0.007 * shock.a),
            bp.Equation("b", now.b, 0.5 * before.b + 0.3 * before.a + 0.007 * shock.b),
        ],
        steady_state=lambda p: {"a": 0, "b": 0},
        observables=lambda before, now, p: {"dy": now.a, "pinfobs": now.b, "pce": now.b},
    )
    likelihood = Likelihood(model, read_observables(FOLDER / "spliced.csv", list(model.observables)))
    assert likelihood({}) == pytest.approx(159.976381, abs=1e-6)
