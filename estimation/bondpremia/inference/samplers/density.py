"""The PyMC model's log density as machine code, which is made once a machine and then loads without PyMC."""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from numba import types

from bondpremia.inference.likelihood.c_entry import exported
from bondpremia.inference.likelihood.problem import observes_yields
from bondpremia.inference.samplers.whitened_posterior import Target
from bondpremia.kernels.generated import generated_c_function

_DOUBLES, _INTEGERS = types.CPointer(types.float64), types.CPointer(types.int64)
_SIGNATURE = types.float64(_DOUBLES, _DOUBLES, _DOUBLES, _INTEGERS, _DOUBLES, _INTEGERS)


class Density:
    """Of the whitened parameters. With `gradient`, each call leaves the derivatives in `slopes`."""

    def __init__(self, target: Target, gradient: bool) -> None:
        structure, numbers, size = target.data["structure"], target.data["numbers"], len(target.names)
        self._function = compiled_density(observes_yields(structure))
        self._point, self.slopes = np.zeros(size), np.zeros(size)
        inputs = (
            target.table,
            structure,
            numbers,
            np.array([size, len(structure), len(numbers), gradient], dtype=np.int64),
        )
        self._arrays = [self._point, self.slopes, *map(np.ascontiguousarray, inputs)]  # held, for their addresses
        self._addresses = [array.ctypes.data for array in self._arrays]

    def __call__(self, whitened: np.ndarray) -> float:
        self._point[:] = whitened
        return self._function(*self._addresses)


@cache
def compiled_density(yields: bool) -> Any:
    def build() -> Any:
        from bondpremia.inference.samplers.pymc_model import log_density  # PyMC takes seconds to import

        return log_density(yields)

    exported(yields)  # the op calls the likelihood by name
    address = generated_c_function(build, _SIGNATURE, yields, packages=("pymc", "pytensor"))
    return ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_void_p] * len(_SIGNATURE.args))(address)
