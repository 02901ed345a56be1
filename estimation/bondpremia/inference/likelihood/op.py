"""The likelihood as a PyTensor operation, for any PyMC model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from numba import types
from pytensor.gradient import disconnected_type, grad_not_implemented
from pytensor.graph import Apply, Constant, Op
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_default_op_cache_key

from bondpremia.inference.likelihood.c_entry import SIGNATURE, SYMBOLS, exported
from bondpremia.inference.likelihood.kernel import log_likelihood
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.likelihood.problem import observes_yields


class LikelihoodOp(Op):
    """(theta, structure, numbers, wanted) -> (log likelihood, its gradient), from one call of the kernel.

    The adjoint is run only if `wanted` is 1, and else the gradient is zero. That is an input, so that both samplers
    share one compiled graph. `yields` says whether the problem observes any: that kernel takes longer to compile.
    """

    __props__ = ("yields",)

    def __init__(self, yields: bool = False) -> None:
        self.yields = yields

    def make_node(self, *inputs: Any) -> Apply:
        kinds = ("float64", 1), ("int64", 1), ("float64", 1), ("int64", 0)
        arrays = [pt.as_tensor(x, ndim=ndim).astype(kind) for x, (kind, ndim) in zip(inputs, kinds, strict=True)]
        return Apply(self, arrays, [pt.dscalar(), pt.dvector()])

    def perform(self, node: Apply, inputs: Sequence[Any], output_storage: Any) -> None:
        theta, structure, numbers, wanted = (np.array(array) for array in inputs)
        gradient = np.zeros(len(theta))
        value = log_likelihood(theta, structure, numbers, gradient[: wanted * len(theta)], self.yields or None)
        output_storage[0][0], output_storage[1][0] = np.array(value), gradient

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[True, True], *[[False, False]] * 3]

    def pullback(self, inputs: Sequence[Any], outputs: Sequence[Any], cotangents: Sequence[Any]) -> list[Any]:
        if cotangents[1].type != disconnected_type:
            on_theta = grad_not_implemented(self, 0, inputs[0], "The likelihood has no second derivatives.")
        else:
            is_declined = isinstance(inputs[3], Constant) and not inputs[3].data
            both = self.make_node(*inputs[:3], 1).outputs if is_declined else outputs
            on_theta = cotangents[0] * both[1]
        return [on_theta, *(disconnected_type() for _ in range(3))]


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
    op = LikelihoodOp(observes_yields(likelihood.structure))
    return op.make_node(point, likelihood.structure, likelihood.numbers, int(gradient)).outputs[0]


@register_funcify_default_op_cache_key(LikelihoodOp)
def _numba_implementation(op: LikelihoodOp, node: Apply, **options: Any) -> Any:
    exported(op.yields)
    external: Any = types.ExternalFunction(SYMBOLS[op.yields], SIGNATURE)

    @numba_njit
    def likelihood(theta: Any, structure: Any, numbers: Any, wanted: Any) -> Any:
        a, b, c = np.ascontiguousarray(theta), np.ascontiguousarray(structure), np.ascontiguousarray(numbers)
        gradient, length = np.zeros(len(a)), wanted.item() * len(a)
        value = external(a.ctypes, b.ctypes, c.ctypes, gradient.ctypes, len(a), len(b), len(c), length)
        return np.array(value), gradient

    return likelihood, 2  # raise the number when this function changes: PyTensor caches what it compiles
