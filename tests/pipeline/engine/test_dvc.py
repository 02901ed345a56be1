import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bondpremia_pipeline.dvc_file import dvc_yaml
from bondpremia_pipeline.engine.plan import STAGES, with_prerequisites


def test_dvc_yaml_lists_what_the_stages_import(checkout):
    assert (checkout / "dvc.yaml").read_text() == dvc_yaml(checkout), "run: python -m bondpremia_pipeline.dvc_file"


def test_every_input_is_an_earlier_output():
    made = set()
    for stage in STAGES.values():
        assert set(stage.inputs) <= made
        assert not made & set(stage.outputs)
        made |= set(stage.outputs)
    assert [stage.name for stage in with_prerequisites(["mode"])] == ["fetch", "observables", "model", "mode"]


@pytest.mark.parametrize("stage", STAGES.values(), ids=STAGES)
def test_a_stage_declares_the_settings_that_it_reads(stage):
    source = Path(sys.modules["bondpremia_pipeline"].__file__).with_name("stages") / f"{stage.name}.py"
    read = set(re.findall(r"job\.settings\.(\w+)", source.read_text())) - {"compute"}
    assert read <= {key.partition(".")[0] for key in stage.settings}


@pytest.mark.parametrize(
    ("file", "stages"),
    [
        ("models/crunch/", {"crunch", "report"}),
        ("report/templates/", {"report"}),
        ("inference/metropolis_step.py", {"metropolis"}),
    ],
)
def test_a_source_file_belongs_to_the_stages_that_use_it(file, stages):
    users = {name for name, stage in STAGES.items() if any(file in path.as_posix() for path in stage.sources())}
    assert users - {"report"} == stages - {"report"}
    assert users


def test_dvc_repro_reruns_just_what_depends_on_a_key(checkout, tmp_path, monkeypatch):
    def dvc(*arguments):
        return subprocess.check_output(["dvc", *arguments], cwd=tmp_path, text=True)

    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    for name in ("estimation", "pipeline"):
        shutil.copytree(checkout / name, tmp_path / name)
    (tmp_path / ".dvc").mkdir()
    for name in ("dvc.yaml", "params.yaml", ".dvc/config", ".dvcignore", ".gitignore"):
        shutil.copy(checkout / name, tmp_path / name)
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    dvc("repro", "mode")
    assert len(json.loads((tmp_path / "data/posterior/mode.json").read_text())["parameters"]) == 15

    params = tmp_path / "params.yaml"
    params.write_text(params.read_text().replace("seed: 1411", "seed: 7"))
    assert list(json.loads(dvc("status", "--json", "observables", "mode"))) == ["mode"]
