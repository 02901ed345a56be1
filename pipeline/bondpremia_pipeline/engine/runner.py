"""Run stages in a working folder, skipping those that are up to date."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import cache
from importlib import import_module
from pathlib import Path

from bondpremia_pipeline.engine.analysis import Stage, analyses
from bondpremia_pipeline.engine.beside import beside
from bondpremia_pipeline.engine.executors import can_fork, local_workers, open_executor
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import REPORT, STAGES, in_two_lines, planned, wanted_files
from bondpremia_pipeline.engine.rehearsals import rehearsing
from bondpremia_pipeline.engine.stamps import cause, is_current, write_stamp
from bondpremia_pipeline.engine.workspace import locked, staged
from bondpremia_pipeline.settings.shared import SharedSettings
from bondpremia_pipeline.store.files import read_json
from bondpremia_pipeline.store.paths import MODEL, results
from bondpremia_pipeline.store.results import Results

log = logging.getLogger(__name__)


def run_stages(names: Sequence[str], settings: SharedSettings, root: Path) -> list[Stage]:
    """The named stages and all that they need, which are returned. No names means the report."""
    stack = ExitStack()
    run = _Run(names, settings, root, stack)
    with locked(root), stack:
        if settings.compute.scheduler:
            run.lasting_executor()  # a mistyped address is named before any work
        stack.enter_context(run.rehearsing())
        first, of_model, apart = in_two_lines(run.plan)
        if of_model and apart and run.has_second_core():
            # Most stages leave a core idle at times, while they import, compile or write.
            run.update_all(first)
            with beside(lambda: run.update_all(apart)):
                run.update_all(of_model)
            run.update_all([REPORT])
        else:
            run.update_all(run.plan)
        for stage in STAGES.values() if REPORT in run.plan else ():
            if run.is_left_out(stage) and (root / results(stage.name)).exists():
                run.clear_if_stale(stage)
    return run.plan


def run_for_dvc(stage: Stage, settings: SharedSettings, root: Path) -> None:
    """DVC has made the inputs ready. It goes by whole folders of code, so the stage may yet be up to date."""
    with locked(root), ExitStack() as stack:
        run = _Run((), settings, root, stack)
        if not run.is_left_out(stage):
            with run.rehearsing():
                return run.update(stage)
        log.info("%s: no part of this run", stage.name)
        if not stage.files:
            run.clear_if_stale(stage)
        for path in (root / output for output in stage.outputs if not (root / output).exists()):
            (path.parent if path.suffix else path).mkdir(parents=True, exist_ok=True)
            path.touch()  # DVC insists that every output exist


class _Run:
    def __init__(self, names: Sequence[str], settings: SharedSettings, root: Path, stack: ExitStack) -> None:
        self.settings, self.root = settings, root
        self.plan, self.wanted = planned(settings, names), wanted_files(settings, names)
        self.lasting_executor = cache(lambda: stack.enter_context(open_executor(settings.compute)))

    def is_left_out(self, stage: Stage) -> bool:
        """Whether there is anything to estimate is known once the stage `model` has run."""
        return stage not in self.plan or (stage.estimates and read_json(self.root / MODEL).get("calibrated", False))

    def update_all(self, stages: Sequence[Stage]) -> None:
        for stage in stages:
            if not self.is_left_out(stage):
                self.update(stage)

    def update(self, stage: Stage) -> None:
        began, why = time.perf_counter(), cause(stage, self.settings, self.root)
        if not stage.looks_outside(self.settings) and is_current(stage, self.root, why):
            return log.info("%s: up to date", stage.name)
        module = import_module(stage.module)
        # What a stage does not declare it cannot read, so its stamp can miss no setting.
        declared = self.settings.only([*stage.settings, "compute"])
        asked = self.is_left_out if MODEL in stage.inputs else lambda other: other not in self.plan
        left_out = frozenset(name for name, other in STAGES.items() if asked(other))
        with staged(self.root, stage.outputs) as staging, self._executor() as executor:
            module.run(Job(declared, self.root, staging, executor, left_out, self.wanted))
        write_stamp(stage, self.root, why)
        log.info("%s: done in %.1f s", stage.name, time.perf_counter() - began)

    def forks(self) -> bool:
        return can_fork() and not self.settings.compute.scheduler

    def has_second_core(self) -> bool:
        return self.forks() and local_workers(self.settings.compute) > 1

    def rehearsing(self) -> AbstractContextManager[None]:
        ahead = [each for each in analyses().values() if any(stage in self.plan for stage in each.stages)]
        return rehearsing(each.rehearsal for each in ahead if each.rehearsal and self.has_second_core())

    def _executor(self) -> AbstractContextManager[Executor | None]:
        """Where workers can be forked, each stage gets new ones."""
        return open_executor(self.settings.compute) if self.forks() else nullcontext(self.lasting_executor())

    def clear_if_stale(self, stage: Stage) -> None:
        """The results of a stage that is left out stay for as long as they follow from the run's inputs."""
        if not is_current(stage, self.root, cause(stage, self.settings, self.root)):
            with staged(self.root, stage.outputs) as staging:
                Results(staging / results(stage.name)).skip("This stage is no part of the run.")
