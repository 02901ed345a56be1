"""Two things that only Windows does, simulated."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from bondpremia.errors import InputError
from bondpremia_pipeline.engine import executors
from bondpremia_pipeline.engine.workspace import locked, staged
from bondpremia_pipeline.settings.compute import ComputeSettings


@pytest.mark.parametrize(("platform", "workers"), [("win32", 61), ("linux", 64)])
def test_workers_are_capped(monkeypatch, platform, workers):
    monkeypatch.setattr(executors, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(executors, "_processes", lambda count: count)
    assert executors.open_executor(ComputeSettings(workers=64)) == workers


@pytest.mark.parametrize("output", ["tables", "tables/b.csv"])
def test_a_result_that_is_open_in_excel_is_named_and_nothing_is_lost(tmp_path, output):
    held = tmp_path / "tables/b.csv"

    def write(text):
        with locked(tmp_path), staged(tmp_path, [output]) as staging:
            (staging / "tables").mkdir()
            for name in ("a.csv", "b.csv"):
                (staging / "tables" / name).write_text(text)

    def refusing(method):
        def call(*arguments, **options):
            if any(isinstance(each, Path) and each in (held, held.parent) for each in arguments):
                raise PermissionError(13, "Access is denied")
            return method(*arguments, **options)

        return call

    write("old")
    with pytest.MonkeyPatch.context() as patch:
        for method in ("open", "rename", "replace"):
            patch.setattr(Path, method, refusing(getattr(Path, method)))
        for _ in range(2):
            with pytest.raises(InputError, match=r"b\.csv\. If it is open in Excel"):
                write("new")
    assert held.read_text() == "old"
    with locked(tmp_path):
        assert held.read_text() == "new"
