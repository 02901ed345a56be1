"""How an analysis declares itself. Its code is named, not imported, so that commands start quickly."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from bondpremia_pipeline.analyses import ANALYSES
from bondpremia_pipeline.store.paths import results

if TYPE_CHECKING:
    from bondpremia_pipeline.settings.shared import SharedSettings

type Condition = Callable[[SharedSettings], bool]
type SourceFiles = Callable[[SharedSettings], Iterable[str]]  # by their names in data/catalogue.py


def always(settings: "SharedSettings") -> bool:
    return True


def never(settings: "SharedSettings") -> bool:
    return False


def no_files(settings: "SharedSettings") -> tuple[str, ...]:
    return ()


@dataclass(frozen=True)
class Stage:
    """Calls `run(job)` in `module`. The job holds only the keys of params.yaml that `settings` names.

    Paths are relative to the working folder. A stage that declares no `files` writes data/results/<name>.
    `fetch` asks a source only for the files that the run's stages name in `needs` and `can_use`.
    """

    name: str
    module: str
    settings: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    looks_outside: Condition = never  # the working folder, so that only running it tells whether anything changed
    estimates: bool = False  # so that it is left out for a model without priors or data
    loads: tuple[str, ...] = ()  # modules that it imports by name
    needs: SourceFiles = no_files  # a source that lacks one is refused
    can_use: SourceFiles | None = None  # taken if at hand; by default, all that can go into its inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        return self.files or (results(self.name),)


@dataclass(frozen=True)
class Analysis:
    """`chapters` are modules with `chapter(job)`, by their anchor in the report. `sections` (of params.yaml),
    `commands` and `rehearsal` are written `module:name`."""

    stages: tuple[Stage, ...]
    chapters: Mapping[str, str] = field(default_factory=dict)
    sections: tuple[str, ...] = ()
    commands: tuple[str, ...] = ()
    rehearsal: str | None = None  # a function that calls its kernels, so that they can be compiled ahead
    builds_on: tuple[str, ...] = ()  # analyses whose chapters a reader needs beside its own
    concerns_model: Condition = always  # whether `analyses: model` keeps it
    by_default: Condition = always  # whether it runs when `analyses` is unset


@cache
def analyses() -> dict[str, Analysis]:
    return {name: import_module(f"bondpremia_pipeline.analyses.{name}").ANALYSIS for name in ANALYSES}


def declared(part: str) -> list[Any]:
    """The `sections` or `commands` of all analyses, imported."""
    return [resolve_name(name) for analysis in analyses().values() for name in getattr(analysis, part)]
