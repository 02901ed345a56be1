import json

import pytest
from pytest import approx


def test_json_holds_the_default_crunch(cli):
    code, out, err = cli("crunch", "--json")
    found = json.loads(out)
    assert (code, err) == (0, "")
    assert len(found["output_path"]) == len(found["yield_path"]) == len(found["paths"]["wealth_gini"]) == 200
    assert found["output_path"][0] == approx(-1.001, abs=0.015)
    assert found["yield_path"][3] == approx(-1.88, abs=0.06)
    assert found["welfare"]["path"]["total"] == approx(-2.30, abs=0.15)


def test_tables_with_transfers_and_long_debt(cli):
    code, out, _ = cli("crunch", "--transfers", "--set", "M=3", "--set", "grid_points=200")
    assert code == 0
    assert "Output is lowest in quarter 1, at -0.80%, and the yield in quarter 5" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--set", "G=3", "--set", "grid_points=100"), "shortest feasible tightening is 5 quarters"),
        (("--set", "duration=long"), "must be a finite number"),
        (("--reading", "book"), "market, face"),
    ],
)
def test_mistakes_exit_with_one_message(cli, arguments, message):
    code, out, err = cli("crunch", "--json", *arguments)
    assert (code, out) == (2, "")
    assert message in err and err.count("\n") == 1
