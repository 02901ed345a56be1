"""The conditions under which the samplers use PyTensor."""

import threading
import warnings
from collections.abc import Callable
from functools import cache, wraps

import pytensor

from bondpremia.errors import BondpremiaError, BondpremiaWarning

_LOCK = threading.RLock()  # PyTensor is not thread-safe, and Dask workers may run several threads
# With fast math, freshly compiled and cached code round differently. All that is hot is numba's, so C++ is not needed.
_FLAGS = {"numba__fastmath": False, "cxx": ""}


def uses_pytensor[**P, R](work: Callable[P, R]) -> Callable[P, R]:
    """PyTensor's cache has no checksums, so work that fails is tried once more without it."""

    @wraps(work)
    def guarded(*arguments: P.args, **options: P.kwargs) -> R:
        with _LOCK, pytensor.config.change_flags(**_FLAGS):
            try:
                return work(*arguments, **options)
            except BondpremiaError:
                raise
            except Exception:  # a damaged pickle can raise anything
                with pytensor.config.change_flags(numba__cache=False):
                    result = work(*arguments, **options)
        _warn_once()
        return result

    return guarded


@cache
def _warn_once() -> None:
    warnings.warn(
        f"PyTensor's cache in {pytensor.config.base_compiledir} is damaged or cannot be written, so the sampler "
        "was compiled without it. Delete that folder to start faster next time.",
        BondpremiaWarning,
        stacklevel=1,
    )
