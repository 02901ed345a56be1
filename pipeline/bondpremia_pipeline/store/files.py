"""Stored results: atomic writes, and a format version on what a later release must open."""

import csv
import hashlib
import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bondpremia.errors import InputError

if TYPE_CHECKING:  # a run with nothing to do should not wait for pandas
    import pandas as pd

FORMAT_VERSION = 1


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` if, and only if, the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".partial-{path.name}")
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def plain(value: Any) -> Any:
    """`value` in JSON's own types. A number that is not finite becomes null."""
    if hasattr(value, "items"):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    with atomic(path) as partial:
        text = json.dumps({"format_version": FORMAT_VERSION, **plain(content)}, indent=2)
        partial.write_text(text + "\n", encoding="utf-8")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        version = content.pop("format_version")
    except (OSError, ValueError, KeyError, AttributeError, TypeError) as error:
        raise damaged(path) from error
    check_format(path, version)
    return content


def write_frame(path: Path, frame: "pd.DataFrame", index: bool = True) -> None:
    """A result table at full precision, for `read_frame`. Tables for people are written by the report."""
    with atomic(path) as partial:
        frame.to_csv(partial, index=index, lineterminator="\n")


def read_frame(path: Path, index: int | list[int] | None = 0) -> "pd.DataFrame":
    import pandas as pd

    try:
        return pd.read_csv(path, index_col=index, keep_default_na=False, na_values=[""])
    except (OSError, ValueError, csv.Error) as error:
        raise damaged(path) from error


def check_format(path: Path, version: object) -> None:
    if not isinstance(version, Integral) or int(version) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}. Upgrade bondpremia."
        )


def damaged(path: Path) -> InputError:
    return InputError(f"{path} is missing or damaged. Run `bondpremia run` (or `dvc repro`) to build it again.")
