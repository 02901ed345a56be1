"""Whether a stage's outputs still follow from its settings, inputs, code and packages."""

import hashlib
from functools import cache, reduce
from pathlib import Path

import bondpremia
from bondpremia.errors import InputError
from bondpremia.imports import package_versions, source_files
from bondpremia_pipeline.engine.analysis import Stage
from bondpremia_pipeline.engine.workspace import content_hash
from bondpremia_pipeline.models import declaring_module
from bondpremia_pipeline.settings.shared import SharedSettings
from bondpremia_pipeline.store.files import file_hash, read_json, write_json
from bondpremia_pipeline.store.paths import MODEL, STAMPS

_LOADER = "bondpremia_pipeline.settings.loading"
_code_hash = cache(file_hash)  # of the code that this process runs, whatever is edited meanwhile


def sources(stage: Stage, model: str) -> list[Path]:
    """A stage's code, with the run's model or its reader. A model file counts by the model that it builds."""
    uses_model = "model" in stage.settings or MODEL in stage.inputs
    code = source_files(stage.module, *stage.loads, _LOADER, *([declaring_module(model)] if uses_model else []))
    return code + [path for folder in sorted({file.parent for file in code}) for path in _templates(folder)]


def recipe(stage: Stage, settings: SharedSettings) -> str:
    """A hash of all that decides the stage's outputs, but for its input files."""
    values = [reduce(getattr, key.split("."), settings) for key in stage.settings]
    code = [_code_hash(path) for path in sources(stage, settings.model)]
    return hashlib.sha256(repr((values, code, package_versions())).encode()).hexdigest()


@cache
def library_hash() -> str:
    """Of all the library's code, whatever its line endings."""
    files = sorted(Path(bondpremia.__file__).parent.rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256("".join(path.read_text(encoding="utf-8") for path in files).encode()).hexdigest()


def cause(stage: Stage, settings: SharedSettings, root: Path) -> str:
    return recipe(stage, settings) + content_hash(root, stage.inputs)


def is_current(stage: Stage, root: Path, cause: str) -> bool:
    try:
        stamp = read_json(_stamp_file(stage, root))
    except InputError:
        return False
    return stamp.get("cause") == cause and stamp.get("outputs") == content_hash(root, stage.outputs)


def write_stamp(stage: Stage, root: Path, cause: str) -> None:
    write_json(_stamp_file(stage, root), {"cause": cause, "outputs": content_hash(root, stage.outputs)})


def _stamp_file(stage: Stage, root: Path) -> Path:
    return root / STAMPS / f"{stage.name}.json"


@cache
def _templates(folder: Path) -> list[Path]:
    return sorted(folder.glob("templates/*"))
