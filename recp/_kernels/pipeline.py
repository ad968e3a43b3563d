"""numba's compiler without the work that kernels do not need. Its parts are mostly private."""

import gc
import operator
from contextlib import ExitStack
from functools import partial
from typing import Any

from numba.core import codegen, compiler, compiler_machinery, lowering, typed_passes, types

#: Kernels have no closures, comprehensions or ``with`` blocks.
_NEEDLESS = {"inline_closure_likes", "with_lifting", "make_function_op_code_to_jit_function"}
_signatures: dict[tuple[Any, ...], Any] = {}


class _Library(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole module do all that again."""
        module.data_layout = self._codegen._data_layout


class _InnerLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """It is optimised, and gets machine code, only as a part of its callers."""
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name != "internal":
                    function.linkage = linkage


class _Lower(lowering.Lower):
    """With a few instructions for a cell of an array, where numba has fifty. None counts from the
    end, which also lets more loops run in SIMD.
    """

    def _address(self, array: Any, index: Any) -> Any:
        """None unless it is one cell of a C-contiguous array of numbers."""
        builder, own, kind = self.builder, self.typeof(array.name), self.typeof(index.name)
        kinds = list(kind) if isinstance(kind, types.BaseTuple) else [kind]
        is_plain = isinstance(own, types.Array) and isinstance(own.dtype, types.Number)
        if not (is_plain and own.layout == "C" and own.ndim == len(kinds)):
            return None
        if not all(isinstance(each, types.Integer) for each in kinds):
            return None
        model, value = self.context.data_model_manager[own], self.loadvar(array.name)
        places, offset = self.loadvar(index.name), None
        for axis, each in enumerate(kinds):
            place = places if each is kind else builder.extract_value(places, axis)
            place = self.context.cast(builder, place, each, types.intp)
            if offset is not None:
                length = builder.extract_value(value, [model.get_field_position("shape"), axis])
                place = builder.add(builder.mul(offset, length), place)
            offset = place
        return builder.gep(model.get(builder, value, "data"), [offset], inbounds=True)

    def lower_getitem(self, wanted: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_getitem(wanted, expression, array, index, call)
        return self.context.cast(self.builder, self.builder.load(address), call.return_type, wanted)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_setitem(array, index, value, call)
        kinds = self.typeof(value.name), self.typeof(array.name).dtype
        cell = self.context.cast(self.builder, self.loadvar(value.name), *kinds)
        return self.builder.store(cell, address)

    def lower_binop(self, wanted: Any, expression: Any, operation: Any) -> Any:
        """numba first tries three forms with constants, which only a power has."""
        if operation in (operator.pow, operator.ipow):
            return super().lower_binop(wanted, expression, operation)
        call, context = self.fndesc.calltypes[expression], self.context
        both = map(self._cast_var, (expression.lhs, expression.rhs), call.args)
        function = context.typing_context.resolve_value_type(operation)
        own = context.typing_context.resolve_function_type(function, call.args, {})
        value = context.get_function(function, own)(self.builder, tuple(both))
        return context.cast(self.builder, value, call.return_type, wanted)

    def delvar(self, name: str) -> None:
        """Nothing is owned, so nothing is freed."""


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "recp_lowering"
    lowering_class = _Lower


class Pipeline(compiler.CompilerBase):
    def __init__(self, *settings: Any) -> None:
        super().__init__(*settings)
        self._settings = settings

    def define_pipelines(self) -> list[Any]:
        state = self.state
        kind = _InnerLibrary if state.flags.no_cpython_wrapper else _Library
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        passes.passes = [
            (_Lowering if each is typed_passes.NativeLowering else each, description)
            for each, description in passes.passes
            if each.name() not in _NEEDLESS
        ]
        return [passes]

    def compile_extra(self, function: Any) -> Any:
        try:
            return self._compiled(function)
        except Exception:  # numba has changed. A fault in the kernel is raised again.
            return compiler.Compiler(*self._settings).compile_extra(function)

    def _compiled(self, function: Any) -> Any:
        """Collecting garbage, and typing one operation many times, would each take a tenth."""
        with ExitStack() as undo:
            if gc.isenabled():
                undo.callback(gc.enable)
                gc.disable()
            if "resolve_function_type" not in (own := vars(self.state.typingctx)):
                undo.callback(own.pop, "resolve_function_type")
                own["resolve_function_type"] = partial(_typed, self.state.typingctx)
            return super().compile_extra(function)


def _typed(context: Any, function: Any, arguments: Any, keywords: Any) -> Any:
    resolve = partial(type(context).resolve_function_type, context, function, arguments, keywords)
    if keywords:
        return resolve()
    if (key := (function, *arguments)) not in _signatures:
        _signatures[key] = resolve()
    return _signatures[key]
