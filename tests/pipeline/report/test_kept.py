"""A chapter is drawn again when, and only when, something that it read has changed."""

import sys
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

from bondpremia_pipeline.engine.analysis import Analysis
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import STAGES
from bondpremia_pipeline.report import stage
from bondpremia_pipeline.report.blocks import Chapter, Check, Claim, Figure, Headline, Part, Table
from bondpremia_pipeline.report.plotting.style import panels
from bondpremia_pipeline.settings.loading import load_settings
from bondpremia_pipeline.store import paths


def full(job):
    figure, (axes,) = panels()
    axes.plot([1, job.results("ladder").summary()["x"]])
    frame = pd.DataFrame({"x": [1.5]}, pd.MultiIndex.from_tuples([("a", "b")]))
    return Chapter(
        "Full",
        [Figure("line", "A line", figure, "Read it."), Table("cell", "A cell", frame, folded=True, grouped=True)],
        metrics={"x": 1},
        part=Part.FIT,
        headlines=[Headline("x", "X", 1.5, "bp", (1.0, 2.0))],
        best_figure="line",
        checks=[Check(False, "it failed")],
        claims=[Claim("A paper", "x", "1", "2", "in part")],
    )


CHAPTERS = {
    "full": full,
    "by_root": lambda job: Chapter(job.root.name, []),
    "by_settings": lambda job: Chapter(str(job.settings.seed), []),
}


@pytest.fixture
def report(tmp_path_factory, monkeypatch):
    root, drawn = tmp_path_factory.mktemp("kept"), []
    for name, chapter in CHAPTERS.items():
        module = SimpleNamespace(chapter=lambda job, name=name, chapter=chapter: drawn.append(name) or chapter(job))
        monkeypatch.setitem(sys.modules, name, module)
    monkeypatch.setattr(stage, "chosen_analyses", lambda _: [Analysis((), {name: name for name in CHAPTERS})])
    job = Job(load_settings(root), root, root, left_out=frozenset(STAGES))
    job.results("ladder").write_summary({"x": 1})

    def run(**settings):
        drawn.clear()
        staging = tmp_path_factory.mktemp("staging")
        stage.run(replace(job, staging=staging, settings=load_settings(root, settings)))
        return list(drawn), {path.relative_to(staging): path.read_bytes() for path in staging.rglob("*.*")}

    return job, run


def test_only_what_changed_is_drawn_again(report):
    job, run = report
    drawn, files = run()
    assert drawn == list(CHAPTERS)
    assert run() == ([], files)
    job.results("crunch").write_summary({"x": 1})
    assert run() == ([], files)

    job.output(paths.MODE).write_text("{}")
    assert run()[0] == ["by_root"]
    job.results("ladder").write_summary({"x": 2})
    drawn, changed = run()
    assert drawn == ["full"] and changed != files
    (job.root / paths.CHAPTERS / "full.json").write_text('{"format_version": 1, "read": {}}')
    assert run() == (["full"], changed)
    assert run(seed="5")[0] == ["by_settings"]
