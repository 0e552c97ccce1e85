"""8-wide float32 SIMD vectors, for kernels whose loops the compiler cannot vectorise itself.

In a kernel, `Float8` is one of LLVM's vectors, which it maps to whatever the processor has. They
have `+ - * / < >`, with each other and with plain numbers, and masks have `&`. Each function here
is written in NumPy, which says what it means, under the instructions that a kernel gets for it.

Arrays must be contiguous, places count their flattened elements, and no bounds are checked.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, lower_cast, models, register_model

from mien.compute.arrays import Bools, Floats

WIDTH = 8
Float8: TypeAlias = Floats
Function = TypeVar("Function", bound=Callable[..., object])


class _Vector(types.Type):
    def __init__(self, element: ir.Type) -> None:
        super().__init__(f"Vector({element})")
        self.element = element


_FLOAT8, _MASK = _Vector(ir.FloatType()), _Vector(ir.IntType(1))
_FLOATS, _INTS = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: object, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(kind.element, WIDTH))


@lower_cast(types.Number, _Vector)  # type: ignore[untyped-decorator]
def _number_to_float8(context: Any, code: Any, kind: object, _: object, number: Any) -> Any:
    return _repeated(code, context.cast(code, number, kind, types.float32))


def _compiled(
    emit: Callable[..., Any], result: object, *parameters: object
) -> Callable[[Function], Function]:
    """Has kernels call `emit`, with an instruction builder and the arguments, for the function.

    Arguments are cast to the types of the `parameters`. An array arrives as its address.
    """

    def register(function: Function) -> Function:
        class Typing(AbstractTemplate):  # type: ignore[misc]
            key = function

            def generic(self, given: tuple[object, ...], _: object) -> object:
                if function.__module__ != __name__ and {_FLOAT8, _MASK}.isdisjoint(given):
                    return None  # An operator, on something else.
                pairs = zip(given, parameters, strict=True)
                return signature(result, *(g if p is types.Array else p for g, p in pairs))

        def lower(context: Any, code: Any, call: Any, values: list[Any]) -> Any:
            arguments = [
                context.make_array(kind)(context, code, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(call.args, values, strict=True)
            ]
            emitted = emit(code, *arguments)
            return context.get_dummy_value() if result is types.none else emitted

        infer_global(function, types.Function(Typing))
        lower_builtin(function, *parameters)(lower)
        return function

    return register


def _repeated(code: Any, number: Any) -> Any:
    empty = ir.VectorType(number.type, WIDTH)(ir.Undefined)
    first = code.insert_element(empty, number, _INTS.element(0))
    return code.shuffle_vector(first, empty, _INTS(None))


def _address(code: Any, array: Any, at: Any) -> Any:
    return code.bitcast(
        code.gep(array, [at]), ir.VectorType(array.type.pointee, WIDTH).as_pointer()
    )


def _addresses(code: Any, array: Any, at: Any, steps: Any) -> list[tuple[Any, Any]]:
    start, whole = code.gep(array, [at]), code.fptosi(steps, _INTS)
    indices = map(_INTS.element, range(WIDTH))
    return [(index, code.gep(start, [code.extract_element(whole, index)])) for index in indices]


def _load(code: Any, array: Any, at: Any) -> Any:
    values = code.load(_address(code, array, at), align=1)
    return values if array.type.pointee == _FLOATS.element else code.uitofp(values, _FLOATS)


def _store(code: Any, array: Any, at: Any, mask: Any, values: Any) -> None:
    address = _address(code, array, at)
    code.store(code.select(mask, values, code.load(address, align=1)), address, align=1)


def _fill(code: Any, array: Any, at: Any, mask: Any, number: Any) -> None:
    _store(code, array, at, mask, _repeated(code, number))


def _gather(code: Any, array: Any, at: Any, steps: Any) -> Any:
    values = _FLOATS(ir.Undefined)
    for index, address in _addresses(code, array, at, steps):
        values = code.insert_element(values, code.load(address), index)
    return values


def _scatter(code: Any, array: Any, at: Any, steps: Any, values: Any) -> None:
    for index, address in _addresses(code, array, at, steps):
        code.store(code.extract_element(values, index), address)


def _sqrt(code: Any, values: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS])
    root = cgutils.get_or_insert_function(code.module, kind, f"llvm.sqrt.v{WIDTH}f32")
    return code.call(root, [values])


def _less(code: Any, a: Any, b: Any) -> Any:
    return code.fcmp_ordered("<", a, b)


_compiled(ir.IRBuilder.fadd, _FLOAT8, _FLOAT8, _FLOAT8)(operator.add)
_compiled(ir.IRBuilder.fsub, _FLOAT8, _FLOAT8, _FLOAT8)(operator.sub)
_compiled(ir.IRBuilder.fmul, _FLOAT8, _FLOAT8, _FLOAT8)(operator.mul)
_compiled(ir.IRBuilder.fdiv, _FLOAT8, _FLOAT8, _FLOAT8)(operator.truediv)
_compiled(ir.IRBuilder.and_, _MASK, _MASK, _MASK)(operator.and_)
_compiled(_less, _MASK, _FLOAT8, _FLOAT8)(operator.lt)
_compiled(lambda code, a, b: _less(code, b, a), _MASK, _FLOAT8, _FLOAT8)(operator.gt)


@_compiled(lambda _: _FLOATS([float(index) for index in range(WIDTH)]), _FLOAT8)
def ramp() -> Float8:
    return np.arange(WIDTH, dtype=np.float32)


@_compiled(lambda _, values: values, _FLOAT8, _FLOAT8)
def same(number: float) -> Float8:
    return np.full(WIDTH, number, np.float32)


@_compiled(ir.IRBuilder.extract_element, types.float32, _FLOAT8, types.intp)
def lane(values: Float8, index: int) -> float:
    return float(values[index])


@_compiled(ir.IRBuilder.select, _FLOAT8, _MASK, _FLOAT8, _FLOAT8)
def where(mask: Bools, a: Float8 | float, b: Float8 | float) -> Float8:
    return np.where(mask, a, b).astype(np.float32)


@_compiled(lambda code, a, b: code.select(_less(code, a, b), a, b), _FLOAT8, _FLOAT8, _FLOAT8)
def minimum(a: Float8, b: Float8 | float) -> Float8:
    """The lesser in each lane; `b` where either is not a number."""
    return where(a < b, a, b)


@_compiled(lambda code, a, b: code.select(_less(code, b, a), a, b), _FLOAT8, _FLOAT8, _FLOAT8)
def maximum(a: Float8, b: Float8 | float) -> Float8:
    """The greater in each lane; `b` where either is not a number."""
    return where(a > b, a, b)


@_compiled(_sqrt, _FLOAT8, _FLOAT8)
def sqrt(values: Float8) -> Float8:
    return np.sqrt(values)


@_compiled(_load, _FLOAT8, types.Array, types.intp)
def load(array: np.ndarray, at: int) -> Float8:
    """Load eight numbers from an array of float32, or of unsigned integers."""
    return array.reshape(-1)[at : at + WIDTH].astype(np.float32)


@_compiled(_store, types.none, types.Array, types.intp, _MASK, _FLOAT8)
def store(array: Floats, at: int, mask: Bools, values: Float8) -> None:
    """Store lanes in an array.

    All eight places are rewritten, so no other thread may be at work on them.
    """
    np.copyto(array.reshape(-1)[at : at + WIDTH], values, where=mask)


@_compiled(_fill, types.none, types.Array, types.intp, _MASK, types.int32)
def fill(array: np.ndarray, at: int, mask: Bools, number: int) -> None:
    """As `store`, of one number in an array of int32."""
    np.copyto(array.reshape(-1)[at : at + WIDTH], number, where=mask)


@_compiled(_gather, _FLOAT8, types.Array, types.intp, _FLOAT8)
def gather(array: Floats, at: int, steps: Float8) -> Float8:
    return np.asarray(array.take(at + steps.astype(int)))


@_compiled(_scatter, types.none, types.Array, types.intp, _FLOAT8, _FLOAT8)
def scatter(array: Floats, at: int, steps: Float8, values: Float8) -> None:
    array.reshape(-1)[at + steps.astype(int)] = values
