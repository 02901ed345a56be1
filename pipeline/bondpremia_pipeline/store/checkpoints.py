"""Finished pieces of chains on disk, as plain arrays."""

import logging
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from bondpremia_pipeline.store.files import FORMAT_VERSION, atomic, check_format
from bondpremia_pipeline.store.paths import CHECKPOINTS

log = logging.getLogger(__name__)

MAX_BYTES = 1_000_000_000  # beyond this, those that were used longest ago are deleted


class CheckpointFolder:
    """One .npz file a key. A key is a hash of the data, priors and settings, so no other run can pick it up."""

    def __init__(self, root: Path) -> None:
        self._folder = root / CHECKPOINTS
        self._used: set[Path] = set()

    def get(self, key: str) -> dict[str, np.ndarray] | None:
        path = self._path(key)
        if not path.exists():
            return None
        try:
            with path.open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
                arrays = dict(stored)  # reading checks each array's CRC
            version, stored_key = arrays.pop("format_version").item(), arrays.pop("key").item()
        except (OSError, EOFError, ValueError, KeyError, TypeError, RuntimeError, zipfile.BadZipFile, zlib.error):
            version, stored_key = FORMAT_VERSION, None
        check_format(path, version)
        if stored_key != key:
            log.warning("The checkpoint %s is damaged, so its draws are made again.", path)
            return None
        path.touch()
        return arrays

    def __setitem__(self, key: str, arrays: dict[str, np.ndarray]) -> None:
        with atomic(self._path(key)) as partial:
            np.savez_compressed(partial, allow_pickle=False, format_version=FORMAT_VERSION, key=key, **arrays)

    def trim(self) -> None:
        """Keep the folder within its size, but never at the cost of this run's own checkpoints."""
        total = 0
        with suppress(FileNotFoundError):  # a stage that runs beside this one is trimming it too
            for path in sorted(self._folder.glob("*.npz"), key=lambda path: -path.stat().st_mtime):
                total += path.stat().st_size
                if total > MAX_BYTES and path not in self._used:
                    path.unlink()

    def _path(self, key: str) -> Path:
        self._used.add(path := self._folder / f"{key}.npz")
        return path
