"""The snapshot in data/raw: copies of every input, and a manifest of where each came from."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal

import pandas as pd
from pydantic import BaseModel, Field, ValidationError

from bondpremia.errors import InputError
from bondpremia_pipeline.data.catalogue import ALL_FILES, CURVES
from bondpremia_pipeline.store.files import file_hash, read_json, write_json
from bondpremia_pipeline.store.paths import MANIFEST, RAW

REFRESH = "`bondpremia run --refresh` (or set data.refresh to true)"

Source = Literal["live", "mirror", "embedded"]
Route = Literal["fred", "fred_api", "alfred", "bea"]
_PUBLISHERS = {"alfred": "ALFRED", "bea": "the Bureau of Economic Analysis and the Federal Reserve Board"}


class Entry(BaseModel, frozen=True):
    origin: str
    time: str
    first: str
    last: str
    sha256: str


class Manifest(BaseModel, frozen=True):
    source: Source
    location: str  # the mirror's folder as the settings gave it, FRED's address, or the embedded data set
    time: str
    files: dict[str, Entry]
    warnings: list[str] = []
    revisions: list[str] = []  # against the snapshot that this one replaced
    unasked: list[str] = []  # files that no run has wanted yet; any other that is absent waits for a refresh
    route: Route | None = None  # by which the NIPA series were downloaded
    vintage: Annotated[str, Field(pattern=r"^[0-9-]{10}$")] | None = None  # the day as of which FRED's series are
    failure: str | None = None  # host, cause and cure, if these data stand in for others that could not be downloaded
    notice: str | None = None  # which the publisher's terms ask to have shown

    @property
    def publisher(self) -> str:
        return _PUBLISHERS.get(self.route or "", "FRED")

    @property
    def source_files(self) -> dict[str, Entry]:
        """All but the user's own."""
        return {name: entry for name, entry in self.files.items() if not name.startswith("own/")}


@dataclass(frozen=True)
class Snapshot:
    folder: Path
    manifest: Manifest

    def path(self, name: str) -> Path | None:
        return self.folder / name if name in self.manifest.files else None

    def own(self, setting: str) -> str | None:
        """The name under which the file that the user gave in data.<setting> is kept."""
        return next((name for name in self.manifest.files if name.startswith(f"own/{setting}.")), None)

    @property
    def curve(self) -> str | None:
        """The name of the file with the yield curve: the user's, or else the source's."""
        return self.own("yield_curve") or next(filter(self.path, CURVES), None)

    def is_intact(self, name: str) -> bool:
        path = self.folder / name
        return path.is_file() and file_hash(path) == self.manifest.files[name].sha256

    def save_manifest(self) -> None:
        write_json(self.folder / MANIFEST, self.manifest.model_dump())


@dataclass
class Collection:
    """A snapshot in the making. Files are written below `folder`, read back, and then recorded."""

    folder: Path
    files: dict[str, Entry] = field(default_factory=dict)
    data: dict[str, pd.Series | pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # As in the manifest.
    location: str = ""
    route: Route | None = None
    vintage: str | None = None
    failure: str | None = None
    notice: str | None = None

    def write(self, name: str, content: bytes) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return path

    def record(self, name: str, origin: str, data: pd.Series | pd.DataFrame) -> None:
        first, last = (str(day)[:10] for day in data.dropna(how="all").index[[0, -1]])
        self.files[name] = Entry(
            origin=origin, time=now(), first=first, last=last, sha256=file_hash(self.folder / name)
        )
        self.data[name] = data


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def open_snapshot(root: Path) -> Snapshot:
    return snapshot_in(root / RAW)


def snapshot_in(folder: Path) -> Snapshot:
    try:
        manifest = Manifest.model_validate(read_json(folder / MANIFEST))
    except (InputError, ValidationError) as error:
        if isinstance(error, InputError) and error.__cause__ is None:  # written by a later release
            raise
        raise damaged_snapshot(folder / MANIFEST) from error
    if not manifest.files.keys() <= ALL_FILES:
        raise damaged_snapshot(folder / MANIFEST)
    return Snapshot(folder, manifest)


def damaged_snapshot(path: Path) -> InputError:
    return InputError(
        f"{path} is missing or was changed after it was fetched. Restore it, or fetch anew with {REFRESH}."
    )
