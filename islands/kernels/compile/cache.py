"""Where machine code is kept. Nothing in it depends on a path, so it can be moved or sent.

A module's kernels are a *family*. Its folder is named for the source of all that it imports, so an
edit compiles only the families that it can touch.
"""

import getpass
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name
from platformdirs import user_cache_path

from islands.kernels.compile.mode import MODE
from islands.shop.errors import RunError

_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from islands\.([\w.]+) import", re.M)
_families: set[str] = set()  # The folders of those that this process has imported.


class Compiled(NamedTuple):
    """Machine code on its way to another machine."""

    target: str
    files: dict[str, bytes]


class Locator:
    """Tells Numba where one kernel is kept."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._family = family_of(function.__module__)
        _families.add(self._family)

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> Self:
        return cls(function)

    def get_cache_path(self) -> str:
        return str(cache_folder() / self._family)

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(exist_ok=True)

    def get_source_stamp(self) -> str:
        return self._family

    def get_disambiguator(self) -> str:
        return ""


@cache
def family_of(module: str) -> str:
    names = [module.removeprefix("islands."), MODE.__name__.removeprefix("islands.")]
    for name in names:
        imported = (found.decode() for found in _IMPORT.findall(_source(name)))
        names += [other for other in dict.fromkeys(imported) if other not in names]
    return f"{names[0].removeprefix('kernels.')}-{_digest(map(_source, names))}"


def receipt_for(part: str) -> Path:
    """A file that says that so much has been compiled, from today's source."""
    return cache_folder() / f"{part}-{_digest(map(str.encode, sorted(_families)))}.compiled"


def compiled() -> Compiled:
    """All that there is of today's source. The receipts come last."""
    folder, receipts = cache_folder(), receipt_for("*").name
    paths = [path for family in sorted(_families) for path in folder.glob(f"{family}/*.nb?")]
    paths += folder.glob(receipts)
    return Compiled(folder.name, {p.relative_to(folder).as_posix(): p.read_bytes() for p in paths})


def install(code: Compiled) -> None:
    """Unless it is for another processor, or this machine has compiled that family itself."""
    folder = cache_folder()
    own = {path.parent.name for path in folder.glob("*/*.nbi")}
    for name, data in code.files.items() if code.target == folder.name else ():
        if (path := folder / name).parent.name not in own:
            path.parent.mkdir(exist_ok=True)
            (draft := path.with_name(f"{path.name}.{os.getpid()}")).write_bytes(data)
            draft.replace(path)


@cache
def cache_folder() -> Path:
    """Numba compiles anew for each of these, so no two may share a receipt."""
    target = numba.__version__, np.__version__, MODE.__name__, sys.version_info[:2], _processor()
    folder = cache_root() / f"islands-{_digest([repr(target).encode()])}"
    folder.mkdir(exist_ok=True)
    return folder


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
def _source(module: str) -> bytes:
    return _PACKAGE.joinpath(*module.split(".")).with_suffix(".py").read_bytes()


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def _processor() -> tuple[str, str]:
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    if features is None:
        features = ""
        with suppress(RuntimeError):  # Not every system tells them.
            features = get_host_cpu_features().flatten()
    return name or get_host_cpu_name(), features


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute()
    yield _PACKAGE / "kernels/__pycache__"
    yield user_cache_path("islands")
    # Numba unpickles what it finds, so a folder that another user planted must not be used.
    shared = Path(tempfile.gettempdir()) / f"islands-{_user()}"
    shared.mkdir(mode=0o700, exist_ok=True)
    if not hasattr(os, "getuid") or shared.lstat().st_uid == os.getuid():
        yield shared


def _user() -> str:
    return str(os.getuid()) if hasattr(os, "getuid") else getpass.getuser()
