"""NumPy arrays, and named tuples of them, as msgpack. Nothing here can run code, unlike pickle.

A named tuple travels as a map of its fields. Whoever reads it says what it is to be.
"""

from functools import cache
from types import UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import msgpack
import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")

_ARRAY = 1


def pack(message: object) -> bytes:
    packed: bytes = msgpack.packb(message, default=_encode, strict_types=True)
    return packed


def unpack(packed: bytes) -> Any:
    return msgpack.unpackb(packed, ext_hook=_decode)


def unpack_as(kind: type[T], packed: bytes) -> T:
    built: T = as_kind(kind, unpack(packed))
    return built


def as_kind(kind: Any, data: Any) -> Any:
    if get_origin(kind) in (Union, UnionType):  # Of one kind and None.
        return data and as_kind(get_args(kind)[0], data)
    if get_origin(kind) is list:
        return [as_kind(get_args(kind)[0], part) for part in data]
    if hasattr(kind, "_fields"):
        return kind(**{name: as_kind(_hints(kind)[name], part) for name, part in data.items()})
    return data


_hints = cache(get_type_hints)


def _encode(value: Any) -> object:
    if isinstance(value, np.ndarray):
        stored = _narrowed(value)
        header = [value.dtype.str, stored.dtype.str, list(value.shape)]
        return msgpack.ExtType(_ARRAY, pack([*header, stored.tobytes()]))
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, tuple):
        return value._asdict() if hasattr(value, "_asdict") else list(value)
    raise TypeError(f"cannot pack a {type(value).__name__}")


def _narrowed(array: NDArray[Any]) -> NDArray[Any]:
    """Genes mostly fit in a byte or two."""
    if array.dtype.kind == "u" and array.size:
        return array.astype(np.min_scalar_type(array.max()))
    return array


def _decode(code: int, data: bytes) -> object:
    if code != _ARRAY:  # In a checkpoint of format 1: a name, and then fields in their order.
        return unpack(data)[1:]
    dtype, stored, shape, buffer = unpack(data)
    # A copy, since Numba would compile each kernel again for a read-only array.
    return np.frombuffer(buffer, stored).reshape(shape).astype(np.dtype(dtype).newbyteorder("="))
