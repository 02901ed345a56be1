"""What reruns, and what a failed run leaves behind."""

import errno
import json
import re
import shutil

import pytest

from bondpremia_pipeline.engine import workspace
from bondpremia_pipeline.engine.workspace import content_hash, locked, staged


@pytest.fixture
def run(cli, tmp_path):
    def up_to_the_mode(*pairs):
        settings = [word for pair in ("data.source=embedded", "compute.workers=1", *pairs) for word in ("--set", pair)]
        code, _, err = cli("run", "mode", "--dir", tmp_path, "--profile", "quick", *settings)
        return code, set(re.findall(r"(\w+): done", err)) - {"fetch", "model"}, err

    return up_to_the_mode


def test_only_what_depends_on_a_change_reruns(run, tmp_path):
    assert run()[:2] == (0, {"observables", "mode"})
    assert run()[1] == set()
    assert run("nuts.draws=50", "compute.workers=2")[1] == set()
    assert run("priors.habit.mean=0.7")[1] == {"mode"}
    assert run("sample.end=2000Q4")[1] == {"observables", "mode"}
    (tmp_path / "data/posterior/mode.json").write_text("{")
    assert run("sample.end=2000Q4")[1] == {"mode"}


def test_embedded_data_fix_what_they_cannot_inform(run, tmp_path):
    assert "no data on tax" in run("fixed.rho_tax=0.9", "priors.sT.sd=0.001")[2]
    choices, mode = (
        json.loads((tmp_path / f"data/{name}.json").read_text()) for name in ("processed/model", "posterior/mode")
    )
    assert (choices["fixed"]["rho_tax"], choices["fixed"]["tax_debt"], len(choices["fixed"])) == (0.9, 0.003, 7)
    assert choices["priors"] == {"sigma_transfer": {"family": "inverse_gamma", "mean": 0.005, "sd": 0.001}}
    assert len(mode["parameters"]) == 16


def test_mistakes_leave_earlier_results(run, tmp_path):
    run()
    before = content_hash(tmp_path, ["data"])
    for pairs, message in [
        (["nuts.drawz=5"], "Did you mean 'nuts.draws'"),
        (["fixed.habbit=0.5"], "Did you mean 'habit'"),
        (["priors.habit.sd=0.9"], "Correct priors.habit"),
        (["priors.beta.mean=0.99"], "'discount_factor' is calibrated"),
        (["fixed.habit=0.5", "priors.b.mean=0.5"], "both fixed and given a prior"),
        (["sample.end=2030Q1"], "outside the range"),
    ]:
        code, _, err = run(*pairs)
        assert (code, err.count("Error:")) == (2, 1)
        assert message in err
        assert content_hash(tmp_path, ["data"]) == before


def test_a_model_that_explodes_everywhere_is_explained(run, tmp_path):
    run()
    before = content_hash(tmp_path, ["data/posterior"])
    code, _, err = run("fixed.rho_markup=1.01")
    assert code == 2
    assert "root 1.0100 is explosive and loads on markup_shock" in err
    assert content_hash(tmp_path, ["data/posterior"]) == before


def test_a_full_disk_leaves_earlier_results(run, tmp_path, monkeypatch):
    def no_space(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    run()
    before = content_hash(tmp_path, ["data"])
    monkeypatch.setattr("os.fsync", no_space)
    code, _, err = run("sample.end=2000Q4")
    assert (code, content_hash(tmp_path, ["data"])) == (2, before)
    assert "The disk is full" in err


def test_a_second_run_in_one_folder_is_refused(run, tmp_path):
    with locked(tmp_path):
        code, _, err = run()
    assert code == 2
    assert "Another run is working in" in err


def write_outputs(root, text):
    with locked(root), staged(root, ["a.txt", "folder"]) as staging:
        (staging / "folder").mkdir()
        for name in ("a.txt", f"folder/{text}.txt"):
            (staging / name).write_text(text)


def test_outputs_that_were_half_in_place_are_completed_by_the_next_run(tmp_path, monkeypatch):
    def dying_at_the_folder(new, target, replace=workspace._replace):
        if new.is_dir():
            raise KeyboardInterrupt
        replace(new, target)

    write_outputs(tmp_path, "old")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(workspace, "_replace", dying_at_the_folder)
        write_outputs(tmp_path, "new")
    with locked(tmp_path):
        assert (tmp_path / "a.txt").read_text() == "new"
        assert [path.name for path in (tmp_path / "folder").iterdir()] == ["new.txt"]


def test_results_are_reused_after_the_folder_moves(run, cli, tmp_path, tmp_path_factory):
    run()
    moved = shutil.copytree(tmp_path, tmp_path_factory.mktemp("moved") / "a folder")
    assert (
        "mode: up to date"
        in cli("run", "mode", "--dir", moved, "--profile", "quick", "--set", "data.source=embedded")[2]
    )
