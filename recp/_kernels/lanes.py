"""Explicit SIMD for kernels: a value of sixteen float32 lanes.

The auto-vectoriser cannot find the transposition that the scan is built on. These
intrinsics emit plain LLVM vector code, which LLVM lowers to whatever the processor has.
Offsets count elements from the start of a C-contiguous array and are not checked.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

WIDTH = 16
_HALF = WIDTH // 2

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_SHORTS = ir.VectorType(ir.IntType(16), WIDTH)
_INT32 = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="recp.lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    return context.make_array(array_type)(context, builder, array).data


def _vector_at(builder: Any, data: Any, offset: Any, vector: Any = _VECTOR) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, picks: Sequence[int]) -> Any:
    mask = ir.Constant(ir.VectorType(_INT32, len(picks)), list(picks))
    return builder.shuffle_vector(first, second, mask)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """Sixteen elements of a float32 or int16 array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = _data(context, builder, array, args[0])
        if array.dtype == types.int16:
            whole = builder.load(_vector_at(builder, data, args[1], _SHORTS), align=2)
            return builder.sitofp(whole, _VECTOR)
        return builder.load(_vector_at(builder, data, args[1]), align=4)

    return _lanes(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = _data(context, builder, array, args[0])
        builder.store(args[2], _vector_at(builder, data, args[1]), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, _lanes), emit


@intrinsic
def repeat(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), args[0], _INT32(0))
        return _shuffle(builder, vector, vector, [0] * WIDTH)

    return _lanes(types.float32), emit


@intrinsic
def last(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(args[0], _INT32(WIDTH - 1))

    return types.float32(_lanes), emit


def _lane_wise(operation: Callable[..., Any]) -> Any:
    """The intrinsic of two values whose code is ``operation(builder, first, second)``."""

    def typed(_: Any, first: Any, second: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return operation(builder, *args)

        return _lanes(_lanes, _lanes), emit

    return intrinsic(typed)


add = _lane_wise(ir.IRBuilder.fadd)
subtract = _lane_wise(ir.IRBuilder.fsub)
multiply = _lane_wise(ir.IRBuilder.fmul)
divide = _lane_wise(ir.IRBuilder.fdiv)
#: The minimum; if the first is NaN, it loses.
lesser = _lane_wise(lambda builder, *both: builder.select(builder.fcmp_ordered("<", *both), *both))
greater = _lane_wise(lambda builder, *both: builder.select(builder.fcmp_ordered(">", *both), *both))


@intrinsic
def multiply_add(_: Any, first: Any, second: Any, third: Any) -> Any:
    """first × second + third, in one step where the processor has one."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        product = builder.fmul(*args[:2], flags=["contract"])
        return builder.fadd(product, args[2], flags=["contract"])

    return _lanes(_lanes, _lanes, _lanes), emit


@intrinsic
def if_less(_: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    """``then`` in the lanes where the first is less than the second."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *args[:2]), *args[2:])

    return _lanes(_lanes, _lanes, _lanes, _lanes), emit


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = args[0]
        for half in (8, 4, 2, 1):
            picks = range(half), range(half, 2 * half)
            vector = builder.fadd(*(_shuffle(builder, vector, vector, pick) for pick in picks))
        return builder.extract_element(vector, _INT32(0))

    return types.float32(_lanes), emit


def _interleave(run: int, upper: bool) -> list[int]:
    """Picks that alternate runs of two int16 vectors, from one half of each 128 bits.

    Shuffles that stay within 128 bits are the cheapest.
    """
    return [
        source + base + upper * _HALF // 2 + offset + element
        for base in (0, _HALF)
        for offset in range(0, _HALF // 2, run)
        for source in (0, WIDTH)
        for element in range(run)
    ]


def _transpose(builder: Any, rows: list[Any]) -> Iterator[tuple[int, Any]]:
    """From eight vectors, which fit in the registers, yield (column, its eight values)."""
    # Shuffle the column numbers alongside, to learn where each column ends up.
    held = [(row, list(range(WIDTH))) for row in rows]
    for run in (1, 2, 4):
        for row in range(_HALF):
            if not row & run:
                (first, first_columns), (second, second_columns) = held[row], held[row + run]
                both = first_columns + second_columns
                for target, upper in ((row, False), (row + run, True)):
                    picks = _interleave(run, upper)
                    held[target] = _shuffle(builder, first, second, picks), [both[p] for p in picks]
    for vector, columns in held:
        for half in (0, _HALF):
            yield columns[half], _shuffle(builder, vector, vector, range(half, half + _HALF))


@intrinsic
def accumulate_transposed(_: Any, matrix: Any, row_offsets: Any, column: Any, tile: Any) -> Any:
    """Set ``tile[j, lane]`` to the sum of column ``j`` over the rows ``0..lane``, in int16.

    The rows start at the sixteen ``row_offsets`` (intp) of ``matrix``, and ``j`` runs over
    the sixteen columns from ``column`` on.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        source = builder.gep(_data(context, builder, matrix, args[0]), [args[2]])
        offsets = _data(context, builder, row_offsets, args[1])
        intp = args[2].type
        target = _data(context, builder, tile, args[3])
        target = builder.gep(target, [builder.mul(args[2], intp(WIDTH))])
        sums: list[Any] = []
        for first in (0, _HALF):
            for lane in range(first, first + _HALF):
                offset = builder.load(builder.gep(offsets, [intp(lane)]))
                row = builder.load(_vector_at(builder, source, offset, _SHORTS), align=2)
                sums.append(builder.add(sums[-1], row) if sums else row)
            for step, vector in _transpose(builder, sums[first:]):
                address = _vector_at(builder, target, intp(step * WIDTH + first), vector.type)
                builder.store(vector, address, align=2)
        return context.get_dummy_value()

    return types.none(matrix, row_offsets, types.intp, tile), emit
