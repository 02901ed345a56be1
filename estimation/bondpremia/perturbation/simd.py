"""Four doubles at a time, for kernels.

On matrices of a dozen rows, a call to BLAS and the set-up of an auto-vectorised loop each cost more than the
arithmetic. These operations check no bounds: columns j to j + 3 of row i must exist, so rows are padded.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="bondpremia_lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _LanesType()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    matrix = context.make_array(signature.args[0])(context, builder, arguments[0])
    return cgutils.get_item_pointer(context, builder, signature.args[0], matrix, arguments[1:3])


def _repeat(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))


@intrinsic
def load(typing: Any, matrix: Any, i: Any, j: Any) -> Any:
    """matrix[i, j : j + 4]"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, arguments), _VECTOR.as_pointer())
        return builder.load(address, align=8)

    return _lanes(matrix, types.intp, types.intp), generate


@intrinsic
def store(typing: Any, matrix: Any, i: Any, j: Any, lanes: Any) -> Any:
    """matrix[i, j : j + 4] = lanes"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, arguments), _VECTOR.as_pointer())
        builder.store(arguments[3], address, align=8)
        return context.get_dummy_value()

    return types.none(matrix, types.intp, types.intp, _lanes), generate


@intrinsic
def entry(typing: Any, matrix: Any, i: Any, j: Any) -> Any:
    """matrix[i, j] in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _repeat(builder, builder.load(_address(context, builder, signature, arguments)))

    return _lanes(matrix, types.intp, types.intp), generate


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """`number` in every lane."""
    return _lanes(types.float64), lambda context, builder, signature, arguments: _repeat(builder, arguments[0])


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[0], arguments[1], flags=("contract",))
        return builder.fadd(product, arguments[2], flags=("contract",))

    return _lanes(_lanes, _lanes, _lanes), generate
