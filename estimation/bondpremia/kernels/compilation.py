"""Numba kernels with a cache on disk that can be trusted.

Numba's own cache misses edits to the kernels that a kernel calls, crashes on a damaged file, and can mix up
signatures when two processes fill it at once. Here each compiled kernel is one checksummed file in the user's
cache folder, named by a hash of all the source it depends on.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, ccallback, serialize
from numba.core.runtime import rtsys

from bondpremia.imports import source_files
from bondpremia.kernels import linking
from bondpremia.kernels.storage import cache_folder, load_checked, save_checked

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
