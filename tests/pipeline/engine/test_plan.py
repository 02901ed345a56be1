"""Which stages a run has, and what each of them may read."""

import json
import pickle
from dataclasses import replace

import pytest

from bondpremia import InputError
from bondpremia_pipeline.engine import plan, stamps
from bondpremia_pipeline.engine.plan import STAGES, planned
from bondpremia_pipeline.settings.loading import load_settings

BONDS = ("yields", "regressions", "model_regressions")
LADDER = "--set", "ladder.length=4", "--set", "compute.workers=1"


@pytest.fixture
def stages(tmp_path):
    return lambda *names, **given: [stage.name for stage in planned(load_settings(tmp_path, given), names)]


def test_every_input_is_an_earlier_output(stages):
    made = set()
    for stage in STAGES.values():
        assert set(stage.inputs) <= made
        assert not made & set(stage.outputs)
        made |= set(stage.outputs)
    assert stages("mode") == ["fetch", "observables", "model", "mode"]


def test_analyses_picks_the_stages(stages):
    assert stages() == [name for name in stages(analyses="all") if name != "dynamics"]
    assert stages(analyses="all") == list(STAGES)
    assert {"habitat", "crunch", "ladder", "history"} <= set(stages(model="mine.py"))
    assert set(stages(model="mine.py")) - set(stages(model="mine.py", analyses="model")) == {
        *("habitat", "crunch", "ladder", "responses", "scenarios", "history", "premium_gap")
    }
    assert stages(model="mine.mod") == [name for name in stages(model="mine.py", analyses="model") if name not in BONDS]
    assert "history" in stages(analyses="model")
    assert stages(analyses="[ladder, crunch]") == stages(analyses="crunch, ladder") == ["crunch", "ladder", "report"]
    assert stages(analyses="habitat") == ["fetch", "yields", "regressions", "habitat", "report"]
    assert {"metropolis", "premium"} < set(stages(analyses="premium"))
    with pytest.raises(InputError, match="Did you mean 'ladder'"):
        stages(analyses="[lader]")


def test_a_report_holds_the_chosen_analyses_and_no_stale_result_stays(cli, tmp_path):
    assert cli("run", "--dir", tmp_path, "--set", "analyses=ladder", *LADDER)[0] == 0
    assert (tmp_path / "reports/index.html").read_text(encoding="utf-8").count('class="chapter"') == 3
    assert not (tmp_path / "data/raw").exists()

    def summary_without_it(*more):
        empty = replace(plan.analyses()["crunch"], stages=(), chapters={})
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(plan.analyses(), "crunch", empty)
            assert cli("run", "--dir", tmp_path, "--set", "analyses=crunch", *LADDER, *more)[0] == 0
        return json.loads((tmp_path / "data/results/ladder/summary.json").read_text())

    assert summary_without_it()["length"] == 4
    assert not list((tmp_path / "reports/figures").iterdir())
    assert "skipped" in summary_without_it("--set", "ladder.length=5")


def test_a_stage_cannot_read_a_setting_that_it_does_not_declare(cli, tmp_path, monkeypatch):
    narrowed = pickle.loads(pickle.dumps(load_settings(tmp_path).only(["seed", "data.ratios"])))
    assert (narrowed.seed, narrowed.data.ratios) == (1411, "detrend")
    assert not hasattr(narrowed, "nuts")
    assert not hasattr(narrowed.data, "source")

    monkeypatch.setitem(STAGES, "nuts", replace(STAGES["nuts"], settings=("nuts",), inputs=(), estimates=False))
    monkeypatch.setattr("bondpremia_pipeline.engine.runner.planned", lambda *_: [STAGES["nuts"]])
    with pytest.raises(AttributeError, match="seed"):
        cli("run", "nuts", "--dir", tmp_path, "--set", "compute.workers=1")


def test_other_packages_make_a_stage_due(cli, tmp_path, monkeypatch):
    arguments = "run", "ladder", "--dir", tmp_path, *LADDER
    assert ["ladder: done" in cli(*arguments)[2] for _ in range(2)] == [True, False]
    upgraded = stamps.package_versions() | {"scipy": "99"}
    monkeypatch.setattr(stamps, "package_versions", lambda: upgraded)
    assert "ladder: done" in cli(*arguments)[2]


@pytest.mark.parametrize(
    ("file", "users"),
    [
        ("bondpremia/models/crunch/", {"crunch"}),
        ("bondpremia/models/ladder.py", {"ladder"}),
        ("report/templates/", {"report"}),
        ("samplers/metropolis_chain.py", {"metropolis"}),
        ("settings/loading.py", set(STAGES)),
    ],
)
def test_a_source_file_belongs_to_the_stages_that_use_it(file, users):
    found = {name for name, stage in STAGES.items() for path in stamps.sources(stage, "fiscal") if file in str(path)}
    assert found | {"report"} == users | {"report"}
    assert found
