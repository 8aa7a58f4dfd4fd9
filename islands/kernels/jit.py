"""The marks by which functions and tuples are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from islands.kernels.compile.cache import Locator
from islands.kernels.compile.mode import MODE
from islands.kernels.compile.reference import pass_by_reference

F = TypeVar("F", bound=Callable[..., Any])
_Kind = TypeVar("_Kind", bound=type)


def kernel(function: F) -> F:
    """Compile an entry point: callable from Python, cached on disk, free of the GIL."""
    return _entry_point(function)


def frugal_kernel(function: F) -> F:
    """The same, with the limits of `inner`. A kernel around it would compile it twice."""
    return _entry_point(function, **MODE.FRUGAL)


def inner(function: F) -> F:
    """Compile a function for kernels to call. It cannot allocate, and must not return an array.

    In exchange it counts no references, which would otherwise cost more than the loops do. In
    Python it stays the plain function.
    """
    MODE.callee(function, True)
    return function


def shared(function: F) -> F:
    """The same, for a large function with several callers: it is not copied into each of them."""
    MODE.callee(function, False)
    return function


def slim(kind: _Kind) -> _Kind:
    """For a named tuple of arrays that is to be cheap to compile.

    In a kernel each array can be indexed from 0 and has a `len`, but it cannot be sliced or looped
    over. Its whole numbers are read as 64 bits, and a row of three floats as a triangle.
    """
    pass_by_reference(kind, None)
    return kind


def slim_before(field: str) -> Callable[[_Kind], _Kind]:
    """The same, for a tuple whose fields from this one on are for Python alone."""

    def marked(kind: _Kind) -> _Kind:
        pass_by_reference(kind, cast(Any, kind)._fields.index(field))
        return kind

    return marked


def for_floats_or_else(
    on_floats: Callable[..., Any], other: Callable[..., Any]
) -> Callable[..., Any]:
    """One inner function from two, chosen by the type of its first argument."""

    def either(*arguments: Any) -> Any:
        return (on_floats if isinstance(arguments[0], float) else other)(*arguments)

    def choose(*kinds: Any) -> Any:
        return on_floats if isinstance(kinds[0], numba.types.Float) else other

    overload(either, {"forceinline": True, **MODE.FRUGAL, **MODE.OPTIONS}, strict=False)(choose)
    return either


def view(function: F) -> F:
    """Compile a function that returns arrays from its arguments.

    It counts references just when its caller does, so the two agree on who owns them.
    """
    return cast(F, register_jitable(forceinline=True, **MODE.OPTIONS)(function))


def _entry_point(function: F, **options: bool) -> F:
    # Numba reads this setting once, here, so other code in the process keeps its own.
    theirs = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{Locator.__module__}.{Locator.__name__}"
    try:
        return cast(F, MODE.entry_point(function, nogil=True, **options))
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = theirs
