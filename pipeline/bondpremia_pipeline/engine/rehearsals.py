"""On a machine's first run, compile what later stages will need while a core is idle. Linux only."""

import hashlib
import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pkgutil import resolve_name

from bondpremia.imports import package_versions
from bondpremia.kernels.storage import cache_folder, save_checked
from bondpremia_pipeline.engine.beside import beside
from bondpremia_pipeline.engine.stamps import library_hash


def rehearsing(rehearsals: Iterable[str]) -> AbstractContextManager[None]:
    """Each is a `module:function` that calls kernels. They yield to all other work, and stop when the block ends.

    Kernels are stored one by one, so the next block goes on from there.
    """
    version = hashlib.sha256(f"{library_hash()} {package_versions()}".encode()).hexdigest()[:24]
    marks = {name: cache_folder() / f"{name.replace(':', '.')}-{version}.done" for name in rehearsals}
    due = {name: mark for name, mark in marks.items() if not mark.exists()}

    def rehearse() -> None:
        os.nice(19)
        for name, mark in due.items():
            resolve_name(name)()
            save_checked(mark, b"")

    return beside(rehearse, wait=False) if due else nullcontext()
