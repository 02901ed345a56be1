"""What a stage or a chapter is given to do its work."""

from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from bondpremia_pipeline.settings.schema import Settings


@dataclass(frozen=True)
class Job:
    """A stage reads below `root` and writes below `staging`, in the same layout.

    When it returns, each declared output that it wrote replaces the old one; one that it did not write is kept.
    If it fails, nothing changes.
    """

    settings: Settings
    root: Path
    staging: Path
    executor: Executor | None = None

    def output(self, relative: str) -> Path:
        path = self.staging / relative
        path.parent.mkdir(parents=True, exist_ok=True)
        return path
