"""A user's model file: the code of docs/own-model.md at work, and what is said of a file with a mistake."""

import json
import multiprocessing
import os
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

import bondpremia as bp
from bondpremia_pipeline.models.python_file import load_model_file
from bondpremia_pipeline.store.estimate import Estimate

OPTIONS = ("--set", "model=mine.py", "--set", "data.source=embedded", "--set", "compute.workers=1")


@pytest.fixture(scope="module")
def page(checkout):
    blocks = re.findall(r"```python\n(.*?)```", (checkout / "docs" / "own-model.md").read_text("utf-8"), re.DOTALL)
    return dict(zip(("example", "guess", "revision"), blocks, strict=True))


def written(folder, code):
    (folder / "mine.py").write_text(code, encoding="utf-8")
    return folder / "mine.py"


def with_guess(page):
    return page["guess"] + page["example"].replace("steady_state=steady_state", "steady_state_guess=steady_state_guess")


def test_the_page_shows_the_example_file(page, checkout):
    assert page["example"] == (checkout / "examples" / "new_keynesian.py").read_text("utf-8")


def test_the_example_has_the_textbook_response_to_a_policy_shock(page, tmp_path):
    model = load_model_file(written(tmp_path, page["example"]))
    impact = bp.solve(model, {"rate_smoothing": 0}).process().impulse_response("rate", 1).iloc[0]
    slope = (6 - 1) / 60 * (2 + 1)
    gap = -0.0025 / (2 + slope * 1.7)
    assert (impact["output"] / (5 / 6) ** (1 / 3), impact["inflation"]) == pytest.approx((gap, slope * gap))


def test_the_example_is_estimated_priced_and_regressed_on_the_embedded_data(page, cli, tmp_path):
    written(tmp_path, page["example"])
    short = ("--profile", "quick", "--set", "nuts.chains=2", "--set", "nuts.draws=60", "--set", "premium.draws=10")
    code, _, err = cli("run", "premium", "model_regressions", "--dir", tmp_path, *OPTIONS, *short)
    assert code == 0, err
    estimate = Estimate(tmp_path)
    draws = estimate.draws()
    assert estimate.choices["notes"] == []
    assert ((draws.mean() - pd.Series(estimate.mode)).abs() < 2 * draws.std()).all()
    premium = json.loads((tmp_path / "data/results/premium/summary.json").read_text())["premium_bp"]
    at_mode = bp.solve(estimate.model, estimate.mode, order=2).yield_curve(40).mean()["term_premium"][40]
    assert premium["mode"] == pytest.approx(100 * at_mode)

    guessed = bp.Likelihood(load_model_file(written(tmp_path, with_guess(page))), estimate.observables)
    for theta in draws[guessed.names].to_numpy():
        expected = np.hstack(estimate.likelihood.value_and_gradient(theta))
        assert np.hstack(guessed.value_and_gradient(theta)) == pytest.approx(expected, rel=1e-7, abs=1e-6)


def test_the_revised_rule_nests_the_fiscal_model(page, tmp_path, fiscal, simulated_observables):
    variant = bp.Likelihood(load_model_file(written(tmp_path, page["revision"])), simulated_observables)
    assert variant({}) == pytest.approx(bp.Likelihood(fiscal["published"], simulated_observables)({}), abs=1e-7)
    assert abs(variant({"rate_growth": 0.5}) - variant({})) > 0.01


def test_a_run_goes_by_the_model_that_was_built(page, cli, tmp_path):
    side = tmp_path / "beta.txt"
    code = page["example"].replace('0.99, "beta"', f'float(open({str(side)!r}).read()), "beta"')

    def reruns(beta, code):
        side.write_text(beta)
        written(tmp_path, code)
        return "mode: done" in cli("run", "mode", "--dir", tmp_path, *OPTIONS, "--set", "mode.starts=1")[2]

    assert [reruns("0.99", code), reruns("0.99", f"# A remark.\n{code}"), reruns("0.98", code)] == [True, False, True]
    side.write_text("0.97")
    with pytest.raises(bp.InputError, match="has changed since the stage `model` read it"):
        Estimate(tmp_path).model_with()


def test_the_single_commands_take_a_model_file(page, cli, tmp_path, simulated_observables):
    path = written(tmp_path, page["example"])
    model, data, shocks = load_model_file(path), tmp_path / "data.csv", tmp_path / "shocks.csv"
    simulated_observables.to_csv(data)
    pd.DataFrame(np.eye(4, 3), columns=model.shocks).to_csv(shocks, index=False)

    def printed(*arguments):
        return json.loads(cli(*arguments, "--model", path, "--set", "price_cost=40", "--json")[1])

    point = {"price_cost": 40}
    solution = bp.solve(model, point)
    assert printed("loglik", data)["loglik"] == pytest.approx(bp.Likelihood(model, simulated_observables)(point))
    assert printed("moments")["sd"] == pytest.approx(solution.sd().to_dict())
    response = solution.process().impulse_response("rate", 5)["output"]
    assert printed("irf", "--shock", "rate", "--horizon", 5)["rate"]["output"] == pytest.approx(list(response))
    assert printed("simulate", "--shocks", shocks, "--order", 1)["technology"][:2] == pytest.approx([0.01, 0.009])
    assert "--pricing does not apply" in cli("moments", "--model", path, "--pricing", "calvo")[2]
    assert "rate_3" in cli("irf", "--model", "ladder", "--set", "length=3")[1]


def test_a_spawned_worker_needs_no_model_file(page, tmp_path):
    path = written(tmp_path, page["example"])
    model, draws = load_model_file(path), pd.DataFrame({"risk_aversion": [1.5, 3]})
    here = bp.premium_density(model, draws, 4).premium
    path.unlink()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        pd.testing.assert_frame_equal(bp.premium_density(model, draws, 4, executor).premium, here)


def test_the_last_check_is_reached_with_nothing_compiled(page, tmp_path):
    written(tmp_path, with_guess(page).replace("4 * now.rate", "400 * now.rate"))
    command = [sys.executable, "-c", "from bondpremia_pipeline.cli import main; main()", "run", *OPTIONS]
    environment = os.environ | {"BONDPREMIA_CACHE": str(tmp_path / "cache")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert "Error: The scale of 'short_rate' is far from the model's" in done.stderr
    assert not list(tmp_path.glob("cache/kernels/*"))


def test_own_observables_with_measurement_error_from_the_settings(page, cli, tmp_path):
    written(tmp_path, page["example"].replace('"short_rate": 4', '"hours": log(now.output), "bill": 4'))
    values = 2 * np.random.default_rng(0).standard_normal((40, 4))
    quarters = pd.period_range("1990Q1", periods=40, freq="Q", name="quarter")
    pd.DataFrame(values, quarters, ["Bill", "hours", "consumption", "inflation"]).to_csv(tmp_path / "mine.csv")
    arguments = ("run", "model", "--dir", tmp_path, *OPTIONS)
    assert "The model observes 'hours'" in cli(*arguments)[2]
    arguments += ("--set", "data.observables=mine.csv")
    assert "cannot move consumption, hours independently" in cli(*arguments)[2]
    assert cli(*arguments, "--set", "measurement_error.hours=0.5")[0] == 0
    assert Estimate(tmp_path).likelihood.state_space({}).noise.tolist() == pytest.approx([0, 1, 0.5, 0])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def steady_state(p):", "def steady_state(p)", "SyntaxError: expected ':'"),
        ("    hours = now.output", "      hours = now.output", "SyntaxError: unindent"),
        ("ahead.consumption / now", "consumption / now", "NameError: name 'consumption' is not defined. Variables"),
        ("before.demand", "before.demnad", "Unknown variable 'demnad'. Did you mean 'demand'?"),
        ('Prior("gamma", 60, 20)', 'Prior("beta", 60, 20)', "A beta prior needs"),
        ("import bondpremia as bp", "import my_other_file", "ModuleNotFoundError"),
        ("persistence = Prior", "persistence = 1 / 0 + Prior", "ZeroDivisionError"),
        ("persistence = Prior", "raise SystemExit(1); Prior", "SystemExit"),
        ("persistence = Prior", "import json; json.loads('?'); Prior", "JSONDecodeError"),
        ("persistence = Prior", "eval('1 +'); Prior", "SyntaxError"),
        ("model = bp.Model(", "model = bp.Model(shock=1,", "unexpected keyword argument 'shock'"),
    ],
)
def test_an_error_in_the_file_gives_one_message_with_its_line(page, tmp_path, old, new, message):
    line = page["example"].partition(old)[0].count("\n") + 1
    path = written(tmp_path, page["example"].replace(old, new))
    with pytest.raises(bp.InputError) as raised:
        load_model_file(path)
    assert str(raised.value).startswith(f"{path}, line {line}: ")
    assert message in str(raised.value)
    assert "\n" not in str(raised.value)


def test_files_that_hold_no_usable_model(page, tmp_path):
    subclass = page["example"].replace("model = bp.Model(", "class Mine(bp.Model): ...\nmodel = Mine(")
    for content, message in (
        (b"x = 1", "does not define `model`"),
        (page["example"].encode("utf-16"), "UTF-8"),
        (b"# caf\xe9\nname = '\xe9'", "UTF-8"),
        (subclass.encode(), "cannot be sent to workers"),
    ):
        (tmp_path / "mine.py").write_bytes(content)
        with pytest.raises(bp.InputError, match=message):
            load_model_file(tmp_path / "mine.py")
    with pytest.raises(bp.InputError, match="There is no model file"):
        load_model_file(tmp_path / "other.py")
    with pytest.raises(bp.InputError, match="not a Python file or a Dynare file"):
        load_model_file((tmp_path / "mine.py").rename(tmp_path / "mine.txt"))


def test_a_file_as_windows_saves_it(page, tmp_path):
    (tmp_path / "mine.py").write_text(page["example"], encoding="utf-8-sig", newline="\r\n")
    assert load_model_file(tmp_path / "mine.py").name == "New Keynesian"
