"""Finished pieces of chains, taken up again only by the code and packages that made them."""

import hashlib
import warnings
from functools import cache
from typing import Protocol

import numpy as np

from bondpremia.errors import BondpremiaWarning
from bondpremia.imports import SAMPLING_PACKAGES, package_versions, source_files
from bondpremia.inference.samplers.whitened_posterior import Arrays


class Checkpoints(Protocol):
    """A dict will do. A key is a hash of the data, priors and settings of the work stored under it."""

    def get(self, key: str, /) -> Arrays | None: ...
    def __setitem__(self, key: str, arrays: Arrays, /) -> None: ...


class StampedCheckpoints:
    """One run's use of a `store`, if there is one. `sampler` is the module whose code makes the draws."""

    def __init__(self, store: Checkpoints | None, sampler: str) -> None:
        self._store, self._sampler, self._warned = store, sampler, False
        self.resumed = 0

    def get(self, key: str) -> Arrays | None:
        if self._store is None or (stored := self._store.get(key)) is None:
            return None
        theirs, ours = list(stored.get("stamp", ())), _stamp(self._sampler)
        if theirs == ours:
            self.resumed += 1
            return {name: array for name, array in stored.items() if name != "stamp"}
        if not self._warned:
            self._warned = True
            other = ", ".join(part for part in theirs if part not in ours)
            reason = f"was made with other sampling code or packages ({other})"
            warnings.warn(
                f"A checkpoint {reason if other else 'does not say which code made it'}, so it is set aside, with any "
                "like it, and its draws are made again.",
                BondpremiaWarning,
                stacklevel=3,
            )
        return None

    def __setitem__(self, key: str, arrays: Arrays) -> None:
        if self._store is not None:
            self._store[key] = arrays | {"stamp": np.array(_stamp(self._sampler))}


@cache
def _stamp(sampler: str) -> list[str]:
    code = hashlib.sha256(b"".join(path.read_bytes() for path in source_files(sampler))).hexdigest()[:16]
    return [f"code {code}", *(f"{name} {package_versions()[name]}" for name in SAMPLING_PACKAGES)]
