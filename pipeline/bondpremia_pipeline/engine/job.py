"""What a stage or a chapter is given to do its work."""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path

from bondpremia_pipeline.data.catalogue import Wanted
from bondpremia_pipeline.settings.section import Section
from bondpremia_pipeline.settings.shared import SharedSettings
from bondpremia_pipeline.store import paths
from bondpremia_pipeline.store.results import Results


@dataclass(frozen=True)
class Job:
    """A stage reads below `root` and writes below `staging`, in the same layout.

    When it returns, each declared output that it wrote replaces the old one; one that it did not write is kept.
    If it fails, nothing changes. `left_out` names the stages that are no part of this run, and `wanted`
    the source files that its stages ask for.
    """

    settings: SharedSettings
    root: Path
    staging: Path
    executor: Executor | None = None
    left_out: frozenset[str] = frozenset()
    wanted: Wanted = field(default_factory=Wanted)

    def section[S: Section](self, kind: type[S]) -> S:
        """An analysis's own settings."""
        return getattr(self.settings, kind.KEY)

    def results(self, stage: str) -> Results:
        return Results(self.root / paths.results(stage))

    def new_results(self, stage: str) -> Results:
        return Results(self.staging / paths.results(stage))

    def output(self, relative: str) -> Path:
        path = self.staging / relative
        path.parent.mkdir(parents=True, exist_ok=True)
        return path
