import json

import pytest

from bondpremia_pipeline.store.estimate import MODEL
from bondpremia_pipeline.store.files import write_frame, write_json
from bondpremia_pipeline.store.processed import OBSERVABLES

OWN_MODEL = """
import bondpremia as bp
model = bp.Model(
    name="../../elsewhere",
    variables=["x"],
    shocks=["x"],
    parameters=[bp.Parameter("rho", 0.5)],
    equations=lambda before, now, ahead, shock, p: [bp.Equation("law", now.x, p.rho * before.x + shock.x)],
    steady_state=lambda p: {"x": 0},
)
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_bare_command_takes_the_embedded_data(cli, tmp_path):
    with pytest.warns(UserWarning, match="are not estimated"):
        code, out, _ = cli("export-dynare", "--set", "b=0.8")
    text = (tmp_path / "fiscal.mod").read_text()
    assert (code, [path.name for path in tmp_path.iterdir()]) == (0, ["fiscal.mod"])
    assert "embedded data" in out
    assert "habit, 0.8, 0.0, 1.0, beta_pdf, 0.6, 0.05;" in text
    assert "varobs consumption_obs inflation_obs short_rate_obs spending_obs;" in text
    assert "rho_tax," not in text


def test_a_run_gives_its_priors_and_data(cli, tmp_path, simulated_observables):
    choices = {"model": "fiscal", "pricing": "calvo", "tax_observable": "ratio", "measurement_error": {"tax": 0.1}}
    priors = {"habit": {"family": "normal", "mean": 0.7, "sd": 0.1}}
    write_json(tmp_path / "run" / MODEL, choices | {"priors": priors, "fixed": {"calvo": 0.85}, "notes": []})
    write_frame(tmp_path / "run" / OBSERVABLES, simulated_observables)
    code, text, _ = cli("export-dynare", "--dir", "run", "-o", "-")
    assert code == 0
    for expected in ("calvo pricing", "normal_pdf, 0.7, 0.1;", "calvo = 0.85;", "0.001*noise_tax", "'1990Q1'"):
        assert expected in text
    assert "calvo, 0.85" not in text


def test_a_model_does_not_choose_where_it_is_written(cli, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_MODEL)
    code, out, _ = cli("export-dynare", "--model", "mine.py", "--json")
    assert (code, json.loads(out)["file"], json.loads(out)["names"]["shock"]) == (0, "own_model.mod", {"x": "u_x"})
    assert "x = x(-1)*rho + u_x;" in (tmp_path / "own_model.mod").read_text()


def test_the_ladder_takes_its_length_like_a_parameter(cli):
    code, text, _ = cli("export-dynare", "--model", "ladder", "--set", "I=3", "-o", "-")
    assert (code, "price_3" in text, "price_4" in text, "estimation" in text) == (0, True, False, False)


def test_a_point_without_a_solution_is_written_with_a_warning(cli, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_MODEL)
    with pytest.warns(UserWarning, match="Dynare will stop"):
        assert cli("export-dynare", "--model", "mine.py", "--set", "rho=1.1")[0] == 0
    assert "rho = 1.1;" in (tmp_path / "own_model.mod").read_text()


@pytest.mark.filterwarnings("ignore:There are no data")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "habitt=0.8"], "Did you mean 'habit'"),
        (["--pricing", "rotemberg"], "Unknown pricing"),
        (["--order", "4"], "1, 2 or 3"),
        (["--model", "absent.py"], "absent.py"),
        (["--model", "ladder", "--pricing", "calvo"], "--pricing does not apply to this model"),
        (["--dir", "absent"], "holds no run"),
        (["-o", "my-model.mod"], "Dynare cannot run"),
        (["-o", "params.yaml"], "Dynare cannot run"),
    ],
)
def test_a_mistake_leaves_the_earlier_file(cli, tmp_path, arguments, message):
    (tmp_path / "fiscal.mod").write_text("earlier")
    code, _, error = cli("export-dynare", *arguments)
    assert code == 2
    assert message in error
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
