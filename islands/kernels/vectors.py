"""Named tuples of arrays that are cheap to compile.

To Numba an array is seven values, and the time that it takes over a function grows with the square
of the values passed. A member of a `slim` tuple is two: its address and its length. In a kernel it
can be indexed from 0 and has a `len`, but it cannot be sliced or looped over. Its whole numbers are
read as 64 bits, and a row of three floats as a tuple. In Python it stays a NumPy array.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numba import from_dtype, typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import NativeValue, lower_builtin, models, register_model, typeof_impl, unbox
from numpy.typing import NDArray

from islands.kernels.jit import inner

Floats: TypeAlias = NDArray[np.float64]
Triangles: TypeAlias = NDArray[np.float64]  # With three columns.
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
# Unsigned, because in an ordinary array Numba then leaves out its check for negative indices.
Indices: TypeAlias = NDArray[np.uint32]
# Numba's int() leaves an index unsigned, and unsigned and signed together make a float.
signed = cast(Callable[[Any], int], np.int64)

_Kind = TypeVar("_Kind", bound=type)


def slim(kind: _Kind) -> _Kind:
    def member(value: object) -> Any:
        if not isinstance(value, np.ndarray):
            return typeof(value)
        assert value.flags.c_contiguous and value.shape[1:] in ((), (3,))
        stored = from_dtype(value.dtype)
        return _Vector(types.UniTuple(stored, 3) if value.ndim == 2 else stored)

    typeof_impl.register(kind)(lambda value, _: _Slim(tuple(map(member, value)), kind))
    return kind


def as_indices(values: Any) -> Indices:
    return np.ascontiguousarray(values, np.uint32)


def offsets(counts: Any) -> Indices:
    """Where each of several lists begins when they are laid end to end, and where the last ends."""
    return as_indices(np.concatenate([[0], np.cumsum(counts)]))


@inner
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inner
def fill(target: NDArray[Any], value: float) -> None:
    for i in range(len(target)):
        target[i] = value


class _Slim(types.NamedTuple):  # type: ignore[misc]
    pass


@register_model(_Slim)
class _SlimModel(models.TupleModel):  # type: ignore[misc]
    """Passed as one value. Numba would take it apart for each call, and put it together again."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, _builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, stored: Any) -> None:
        self.stored = stored
        self.item = types.int64 if isinstance(stored, types.Integer) else stored
        super().__init__(f"vector({stored})")


@register_model(_Vector)
class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        members = [("data", types.CPointer(vector.stored)), ("size", types.intp)]
        super().__init__(manager, vector, members)


def _unbox(vector: _Vector, array: Any, c: Any) -> Any:
    """The caller's tuple keeps the array alive, so the reference taken here is given back."""
    is_wide = isinstance(vector.stored, types.UniTuple)
    kind = types.Array(vector.stored.dtype if is_wide else vector.stored, 1 + is_wide, "C")
    native = c.unbox(kind, array)
    whole = c.context.make_array(kind)(c.context, c.builder, native.value)
    part = cgutils.create_struct_proxy(vector)(c.context, c.builder)
    part.data = c.builder.bitcast(whole.data, part.data.type)
    part.size = c.builder.extract_value(whole.shape, 0)
    if c.context.enable_nrt:
        c.context.nrt.decref(c.builder, kind, native.value)
    return NativeValue(part._getvalue(), native.is_error)


def _address(builder: Any, vector: Any, index: Any) -> Any:
    return builder.gep(builder.extract_value(vector, 0), [index], inbounds=True)


def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = signature.args[0]
    stored = context.unpack_value(builder, vector.stored, _address(builder, *values))
    return context.cast(builder, stored, vector.stored, vector.item)


def _set(context: Any, builder: Any, signature: Any, values: Any) -> None:
    vector = signature.args[0]
    stored = context.cast(builder, values[2], vector.item, vector.stored)
    context.pack_value(builder, vector.stored, stored, _address(builder, *values[:2]))


def _define(function: Any, signature_of: Callable[[_Vector], Any], lower: Any, *rest: Any) -> None:
    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, _: Any) -> Any:
            return signature_of(arguments[0]) if isinstance(arguments[0], _Vector) else None

    infer_global(function)(Typing)
    lower_builtin(function, _Vector, *rest)(lower)


unbox(_Vector)(_unbox)
_define(operator.getitem, lambda v: v.item(v, types.intp), _get, types.intp)
_define(operator.setitem, lambda v: types.none(v, types.intp, v.item), _set, types.intp, types.Any)
_define(len, types.intp, lambda _c, builder, _s, values: builder.extract_value(values[0], 1))
