"""NumPy arrays, and named tuples of them, as msgpack. Nothing here can run code, unlike pickle."""

from typing import Any

import msgpack
import numpy as np
from numpy.typing import NDArray

from islands.kernels.arrays import PackedShop, School
from islands.kernels.floor import Floor, Machinery
from islands.kernels.tally import Tally
from islands.search.archive import Summary
from islands.search.island import Catch, Migration

_ARRAY, _RECORD = 1, 2
_RECORDS = {
    kind.__name__: kind
    for kind in (PackedShop, Floor, Machinery, School, Tally, Catch, Migration, Summary)
}


def pack(message: object) -> bytes:
    packed: bytes = msgpack.packb(message, default=_encode, strict_types=True)
    return packed


def unpack(packed: bytes) -> Any:
    return msgpack.unpackb(packed, ext_hook=_decode)


def _encode(value: object) -> object:
    if isinstance(value, np.ndarray):
        stored = _narrowed(value)
        header = [value.dtype.str, stored.dtype.str, list(value.shape)]
        return msgpack.ExtType(_ARRAY, pack([*header, stored.tobytes()]))
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, tuple):
        name = type(value).__name__
        return msgpack.ExtType(_RECORD, pack([name, *value])) if name in _RECORDS else list(value)
    raise TypeError(f"cannot pack a {type(value).__name__}")


def _narrowed(array: NDArray[Any]) -> NDArray[Any]:
    """Genes mostly fit in a byte or two."""
    if array.dtype.kind == "u" and array.size:
        return array.astype(np.min_scalar_type(array.max()))
    return array


def _decode(code: int, data: bytes) -> object:
    if code == _RECORD:
        name, *fields = unpack(data)
        return _RECORDS[name](*fields)
    dtype, stored, shape, buffer = unpack(data)
    # A copy, since Numba would compile each kernel again for a read-only array.
    return np.frombuffer(buffer, stored).reshape(shape).astype(np.dtype(dtype).newbyteorder("="))
