"""The `islands` command: finding what to run, and the exit status."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from islands.cli.arguments import parse_arguments
from islands.runtime.interrupt import handling
from islands.shop.errors import InputError, RunError

# Imported on demand, so that help and checks do not wait for Numba, Hydra or Matplotlib.
_MODULES = {
    "solve": "solve",
    "resume": "resume",
    "compare": "compare",
    "report": "runs",
    "export": "runs",
    "check": "shops",
    "convert": "shops",
    "generate": "shops",
}


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = parse_arguments(argv)
    try:
        with handling([signal.SIGTERM], signal.default_int_handler):
            if _MODULES[arguments.command] != "shops":
                _keep_font_cache_with_kernels()
            module = import_module(f"islands.cli.{_MODULES[arguments.command]}")
            return int(getattr(module, f"{arguments.command}_command")(arguments))
    except (InputError, RunError) as error:
        print(f"islands: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("islands: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT


def _keep_font_cache_with_kernels() -> None:
    """Matplotlib would otherwise make folders in the user's home."""
    from islands.kernels.jit import cache_root

    os.environ.setdefault("MPLCONFIGDIR", str(cache_root() / "matplotlib"))
