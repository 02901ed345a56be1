"""The PyMC model's log density as machine code, which is made once a machine and then loads without PyMC."""

import ctypes
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numba import types

from bondpremia.inference.likelihood.c_entry import exported
from bondpremia.inference.likelihood.problem import observes_yields
from bondpremia.inference.mode import Mode, Objective
from bondpremia.inference.samplers.ridge import find_ridge
from bondpremia.inference.samplers.straightened import Straightened
from bondpremia.inference.samplers.whitened_posterior import Target
from bondpremia.kernels.generated import generated_c_function

_DOUBLES, _INTEGERS = types.CPointer(types.float64), types.CPointer(types.int64)
_SIGNATURE = types.float64(_DOUBLES, _DOUBLES, _DOUBLES, _INTEGERS, _DOUBLES, _INTEGERS)


def along_any_ridge(whitened: Target, mode: Mode) -> Target:
    """The same target in coordinates that follow the ridge to a second peak, if there is one."""
    sds = np.sqrt(np.diag(mode.covariance))
    scaled = replace(whitened, data=whitened.data | {"whitening": np.column_stack([mode.centre, np.diag(sds)])})
    ridge = find_ridge(log_density(scaled, gradient=True), mode.covariance / np.outer(sds, sds))
    return whitened if ridge is None else replace(scaled, ridge=ridge)


def log_density(target: Target, gradient: bool) -> Objective:
    """In the target's coordinates. Without `gradient`, the derivatives that it returns mean nothing."""
    structure, numbers, size = target.data["structure"], target.data["numbers"], len(target.names)
    function, sizes = compiled_density(observes_yields(structure)), [size, len(structure), len(numbers), gradient]
    inputs = target.table, structure, numbers, np.array(sizes, dtype=np.int64)
    arrays = [np.zeros(size), np.zeros(size), *map(np.ascontiguousarray, inputs)]  # the point and its slopes first
    addresses = [array.ctypes.data for array in arrays]

    def density(point: np.ndarray) -> tuple[float, np.ndarray]:
        arrays[0][:] = point
        return function(*addresses), arrays[1].copy()

    return density if target.ridge is None else Straightened(target.ridge).density(density)


@cache
def compiled_density(yields: bool) -> Any:
    def build() -> Any:
        from bondpremia.inference.samplers.pymc_model import numba_density  # PyMC takes seconds to import

        return numba_density(yields)

    exported(yields)  # the op calls the likelihood by name
    address = generated_c_function(build, _SIGNATURE, yields, packages=("pymc", "pytensor"))
    return ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_void_p] * len(_SIGNATURE.args))(address)
