"""How kernels are compiled, and where the machine code is kept."""

import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core.codegen import JITCodeLibrary, get_host_cpu_features
from numba.core.compiler import Compiler
from numba.core.typing.templates import infer_global
from numba.extending import models, overload, register_jitable, register_model
from platformdirs import user_cache_path

from islands.shop.errors import RunError

F = TypeVar("F", bound=Callable[..., Any])

_SOURCE = Path(__file__).parent
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile an entry point: callable from Python, cached on disk, free of the GIL."""
    return _entry_point(function)


def frugal_kernel(function: F) -> F:
    """The same, with the limits of `inner`. A kernel around it would compile it twice."""
    return _entry_point(function, _nrt=False)


def inner(function: F) -> F:
    """Compile a function for kernels to call. It cannot allocate, and must not return an array.

    In exchange it counts no references, which would otherwise cost more than the loops do.
    """
    return _for_kernels(function, forceinline=True)


def shared(function: F) -> F:
    """The same, for a large function with several callers: it is not copied into each of them."""
    return _for_kernels(function, forceinline=False)


def for_floats_or_else(
    on_floats: Callable[..., Any], other: Callable[..., Any]
) -> Callable[..., Any]:
    """One inner function from two, chosen by the type of its first argument."""

    def either(*arguments: Any) -> Any:
        return (on_floats if isinstance(arguments[0], float) else other)(*arguments)

    def choose(*kinds: Any) -> Any:
        return on_floats if isinstance(kinds[0], numba.types.Float) else other

    overload(either, {"_nrt": False, "forceinline": True, **_OPTIONS}, strict=False)(choose)
    return either


def view(function: F) -> F:
    """Compile a function that returns arrays from its arguments.

    It counts references just when its caller does, so the two agree on who owns them.
    """
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


@cache
def cache_root() -> Path:
    """The first folder that can be written to, of those that may hold compiled code."""
    for folder in _cache_roots():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    raise RunError("found no folder to keep compiled code in; set NUMBA_CACHE_DIR to one")


@cache
def cache_folder() -> Path:
    """A folder for this version of all kernels: Numba notices changes to a kernel's file only."""
    # Numba compiles anew for each of these, so no two may share the receipt that says it has.
    target = numba.__version__, sys.version_info[:2], str(_SOURCE), _processor()
    digest = hashlib.sha256(repr(target).encode())
    for path in sorted(_SOURCE.rglob("*.py")):
        digest.update(path.read_bytes())
    folder = cache_root() / f"islands-{digest.hexdigest()[:16]}"
    folder.mkdir(exist_ok=True)
    return folder


def _processor() -> tuple[str, str]:
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    return name or get_host_cpu_name(), get_host_cpu_features() if features is None else features


class _Callee(numba.types.Dispatcher):  # type: ignore[misc]
    """Compiled once. Numba's own ways compile again for each constant, or each kind of caller."""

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
        """Once it is whole, Numba wants to write into its machine code."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _CalleeCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), "callee")


register_model(_Callee)(models.OpaqueModel)
_callees: list[object] = []  # Numba holds them only weakly.


def _for_kernels(function: F, **options: bool) -> F:
    """In Python, it stays the plain function."""
    only_called = {"no_cpython_wrapper": True, "pipeline_class": _CalleeCompiler}
    _callees.append(numba.njit(_nrt=False, **only_called, **_OPTIONS, **options)(function))
    infer_global(function, _Callee(_callees[-1]))
    return function


def _entry_point(function: F, **options: bool) -> F:
    # Numba reads this setting once, here, so other code in the process keeps its own.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS, **options)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute()
    yield _SOURCE / "__pycache__"
    yield user_cache_path("islands")
    # Numba unpickles what it finds, so a folder that another user planted must not be used.
    shared = Path(tempfile.gettempdir()) / f"islands-{_user()}"
    shared.mkdir(mode=0o700, exist_ok=True)
    if not hasattr(os, "getuid") or shared.lstat().st_uid == os.getuid():
        yield shared


def _user() -> str:
    return str(os.getuid()) if hasattr(os, "getuid") else getpass.getuser()
