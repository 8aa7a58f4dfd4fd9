"""A `slim` tuple in a kernel: the address of its members, added by Numba's extension interface.

By value, a shop would be some 300 numbers to copy at each call, and as many for the compiler to
follow through each branch. That would take most of the time that compiling does.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from islands.kernels.compile.vector import vector_type


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, kind: Any, members: tuple[Any, ...]) -> None:
        self.members = dict(zip(kind._fields, members, strict=False))
        self.stored = types.Tuple(members)
        super().__init__(f"{kind.__module__}.{kind.__name__}")

    @property
    def key(self) -> tuple[str, Any]:
        return self.name, self.stored


def pass_by_reference(kind: type, count: int | None) -> None:
    """Numba asks at each call. A tuple's nested ones and arrays are always of the same kinds."""
    known: dict[tuple[object, ...], Reference] = {}

    def type_of(value: tuple[object, ...], _context: Any) -> Reference:
        members = tuple(
            vector_type(m) if isinstance(m, np.ndarray) else typeof(m) for m in value[:count]
        )
        if (key := tuple(map(id, members))) not in known:
            known[key] = Reference(kind, members)
        return known[key]

    typeof_impl.register(kind)(type_of)


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        stored = manager.lookup(reference.stored).get_data_type()
        super().__init__(manager, reference, stored.as_pointer())


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.members.get(name)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _member(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    value = builder.load(
        cgutils.gep_inbounds(builder, address, 0, [*reference.members].index(name))
    )
    # No kernel changes a tuple, so a loop need not read this again after each write to an array.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return context.data_model_manager[reference.members[name]].from_data(builder, value)


@unbox(Reference)  # type: ignore[untyped-decorator]
def _unbox(reference: Reference, given: Any, c: Any) -> Any:
    """The members lie on the stack of the call from Python."""
    builder, has_failed = c.builder, cgutils.false_bit
    address = cgutils.alloca_once(builder, c.context.get_data_type(reference.stored))
    for index, kind in enumerate(reference.members.values()):
        member = c.unbox(kind, c.pyapi.tuple_getitem(given, index))
        has_failed = builder.or_(has_failed, member.is_error)
        c.context.pack_value(
            builder, kind, member.value, cgutils.gep_inbounds(builder, address, 0, index)
        )
    # The compiler must not see that the loads above are of this memory, or it could move them
    # before these stores.
    hiding = ir.FunctionType(address.type, [address.type])
    return NativeValue(builder.asm(hiding, "", "=r,0,~{memory}", [address], True), has_failed)
