"""Run stages in a working folder, skipping those whose settings, inputs, code and outputs are as they were."""

import hashlib
import logging
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import reduce
from importlib import import_module
from pathlib import Path

from bondpremia.errors import InputError
from bondpremia_pipeline.engine.executors import open_executor
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import Stage
from bondpremia_pipeline.engine.workspace import content_hash, locked, staged
from bondpremia_pipeline.settings.schema import Settings
from bondpremia_pipeline.store.files import PRIVATE, file_hash, read_json, write_json

log = logging.getLogger(__name__)


def run_stages(stages: Sequence[Stage], settings: Settings, root: Path, force: bool = False) -> None:
    with locked(root), open_executor(settings.compute) as executor:
        for stage in stages:
            cause = _cause(stage, settings, root)
            if force or stage.always or _last_stamp(stage, root) != _stamp(stage, root, cause):
                _run(stage, settings, root, executor)
                write_json(_stamp_file(stage, root), _stamp(stage, root, cause))
            else:
                log.info("%s: up to date", stage.name)


def _run(stage: Stage, settings: Settings, root: Path, executor: Executor | None) -> None:
    began = time.perf_counter()
    with staged(root, stage.outputs) as staging:
        import_module(stage.module).run(Job(settings, root, staging, executor))
    log.info("%s: done in %.1f s", stage.name, time.perf_counter() - began)


def _cause(stage: Stage, settings: Settings, root: Path) -> str:
    """A hash of all that decides the stage's outputs."""
    values = [reduce(getattr, key.split("."), settings) for key in stage.settings]
    code = [file_hash(path) for path in stage.sources()]
    return hashlib.sha256(repr((values, code, content_hash(root, stage.inputs))).encode()).hexdigest()


def _stamp(stage: Stage, root: Path, cause: str) -> dict[str, str]:
    return {"cause": cause, "outputs": content_hash(root, stage.outputs)}


def _stamp_file(stage: Stage, root: Path) -> Path:
    return root / PRIVATE / "stamps" / f"{stage.name}.json"


def _last_stamp(stage: Stage, root: Path) -> dict[str, str] | None:
    try:
        return read_json(_stamp_file(stage, root))
    except InputError:
        return None
