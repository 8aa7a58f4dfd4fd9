"""The usual way to compile, which overrides private parts of Numba to do so in under a minute.

It checks no bounds.
"""

import operator
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys
from numba.core.typing.templates import infer_global
from numba.extending import models, register_model

from islands.kernels.compile.vector import define_access

OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
FRUGAL = {"_nrt": False}


def entry_point(function: Callable[..., Any], **options: Any) -> Any:
    compiled = numba.njit(cache=True, **OPTIONS, **options)(function)
    if isinstance(getattr(compiled, "_cache", None), FunctionCache):
        compiled._cache.__class__ = _Cache
    return compiled


def callee(function: Callable[..., Any], is_inlined: bool) -> None:
    only_called = {"no_cpython_wrapper": True, "pipeline_class": _CalleeCompiler}
    _callees.append(
        numba.njit(forceinline=is_inlined, **FRUGAL, **only_called, **OPTIONS)(function)
    )
    infer_global(function, _Callee(_callees[-1]))


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba would first import all that it needs to compile, which takes most of a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _Callee(numba.types.Dispatcher):  # type: ignore[misc]
    """A function that is compiled once. Numba would do so for each constant and kind of caller."""

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        general = tuple(map(numba.types.unliteral, arguments))
        return super().get_call_type(context, general, keywords)


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into kernels, which optimise it and make machine code of it.

    Numba would first do both for each function by itself, which takes a third of all the time.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Numba finally stores a pointer in the machine code. There is none, so that is skipped."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _CalleeCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), "callee")


register_model(_Callee)(models.OpaqueModel)
_callees: list[object] = []  # Numba holds them only weakly.


# An override of something that has gone would be ignored, or would fail only while compiling.
for _ours in (_Cache, _Callee, _CalleeLibrary):
    for _name in (name for name in vars(_ours) if not name.startswith("__")):
        getattr(_ours.__base__, _name)
operator.attrgetter("_load_overload", "_guard_against_spurious_io_errors")(FunctionCache)
operator.attrgetter("_nrt")(numba.core.cpu.CPUTargetOptions)

define_access(operator.getitem, operator.setitem)  # Last, since the safe mode has its own.
