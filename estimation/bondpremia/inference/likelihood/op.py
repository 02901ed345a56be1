"""The likelihood as a PyTensor operation, for any PyMC model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from numba import types
from pytensor.gradient import disconnected_type, grad_not_implemented
from pytensor.graph import Apply, Op
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_default_op_cache_key

from bondpremia.inference.likelihood.c_entry import SIGNATURE, SYMBOLS, exported
from bondpremia.inference.likelihood.kernel import log_likelihood
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.likelihood.problem import observes_yields


class LikelihoodOp(Op):
    """(theta, structure, numbers) -> (log likelihood, its gradient), from one call of the kernel.

    With `gradient=False` the second output is empty and the adjoint is not run. The derivative of either form uses
    the form with the gradient, and a graph that holds it twice on the same inputs computes it once. `yields` says
    whether the problem observes any: that kernel takes longer to compile.
    """

    __props__ = ("gradient", "yields")

    def __init__(self, gradient: bool = True, yields: bool = False) -> None:
        self.gradient, self.yields = gradient, yields

    def make_node(self, *inputs: Any) -> Apply:
        arrays = [
            pt.as_tensor(x, ndim=1).astype(t) for x, t in zip(inputs, ("float64", "int64", "float64"), strict=True)
        ]
        return Apply(self, arrays, [pt.dscalar(), pt.dvector()])

    def perform(self, node: Apply, inputs: Sequence[Any], output_storage: Any) -> None:
        theta, structure, numbers = (np.array(array) for array in inputs)
        gradient = np.zeros(len(theta) if self.gradient else 0)
        output_storage[0][0] = np.array(log_likelihood(theta, structure, numbers, gradient, self.yields or None))
        output_storage[1][0] = gradient

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[True, True], [False, False], [False, False]]

    def pullback(self, inputs: Sequence[Any], outputs: Sequence[Any], cotangents: Sequence[Any]) -> list[Any]:
        if cotangents[1].type != disconnected_type:
            on_theta = grad_not_implemented(self, 0, inputs[0], "The likelihood has no second derivatives.")
        else:
            both = outputs if self.gradient else LikelihoodOp(True, self.yields).make_node(*inputs).outputs
            on_theta = cotangents[0] * both[1]
        return [on_theta, disconnected_type(), disconnected_type()]


def likelihood_term(likelihood: Likelihood, theta: Any, gradient: bool = True) -> Any:
    """The log likelihood as a term of a PyMC model of your own.

    Args:
        likelihood: The model and its data.
        theta: A random variable or a number for each of `likelihood.names`, in that order.
        gradient: Whether to compute the gradient with the value, which saves time in a sampler that needs it.

    Returns:
        A symbolic scalar, to go in a `pm.Potential`.
    """
    point = pt.specify_shape(pt.as_tensor(theta), (len(likelihood.names),))
    op = LikelihoodOp(gradient, observes_yields(likelihood.structure))
    return op.make_node(point, likelihood.structure, likelihood.numbers).outputs[0]


@register_funcify_default_op_cache_key(LikelihoodOp)
def _numba_implementation(op: LikelihoodOp, node: Apply, **options: Any) -> Any:
    exported(op.yields)
    external: Any = types.ExternalFunction(SYMBOLS[op.yields], SIGNATURE)
    with_gradient = op.gradient

    @numba_njit
    def likelihood(theta: Any, structure: Any, numbers: Any) -> Any:
        a, b, c = np.ascontiguousarray(theta), np.ascontiguousarray(structure), np.ascontiguousarray(numbers)
        gradient = np.zeros(len(a) if with_gradient else 0)
        value = external(a.ctypes, b.ctypes, c.ctypes, gradient.ctypes, len(a), len(b), len(c), len(gradient))
        return np.array(value), gradient

    return likelihood, 1  # raise the number when this function changes: PyTensor caches what it compiles
