"""Numba kernels with a cache on disk that can be trusted.

Numba's own cache misses edits to the kernels that a kernel calls, crashes on a damaged file, and can mix up
signatures when two processes fill it at once. Here each compiled kernel is one checksummed file in the user's
cache folder, named by a hash of all the source it depends on.
"""

import hashlib
import os
import pickle
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, ccallback, serialize
from numba.core.runtime import rtsys

from bondpremia.errors import BondpremiaWarning
from bondpremia.imports import source_files
from bondpremia.kernels import linking

# Sums may be reordered and fused, so that they vectorise; NaN and infinity keep their meaning.
_ARITHMETIC = {"contract", "reassoc"}
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` at its first call, once per machine. Division by zero gives inf or NaN, as in NumPy."""
    dispatcher: Any = numba.njit(fastmath=_ARITHMETIC, pipeline_class=linking.Pipeline, **_OPTIONS)(function)
    dispatcher._cache = _KernelCache(function)
    return dispatcher


def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """Compile `function` now, once per machine, into one that C can call at its `address`."""
    compiled: Any = ccallback.CFunc(function, (signature.args, signature.return_type), {}, {}, linking.Pipeline)
    compiled._cache = _KernelCache(function)
    compiled.compile()
    return compiled


def cache_folder() -> Path:
    return Path(os.environ.get("BONDPREMIA_CACHE") or platformdirs.user_cache_path("bondpremia")) / "kernels"


@cache
def source_hash(module: str) -> str:
    sources = b"".join(path.read_bytes() for path in source_files(module))
    versions = f"{numba.__version__} {np.__version__} {sys.version}"
    return hashlib.sha256(sources + versions.encode()).hexdigest()


class _NoLocator(caching.CompileResultCacheImpl):
    """Numba's serialiser, without its search for a writable folder."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._filename_base = function.__qualname__


class _KernelCache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._serialiser = _NoLocator(function)

    def _path(self, signature: Any, codegen: Any) -> Path:
        module, name = self._function.__module__, self._function.__qualname__
        key = f"{module} {source_hash(module)} {signature} {codegen.magic_tuple()}"
        return cache_folder() / f"{name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.bin"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Machine code needs only the runtime. Numba's own `refresh` would import its whole compiler, and SciPy.
        rtsys.initialize(target_context)
        payload = load_checked(self._path(sig, target_context.codegen()))
        if payload is None:
            return None
        reduced, needs, called_by_name = pickle.loads(payload)
        linking.load(needs, target_context.codegen())
        result = self._serialiser.rebuild(target_context, reduced)
        linking.offer(result.library, result.fndesc.mangled_name, reduced[0], needs, called_by_name)
        return result

    def save_overload(self, sig: Any, cres: Any) -> None:
        if self._serialiser.check_cachable(cres):
            library, name, reduced = cres.library, cres.fndesc.mangled_name, self._serialiser.reduce(cres)
            stored = reduced, library.needs, linking.is_long(library, name)
            save_checked(self._path(sig, cres.codegen), serialize.dumps(stored))
            linking.offer(library, name, reduced[0], *stored[1:])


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
