"""C functions whose Python source is itself generated, and too slow to generate in every process."""

import hashlib
import pickle
from collections.abc import Callable
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from bondpremia.imports import package_versions
from bondpremia.kernels.compilation import source_hash
from bondpremia.kernels.storage import cache_folder, load_checked, save_checked

_LOADED: list[Any] = []  # machine code lives as long as its library


@global_compiler_lock
def generated_c_function(build: Callable[[], Any], signature: Any, variant: object, packages: tuple[str, ...]) -> int:
    """The address of `build()`, compiled. It is called once a machine for each `variant` and version of `packages`."""
    context = cpu_target.target_context
    versions = [package_versions()[name] for name in packages]
    key = f"{source_hash(build.__module__)} {variant} {versions} {context.codegen().magic_tuple()}"
    path = cache_folder() / f"generated-{hashlib.sha256(key.encode()).hexdigest()[:24]}.bin"
    if (payload := load_checked(path)) is None:
        compiled: Any = numba.cfunc(signature, error_model="numpy")(build())
        payload = pickle.dumps((compiled.native_name, compiled._library.serialize_using_object_code()))
        save_checked(path, payload)
        _LOADED.append(compiled)
        return compiled.address
    rtsys.initialize(context)
    name, code = pickle.loads(payload)
    _LOADED.append(library := context.codegen().unserialize_library(code))
    return library.get_pointer_to_function(name)
