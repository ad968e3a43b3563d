"""Explicit SIMD for kernels: a value of eight float64 lanes, with the arithmetic of a number.

An array of such values is C-contiguous, with the lanes as its last axis. Indices are not checked.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

LANES = 8

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INT32 = ir.IntType(32)


class _DoublesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="recp.doubles")


_doubles = _DoublesType()


@register_model(_DoublesType)
class _DoublesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _in_every_lane(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INT32, LANES), None))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index])


def _keep_rolled(builder: Any) -> None:
    """Loops over a state are short, so unrolling them only slows the compiler and the code."""
    nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), ()), "", "", side_effect=True)
    builder.call(nothing, (), attrs=("convergent", "nounwind"))


@intrinsic
def get(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _keep_rolled(builder)
        return builder.load(_address(context, builder, signature, args), align=8)

    return _doubles(array, index), emit


@intrinsic
def put(_: Any, array: Any, index: Any, value: Any) -> Any:
    """``value`` may be one float, for every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = _in_every_lane(builder, args[2])
        builder.store(vector, _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return types.void(array, index, value), emit


@intrinsic
def repeat(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _in_every_lane(builder, args[0])

    return _doubles(types.float64), emit


@intrinsic
def first(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(args[0], _INT32(0))

    return types.float64(value), emit


def _define(operation: Any, instruction: str) -> None:
    pairs = [(_doubles, _doubles), (_doubles, types.float64), (types.float64, _doubles)]

    class Typing(AbstractTemplate):
        def generic(self, args: Any, _: Any) -> Any:
            return _doubles(*args) if tuple(args) in pairs else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vectors = (_in_every_lane(builder, each) for each in args)
        return getattr(builder, instruction)(*vectors, flags=("contract",))

    infer_global(operation)(Typing)
    for pair in pairs:
        lower_builtin(operation, *pair)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
