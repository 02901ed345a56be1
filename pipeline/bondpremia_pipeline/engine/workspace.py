"""The working folder: one run at a time, outputs that change all together or not at all, and what is up to date."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from bondpremia.errors import InputError
from bondpremia_pipeline.store.files import file_hash
from bondpremia_pipeline.store.paths import PRIVATE


@contextmanager
def locked(root: Path) -> Iterator[None]:
    """The system releases the lock when its process ends, however it ends."""
    (root / PRIVATE).mkdir(parents=True, exist_ok=True)
    lock = FileLock(root / PRIVATE / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another run is working in {root.resolve()}. Wait for it to end, or use another folder with --dir."
        ) from None
    try:
        for finished in sorted((root / PRIVATE).glob("finished*")):  # by a killed run, but not yet put in place
            _publish(finished, root)
        for abandoned in (root / PRIVATE).glob("staging*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        yield
    finally:
        lock.release()


@contextmanager
def staged(root: Path, outputs: Sequence[str]) -> Iterator[Path]:
    """A folder to write `outputs` in. If the block succeeds, those that it wrote replace the ones below `root`."""
    staging, finished = (root / PRIVATE / f"{state}-{os.getpid()}" for state in ("staging", "finished"))
    staging.mkdir()
    try:
        yield staging
        (staging / "outputs").write_text("\n".join(outputs), encoding="utf-8")
        for path in _files(staging):
            with path.open("rb+") as written:
                os.fsync(written.fileno())
        staging.rename(finished)  # from here on, the next run would complete the change
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    _publish(finished, root)


def content_hash(root: Path, paths: Sequence[str]) -> str:
    """Of the names and contents of files and folders. One that does not exist adds nothing."""
    digest = hashlib.sha256()
    for path in (file for relative in paths for file in _files(root / relative)):
        digest.update(f"{path.relative_to(root).as_posix()} {file_hash(path)}\n".encode())
    return digest.hexdigest()


def _files(path: Path) -> list[Path]:
    return [file for file in (path, *sorted(path.rglob("*"))) if file.is_file()]


def _publish(finished: Path, root: Path) -> None:
    listing = finished / "outputs"
    outputs = listing.read_text(encoding="utf-8").splitlines() if listing.exists() else []
    for output in outputs:
        if (finished / output).exists():
            try:
                _replace(finished / output, root / output)
            except PermissionError as error:  # as Windows answers while a program holds the file, or one in the folder
                raise InputError(
                    f"Cannot replace {_locked_file(root / output)}. If it is open in Excel or another program, close "
                    "it; else check its permissions. Then run again: the new results are kept until then."
                ) from error
    shutil.rmtree(finished, ignore_errors=True)


def _locked_file(target: Path) -> Path:
    """The first file at or below `target` that cannot be written, or else `target`."""
    for path in _files(target):
        try:
            path.open("rb+").close()
        except PermissionError:
            return path
    return target


def _replace(new: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    incoming, outgoing = (target.with_name(f".{role}-{target.name}") for role in ("incoming", "outgoing"))
    for leftover in (incoming, outgoing):
        shutil.rmtree(leftover, ignore_errors=True)
    if new.stat().st_dev != target.parent.stat().st_dev:  # a rename cannot cross disks
        new = Path(shutil.copytree(new, incoming) if new.is_dir() else shutil.copyfile(new, incoming))
    if target.exists() and (target.is_dir() or new.is_dir()):
        if not target.is_dir():
            raise OSError(errno.ENOTDIR, "a file stands where a folder of results belongs", str(target))
        target.rename(outgoing)
    new.replace(target)
    shutil.rmtree(outgoing, ignore_errors=True)
