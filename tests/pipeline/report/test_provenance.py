"""Stand-in data turn the verdict only if the run's results stand on them."""

import pytest

from bondpremia_pipeline.data.catalogue import EMBEDDED
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report import provenance
from bondpremia_pipeline.report.blocks import Caution, Text
from bondpremia_pipeline.settings.loading import load_settings
from bondpremia_pipeline.store.files import write_json
from bondpremia_pipeline.store.paths import OBSERVABLES, OBSERVABLES_SUMMARY, RAW

FAILURE = "The host refused. Name a mirror."


@pytest.mark.parametrize(
    ("own", "estimated", "fails"), [(False, True, True), (True, True, False), (False, False, False)]
)
def test_stand_ins(tmp_path, monkeypatch, own, estimated, fails):
    entry = dict.fromkeys(("origin", "time", "first", "last", "sha256"), "")
    manifest = {"source": "embedded", "location": "", "time": "", "files": {EMBEDDED: entry}, "failure": FAILURE}
    write_json(tmp_path / RAW / "manifest.json", manifest)
    write_json(tmp_path / OBSERVABLES_SUMMARY, {"own_observables": own, "origin": "From somewhere.", "warnings": []})
    (tmp_path / OBSERVABLES).touch()
    monkeypatch.setattr(provenance, "sample", lambda _: ["Estimated."] * estimated)
    monkeypatch.setattr(provenance, "_observables", lambda _: Text("A figure."))

    found = provenance.chapter(Job(load_settings(tmp_path), tmp_path, tmp_path))
    assert [(check.passed, check.detail.endswith(FAILURE)) for check in found.checks] == [(False, True)] * fails
    assert (Caution(FAILURE) in found.blocks) != fails
