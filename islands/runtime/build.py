"""A name for this build, so that nodes can tell whether they would search alike."""

import hashlib
from functools import cache
from pathlib import Path

import numba
import numpy as np

from islands._version import __version__


@cache
def build_name() -> str:
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_text("utf-8").encode())
    libraries = f"Numba {numba.__version__}, NumPy {np.__version__}"
    return f"islands {__version__} (build {digest.hexdigest()[:8]}, {libraries})"
