"""Where compiled code is kept: checksummed files in the user's cache folder."""

import hashlib
import os
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from bondpremia.errors import BondpremiaWarning


def cache_folder() -> Path:
    return Path(os.environ.get("BONDPREMIA_CACHE") or platformdirs.user_cache_path("bondpremia")) / "kernels"


def load_checked(path: Path) -> bytes | None:
    """None if the file is missing or damaged: the kernel is then compiled again, and the file replaced."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    return stored[32:] if hashlib.sha256(stored[32:]).digest() == stored[:32] else None


def save_checked(path: Path, payload: bytes) -> None:
    partial = path.with_suffix(f".{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        partial.write_bytes(hashlib.sha256(payload).digest() + payload)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        _warn_once(path.parent, error.strerror)


@cache
def _warn_once(folder: Path, reason: str) -> None:
    warnings.warn(
        f"Compiled kernels cannot be kept in {folder} ({reason}), so every run compiles them again. "
        "Set BONDPREMIA_CACHE to a folder that you can write to.",
        BondpremiaWarning,
        stacklevel=2,
    )
