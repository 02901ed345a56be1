"""A stage's results: one folder with summary.json and a CSV file for each table."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bondpremia_pipeline.store.files import read_frame, read_json, write_frame, write_json

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Results:
    folder: Path

    def write(self, name: str, frame: "pd.DataFrame") -> None:
        write_frame(self.folder / f"{name}.csv", frame)

    def write_summary(self, summary: Mapping[str, Any]) -> None:
        write_json(self.folder / "summary.json", summary)

    def skip(self, reason: str) -> None:
        """The reason stands as the whole result."""
        self.write_summary({"skipped": reason})

    def read(self, name: str, levels: int = 1) -> "pd.DataFrame":
        """The first `levels` columns name the row."""
        return read_frame(self.folder / f"{name}.csv", list(range(levels)))

    def has(self, name: str) -> bool:
        return (self.folder / f"{name}.csv").exists()

    def summary(self) -> dict[str, Any]:
        return read_json(self.folder / "summary.json")

    def why_skipped(self) -> str | None:
        return self.summary().get("skipped")
