import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bondpremia_pipeline.engine.dvc import dvc_yaml, write_plan
from bondpremia_pipeline.settings.loading import load_settings


def test_dvc_yaml_lists_what_the_stages_import(checkout):
    assert (checkout / "dvc.yaml").read_text() == dvc_yaml(checkout), "run: python -m bondpremia_pipeline.dvc_file"
    assert (checkout / "dvc.yaml").stat().st_size < 12_000


@pytest.mark.parametrize(
    ("changes", "is_due"),
    [
        ({}, False),
        ({"data.refresh": "true"}, True),
        ({"data.surprises": "own.csv"}, True),
        ({"analyses": "all"}, True),
    ],
)
def test_dvc_starts_fetch_only_if_it_has_something_to_look_at(cli, mirror, tmp_path, changes, is_due):
    def planned():
        write_plan(load_settings(tmp_path, changes), tmp_path)
        return (tmp_path / "data/plan/fetch.json").read_text()

    (tmp_path / "params.yaml").write_text(json.dumps({"analyses": ["estimation"], "data": {"mirror": str(mirror)}}))
    before = planned()
    assert cli("run", "fetch", "--dir", tmp_path)[0] == 0
    assert (planned() != before) == is_due


def test_dvc_repro_reruns_just_what_depends_on_a_key(checkout, tmp_path, monkeypatch):
    def dvc(*arguments):
        return subprocess.check_output(["dvc", *arguments], cwd=tmp_path, text=True)

    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    for name in ("estimation", "pipeline"):
        shutil.copytree(checkout / name, tmp_path / name)
    (tmp_path / ".dvc").mkdir()
    for name in ("dvc.yaml", ".dvc/config", ".dvcignore", ".gitignore"):
        shutil.copy(checkout / name, tmp_path / name)
    shutil.copy(checkout / "tests/released/format_1/params.yaml", tmp_path)  # which lacks the later keys
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    dvc("repro", "mode")
    assert len(json.loads((tmp_path / "data/posterior/mode.json").read_text())["parameters"]) == 15

    params = tmp_path / "params.yaml"
    params.write_text(params.read_text().replace("seed: 1411", "seed: 7"))
    assert list(json.loads(dvc("status", "--json", "observables", "mode"))) == ["mode"]

    params.write_text(params.read_text() + "analyses: [ladder]\n")
    mode = (tmp_path / "data/posterior/mode.json").read_bytes()
    (earlier := tmp_path / "data/plan/earlier").touch()
    dvc("repro", "crunch")
    assert earlier.exists(), "DVC emptied the folder in which `plan` notes when `fetch` was last due"
    assert "skipped" in json.loads((tmp_path / "data/results/crunch/summary.json").read_text())
    assert (tmp_path / "data/posterior/mode.json").read_bytes() == mode
