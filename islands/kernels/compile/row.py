"""A row of whole numbers that the processor's vector instructions work on all at once.

It is added to Numba by its extension interface, and exists only in kernels. A plain loop over so
few numbers would spend most of its time in checking whether it may be vectorised.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 32

_ITEM, _LONG = ir.IntType(32), ir.IntType(64)
_ROW = ir.VectorType(_ITEM, WIDTH)


class _Row(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("row")


@register_model(_Row)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Row) -> None:
        super().__init__(manager, kind, _ROW)


_TYPE = _Row()


def _operation(result: Any, count: int, build: Callable[..., Any]) -> Any:
    """Of so many rows. A whole number stands for a row that has it throughout."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def as_row(value: Any, kind: Any) -> Any:
            if kind == _TYPE:
                return value
            item = context.cast(builder, value, kind, types.int32)
            first = builder.insert_element(_ROW(None), item, _ITEM(0))
            return builder.shuffle_vector(first, first, _ROW(None))

        return build(builder, *map(as_row, values, signature.args))

    def of_one(_context: Any, row: Any) -> Any:
        return result(row), generate

    def of_two(_context: Any, row: Any, other: Any) -> Any:
        return result(row, other), generate

    return intrinsic(of_one if count == 1 else of_two)


def _reduced(builder: Any, name: str, row: Any) -> Any:
    item = row.type.element
    name = f"llvm.vector.reduce.{name}.v{WIDTH}i{item.width}"
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(item, [row.type]), name
    )
    return builder.call(function, [row])


def _any(sign: str) -> Any:
    return _operation(
        types.boolean, 2, lambda b, x, y: _reduced(b, "or", b.icmp_signed(sign, x, y))
    )


greater = _operation(_TYPE, 2, lambda b, x, y: b.select(b.icmp_signed(">", x, y), x, y))
where_positive = _operation(
    _TYPE, 2, lambda b, x, y: b.select(b.icmp_signed(">", x, _ROW(None)), y, _ROW(None))
)
any_above, any_differs = _any(">"), _any("!=")
least = _operation(types.int32, 1, lambda b, x: _reduced(b, "smin", x))
total = _operation(types.int32, 1, lambda b, x: _reduced(b, "add", x))
_plus = _operation(_TYPE, 2, lambda b, x, y: b.add(x, y))
_minus = _operation(_TYPE, 2, lambda b, x, y: b.sub(x, y))

overload(operator.add)(lambda x, y: (lambda x, y: _plus(x, y)) if _TYPE in (x, y) else None)
overload(operator.sub)(lambda x, y: (lambda x, y: _minus(x, y)) if _TYPE in (x, y) else None)


def _address(builder: Any, rows: Any, number: Any) -> Any:
    first = builder.gep(builder.extract_value(rows, 0), [builder.mul(number, _LONG(WIDTH))])
    return builder.bitcast(first, _ROW.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def load(_context: Any, rows: Any, _number: Any) -> Any:
    """From a member of a `slim` tuple, which holds 32-bit rows end to end."""
    return _TYPE(rows, types.int64), lambda _c, b, _s, values: b.load(_address(b, *values), align=4)


@intrinsic  # type: ignore[untyped-decorator]
def store(_context: Any, rows: Any, _number: Any, _row: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> None:
        builder.store(values[2], _address(builder, *values[:2]), align=4)

    return types.void(rows, types.int64, _TYPE), generate
