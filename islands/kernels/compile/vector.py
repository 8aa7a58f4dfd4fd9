"""The members of `slim` tuples, as a type that is added to Numba by its extension interface.

To Numba an array is seven values and a count of references, and the time that it takes over a
function grows with the square of the values passed. A *vector* is two: an address and a length.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import NativeValue, lower_builtin, models, register_model, type_callable, unbox
from numpy.typing import NDArray


def vector_type(array: NDArray[Any]) -> "Vector":
    assert array.flags.c_contiguous
    return _vector_type(array.dtype, array.shape[1:])


@cache
def _vector_type(dtype: np.dtype[Any], row: tuple[int, ...]) -> "Vector":
    assert row in ((), (3,))
    return Vector(types.UniTuple(from_dtype(dtype), 3) if row else from_dtype(dtype))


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
    """The caller's tuple keeps the array alive. NumPy's C interface fixes where its fields are."""
    builder, part = c.builder, cgutils.create_struct_proxy(vector)(c.context, c.builder)
    fields = builder.bitcast(array, cgutils.voidptr_t)

    def field(offset: int, kind: Any) -> Any:
        address = builder.gep(fields, [cgutils.intp_t(object.__basicsize__ + offset)])
        return builder.load(builder.bitcast(address, kind.as_pointer()))

    part.data = field(0, part.data.type)
    part.size = builder.load(field(2 * np.intp().itemsize, cgutils.intp_t.as_pointer()))
    return NativeValue(part._getvalue())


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
