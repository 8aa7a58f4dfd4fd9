"""The choice between the two ways to compile."""

import os
import warnings
from importlib import import_module
from typing import Any

import numba


def _chosen() -> Any:
    if os.environ.get("ISLANDS_SAFE_KERNELS", "0") in ("", "0"):
        try:
            return import_module("islands.kernels.compile.fast")
        except (ImportError, AttributeError, TypeError) as error:
            warnings.warn(
                f"Numba {numba.__version__} lacks a part that islands uses ({error}). The results "
                "are the same without it, but compiling takes longer and the search is slower",
                RuntimeWarning,
                stacklevel=2,
            )
    return import_module("islands.kernels.compile.safe")


MODE = _chosen()
