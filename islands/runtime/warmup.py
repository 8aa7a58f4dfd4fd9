"""Compiling the kernels that a run needs, or loading them, before the clock starts."""

import gc
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from filelock import FileLock, Timeout

from islands.kernels.compile.cache import Compiled, cache_folder, install, receipt_for
from islands.runtime.rehearsals import FOUNDATION, REHEARSALS

_loaded: set[str] = set()


def needs_compiling(parts: Sequence[str]) -> bool:
    return not all(receipt_for(part).exists() for part in parts)


def warm_up(parts: Sequence[str] = tuple(REHEARSALS)) -> None:
    """Have these parts ready in this process."""
    if needs_compiling(parts):
        with _helped(parts):
            _compile(parts)
    for part in (part for part in parts if part not in _loaded):
        REHEARSALS[part]()
        _loaded.add(part)


def take_over(code: Compiled, parts: Sequence[str]) -> None:
    """Another machine's kernels, if they suit this one. Then have these parts ready."""
    install(code)
    warm_up(parts)


def _compile(parts: Sequence[str]) -> None:
    """All processes that share a cache share the work: each takes a part that no other has."""
    with _collecting_seldom():
        for stage in (FOUNDATION, parts):
            for timeout in (0, -1):  # In the end it waits for the others' parts.
                for part in (part for part in stage if not receipt_for(part).exists()):
                    with suppress(Timeout), FileLock(f"{receipt_for(part)}.lock", timeout):
                        if not receipt_for(part).exists():
                            REHEARSALS[part]()
                            receipt_for(part).touch()


@contextmanager
def _helped(parts: Sequence[str]) -> Iterator[None]:
    """By a second process, since Numba compiles on one core. Whatever it leaves undone, we do."""
    code = f"import sys, {__name__} as warmup; warmup._compile(sys.argv[1:])"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with ExitStack() as stack:
        with suppress(OSError, Timeout):
            stack.enter_context(FileLock(cache_folder() / "helper.lock", 0))  # One is enough.
            command = [sys.executable, "-Pc", code, *parts]
            stack.callback(
                stack.enter_context(subprocess.Popen(command, env=environment, **quiet)).kill
            )
        yield


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Numba makes so many objects that looking for garbage would take a seventh of its time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
