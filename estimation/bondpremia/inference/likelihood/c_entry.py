"""The likelihood's kernel as a C function, for compiled samplers. a to d are the lengths of the four arrays."""

from functools import cache
from typing import Any

import llvmlite.binding
import numpy as np
from numba import carray, types

from bondpremia.inference.likelihood.kernel import log_likelihood
from bondpremia.kernels.compilation import c_function

SYMBOLS = {False: "bondpremia_log_likelihood", True: "bondpremia_log_likelihood_with_yields"}
_DOUBLES, _INTEGERS = types.CPointer(types.float64), types.CPointer(types.int64)
SIGNATURE = types.float64(_DOUBLES, _INTEGERS, _DOUBLES, _DOUBLES, *[types.int64] * 4)


def _without_yields(theta: Any, structure: Any, numbers: Any, gradient: Any, a: int, b: int, c: int, d: int) -> float:
    return log_likelihood(carray(theta, a), carray(structure, b), carray(numbers, c), carray(gradient, d), None)


def _with_yields(theta: Any, structure: Any, numbers: Any, gradient: Any, a: int, b: int, c: int, d: int) -> float:
    return log_likelihood(carray(theta, a), carray(structure, b), carray(numbers, c), carray(gradient, d), np.bool_(1))


@cache
def exported(yields: bool = False) -> Any:
    """Called by name, the kernel is not optimised over again with every graph that holds it."""
    function = c_function(_with_yields if yields else _without_yields, SIGNATURE)
    llvmlite.binding.add_symbol(SYMBOLS[yields], function.address)
    return function
