"""How kernels are compiled, and where the machine code is kept."""

import getpass
import hashlib
import os
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name
from numba.extending import overload, register_jitable
from platformdirs import user_cache_path

from islands.shop.errors import RunError

F = TypeVar("F", bound=Callable[..., Any])
_Kind = TypeVar("_Kind", bound=type)

_SOURCE = Path(__file__).parent


def _chosen_mode() -> Any:
    if os.environ.get("ISLANDS_SAFE_KERNELS", "0") in ("", "0"):
        try:
            return import_module("islands.kernels.compile.fast")
        except (ImportError, AttributeError, TypeError) as error:
            warnings.warn(
                f"Numba {numba.__version__} lacks a part that islands uses ({error}). The results "
                "are the same without it, but compiling takes minutes and the search is slower",
                RuntimeWarning,
                stacklevel=2,
            )
    return import_module("islands.kernels.compile.safe")


_MODE = _chosen_mode()


def kernel(function: F) -> F:
    """Compile an entry point: callable from Python, cached on disk, free of the GIL."""
    return _entry_point(function)


def frugal_kernel(function: F) -> F:
    """The same, with the limits of `inner`. A kernel around it would compile it twice."""
    return _entry_point(function, **_MODE.FRUGAL)


def inner(function: F) -> F:
    """Compile a function for kernels to call. It cannot allocate, and must not return an array.

    In exchange it counts no references, which would otherwise cost more than the loops do. In
    Python it stays the plain function.
    """
    _MODE.callee(function, True)
    return function


def shared(function: F) -> F:
    """The same, for a large function with several callers: it is not copied into each of them."""
    _MODE.callee(function, False)
    return function


def slim(kind: _Kind) -> _Kind:
    """For a named tuple of arrays that is to be cheap to compile.

    In a kernel each array can be indexed from 0 and has a `len`, but it cannot be sliced or looped
    over. Its whole numbers are read as 64 bits, and a row of three floats as a triangle.
    """
    _MODE.slim(kind)
    return kind


def for_floats_or_else(
    on_floats: Callable[..., Any], other: Callable[..., Any]
) -> Callable[..., Any]:
    """One inner function from two, chosen by the type of its first argument."""

    def either(*arguments: Any) -> Any:
        return (on_floats if isinstance(arguments[0], float) else other)(*arguments)

    def choose(*kinds: Any) -> Any:
        return on_floats if isinstance(kinds[0], numba.types.Float) else other

    overload(either, {"forceinline": True, **_MODE.FRUGAL, **_MODE.OPTIONS}, strict=False)(choose)
    return either


def view(function: F) -> F:
    """Compile a function that returns arrays from its arguments.

    It counts references just when its caller does, so the two agree on who owns them.
    """
    return cast(F, register_jitable(forceinline=True, **_MODE.OPTIONS)(function))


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
    target = (
        numba.__version__,
        np.__version__,
        _MODE.__name__,
        sys.version_info[:2],
        str(_SOURCE),
        _processor(),
    )
    digest = hashlib.sha256(repr(target).encode())
    for path in sorted(_SOURCE.rglob("*.py")):
        digest.update(path.read_bytes())
    folder = cache_root() / f"islands-{digest.hexdigest()[:16]}"
    folder.mkdir(exist_ok=True)
    return folder


def _processor() -> tuple[str, str]:
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    if features is None:
        features = ""
        with suppress(RuntimeError):  # Not every system tells them.
            features = get_host_cpu_features().flatten()
    return name or get_host_cpu_name(), features


def _entry_point(function: F, **options: bool) -> F:
    # Numba reads this setting once, here, so other code in the process keeps its own.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return cast(F, _MODE.entry_point(function, nogil=True, **options))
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
