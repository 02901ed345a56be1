"""Run stages in a working folder, skipping those that are up to date."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from importlib import import_module
from pathlib import Path

from bondpremia_pipeline.data.catalogue import Wanted
from bondpremia_pipeline.engine.analysis import Stage
from bondpremia_pipeline.engine.executors import open_executor
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import REPORT, STAGES, planned, wanted_files
from bondpremia_pipeline.engine.stamps import cause, is_current, write_stamp
from bondpremia_pipeline.engine.workspace import locked, staged
from bondpremia_pipeline.settings.shared import SharedSettings
from bondpremia_pipeline.store.paths import results
from bondpremia_pipeline.store.results import Results

log = logging.getLogger(__name__)


def run_stages(names: Sequence[str], settings: SharedSettings, root: Path) -> list[Stage]:
    """The named stages and all that they need, which are returned. No names means the report."""
    plan, wanted = planned(settings, names), wanted_files(settings, names)
    with locked(root), open_executor(settings.compute) as executor:
        for stage in plan:
            _update(stage, plan, wanted, settings, root, executor)
        for stage in STAGES.values() if REPORT in plan else ():
            if stage not in plan and (root / results(stage.name)).exists():
                _leave_out(stage, settings, root)
    return plan


def run_for_dvc(stage: Stage, settings: SharedSettings, root: Path) -> None:
    """DVC has made the inputs ready. It goes by whole folders of code, so the stage may yet be up to date."""
    plan = planned(settings)
    with locked(root):
        if stage in plan:
            with open_executor(settings.compute) as executor:
                return _update(stage, plan, wanted_files(settings), settings, root, executor)
        log.info("%s: left out by the setting `analyses`", stage.name)
        if not stage.files:
            _leave_out(stage, settings, root)
        for path in (root / output for output in stage.outputs if not (root / output).exists()):
            (path.parent if path.suffix else path).mkdir(parents=True, exist_ok=True)
            path.touch()  # DVC insists that every output exist


def _update(
    stage: Stage, plan: Sequence[Stage], wanted: Wanted, settings: SharedSettings, root: Path, executor: Executor | None
) -> None:
    began, why = time.perf_counter(), cause(stage, settings, root)
    if not stage.looks_outside(settings) and is_current(stage, root, why):
        return log.info("%s: up to date", stage.name)
    # What a stage does not declare it cannot read, so its stamp can miss no setting.
    declared, left_out = settings.only([*stage.settings, "compute"]), STAGES.keys() - {each.name for each in plan}
    with staged(root, stage.outputs) as staging:
        import_module(stage.module).run(Job(declared, root, staging, executor, frozenset(left_out), wanted))
    write_stamp(stage, root, why)
    log.info("%s: done in %.1f s", stage.name, time.perf_counter() - began)


def _leave_out(stage: Stage, settings: SharedSettings, root: Path) -> None:
    """Its results stay for as long as they follow from the run's inputs."""
    if not is_current(stage, root, cause(stage, settings, root)):
        with staged(root, stage.outputs) as staging:
            Results(staging / results(stage.name)).skip("The setting `analyses` leaves this stage out.")
