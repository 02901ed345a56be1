"""The likelihood as a PyTensor operation, for any PyMC model."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import llvmlite.binding
import numba
import numpy as np
import pytensor.tensor as pt
from numba import types
from pytensor.gradient import disconnected_type, grad_not_implemented
from pytensor.graph import Apply, Op
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_default_op_cache_key

from bondpremia.inference.likelihood.kernel import log_likelihood
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.kernels.compilation import c_function

_SYMBOL = "bondpremia_log_likelihood"
_DOUBLES, _INTEGERS = types.CPointer(types.float64), types.CPointer(types.int64)
_SIGNATURE = types.float64(_DOUBLES, _INTEGERS, _DOUBLES, _DOUBLES, *[types.int64] * 4)


class LikelihoodOp(Op):
    """(theta, structure, numbers) -> (log likelihood, its gradient), from one call of the kernel.

    With `gradient=False` the second output is empty and the adjoint is not run. The derivative of either form uses
    the form with the gradient, and a graph that holds it twice on the same inputs computes it once.
    """

    __props__ = ("gradient",)

    def __init__(self, gradient: bool = True) -> None:
        self.gradient = gradient

    def make_node(self, *inputs: Any) -> Apply:
        arrays = [
            pt.as_tensor(x, ndim=1).astype(t) for x, t in zip(inputs, ("float64", "int64", "float64"), strict=True)
        ]
        return Apply(self, arrays, [pt.dscalar(), pt.dvector()])

    def perform(self, node: Apply, inputs: Sequence[Any], output_storage: Any) -> None:
        theta, structure, numbers = (np.array(array) for array in inputs)
        gradient = np.zeros(len(theta) if self.gradient else 0)
        output_storage[0][0] = np.array(log_likelihood(theta, structure, numbers, gradient))
        output_storage[1][0] = gradient

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[True, True], [False, False], [False, False]]

    def pullback(self, inputs: Sequence[Any], outputs: Sequence[Any], cotangents: Sequence[Any]) -> list[Any]:
        if cotangents[1].type != disconnected_type:
            on_theta = grad_not_implemented(self, 0, inputs[0], "The likelihood has no second derivatives.")
        else:
            on_theta = cotangents[0] * (outputs if self.gradient else LikelihoodOp().make_node(*inputs).outputs)[1]
        return [on_theta, disconnected_type(), disconnected_type()]


def likelihood_term(likelihood: Likelihood, theta: Any, gradient: bool = True) -> Any:
    """The log likelihood at a symbolic vector ordered as `likelihood.names`, to go in a `pm.Potential`."""
    point = pt.specify_shape(pt.as_tensor(theta), (len(likelihood.names),))
    return LikelihoodOp(gradient).make_node(point, likelihood.structure, likelihood.numbers).outputs[0]


def _through_pointers(
    theta: Any,
    structure: Any,
    numbers: Any,
    gradient: Any,
    n_theta: int,
    n_structure: int,
    n_numbers: int,
    n_gradient: int,
) -> float:
    return log_likelihood(
        numba.carray(theta, n_theta),
        numba.carray(structure, n_structure),
        numba.carray(numbers, n_numbers),
        numba.carray(gradient, n_gradient),
    )


@cache
def _exported() -> Any:
    """Called by name, the kernel is not optimised over again with every graph that holds it."""
    function = c_function(_through_pointers, _SIGNATURE)
    llvmlite.binding.add_symbol(_SYMBOL, function.address)
    return function


@register_funcify_default_op_cache_key(LikelihoodOp)
def _numba_implementation(op: LikelihoodOp, node: Apply, **options: Any) -> Any:
    _exported()
    external: Any = types.ExternalFunction(_SYMBOL, _SIGNATURE)
    with_gradient = op.gradient

    @numba_njit
    def likelihood(theta: Any, structure: Any, numbers: Any) -> Any:
        a, b, c = np.ascontiguousarray(theta), np.ascontiguousarray(structure), np.ascontiguousarray(numbers)
        gradient = np.zeros(len(a) if with_gradient else 0)
        value = external(a.ctypes, b.ctypes, c.ctypes, gradient.ctypes, len(a), len(b), len(c), len(gradient))
        return np.array(value), gradient

    return likelihood, 1  # raise the number when this function changes: PyTensor caches what it compiles
