"""Four doubles at a time, for kernels.

On matrices of a dozen rows, a call to BLAS and the set-up of an auto-vectorised loop each cost more than the
arithmetic. These operations check no bounds: columns j to j + 3 of row i must exist, so rows are padded.
"""

from itertools import product
from typing import Any

from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.extending import models, register_model

intrinsic: Any = extending.intrinsic  # its type hints keep the first argument, which callers do not pass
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


def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return builder.fadd(builder.fmul(a, b, flags=("contract",)), c, flags=("contract",))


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
    return _lanes(_lanes, _lanes, _lanes), lambda context, builder, signature, arguments: _fused(builder, *arguments)


def _tile(vectors: int) -> Any:
    """Four rows and `vectors` times four columns of out = base + a b, summed in registers. `base` may be None."""

    @intrinsic
    def tile(typing: Any, a: Any, b: Any, out: Any, base: Any, i: Any, j: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def array(number: int) -> Any:
                return context.make_array(signature.args[number])(context, builder, arguments[number])

            def at(number: int, row: Any, column: Any, kind: Any = _VECTOR) -> Any:
                address = cgutils.get_item_pointer(
                    context, builder, signature.args[number], array(number), [row, column]
                )
                return builder.bitcast(address, kind.as_pointer())

            (i, j), whole = arguments[4:], arguments[4].type
            # Past the last row, that row is computed again: cheaper than a second loop for the remainder.
            last = builder.sub(builder.extract_value(array(2).shape, 0), whole(1))
            rows = [builder.add(i, whole(r)) for r in range(4)]
            rows = [builder.select(builder.icmp_signed("<", row, last), row, last) for row in rows]
            columns = [builder.add(j, whole(LANES * c)) for c in range(vectors)]
            sums = {}
            for r, c in product(range(4), range(vectors)):
                start = _VECTOR(None) if base == types.none else builder.load(at(3, rows[r], columns[c]), align=8)
                sums[r, c] = cgutils.alloca_once_value(builder, start)
            with cgutils.for_range(builder, builder.extract_value(array(1).shape, 0)) as loop:
                lanes = [builder.load(at(1, loop.index, column), align=8) for column in columns]
                for r, row in enumerate(rows):
                    factor = _repeat(builder, builder.load(at(0, row, loop.index, ir.DoubleType())))
                    for c in range(vectors):
                        builder.store(_fused(builder, factor, lanes[c], builder.load(sums[r, c])), sums[r, c])
            for (r, c), total in sums.items():
                builder.store(builder.load(total), at(2, rows[r], columns[c]), align=8)
            return context.get_dummy_value()

        return types.none(a, b, out, base, types.intp, types.intp), generate

    return tile


tile_of_4, tile_of_8, tile_of_12 = (_tile(vectors) for vectors in (1, 2, 3))
