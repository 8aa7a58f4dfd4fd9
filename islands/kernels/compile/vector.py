"""The members of `slim` tuples, as a type that is added to Numba by its extension interface.

To Numba an array is seven values and a count of references, and the time that it takes over a
function grows with the square of the values passed. A *vector* is two: an address and a length.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import from_dtype, typeof, types
from numba.core import cgutils
from numba.extending import NativeValue, lower_builtin, models, register_model, type_callable, unbox


def member_types(members: tuple[object, ...]) -> tuple[Any, ...]:
    def member(value: object) -> Any:
        if not isinstance(value, np.ndarray):
            return typeof(value)
        assert value.flags.c_contiguous and value.shape[1:] in ((), (3,))
        stored = from_dtype(value.dtype)
        return Vector(types.UniTuple(stored, 3) if value.ndim == 2 else stored)

    return tuple(map(member, members))


def define_access(read: Callable[..., Any], write: Callable[..., Any]) -> None:
    """Let these two reach into a vector in compiled code. They check no bounds."""

    def reading(vector: Any, _index: Any) -> Any:
        return vector.item(vector, types.intp) if isinstance(vector, Vector) else None

    def writing(vector: Any, _index: Any, _value: Any) -> Any:
        return types.none(vector, types.intp, vector.item) if isinstance(vector, Vector) else None

    type_callable(read)(lambda _context: reading)
    type_callable(write)(lambda _context: writing)
    lower_builtin(read, Vector, types.intp)(_get)
    lower_builtin(write, Vector, types.intp, types.Any)(_set)


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, stored: Any) -> None:
        self.stored = stored
        self.item = types.int64 if isinstance(stored, types.Integer) else stored
        super().__init__(f"vector({stored})")


@register_model(Vector)
class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        members = [("data", types.CPointer(vector.stored)), ("size", types.intp)]
        super().__init__(manager, vector, members)


@unbox(Vector)  # type: ignore[untyped-decorator]
def _unbox(vector: Vector, array: Any, c: Any) -> Any:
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


type_callable(len)(lambda _context: lambda sized: types.intp if isinstance(sized, Vector) else None)
lower_builtin(len, Vector)(lambda _c, builder, _s, values: builder.extract_value(values[0], 1))
