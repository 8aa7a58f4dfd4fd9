"""The `islands` command: finding what to run, and the exit status."""

import atexit
import gc
import io
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from islands.cli.arguments import parse_arguments
from islands.report.text.console import complain
from islands.runtime.interrupt import handling
from islands.shop.errors import InputError, RunError, ShopWarning

# Imported on demand, so that help and checks do not wait for Numba or Hydra.
_MODULES = {
    "solve": "solve",
    "resume": "resume",
    "status": "status",
    "compare": "compare",
    "quote": "quote",
    "simulate": "simulate",
    "report": "runs",
    "export": "runs",
    "review": "runs",
    "learn": "shops",
    "check": "shops",
    "convert": "shops",
    "generate": "shops",
}


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if argv is None:  # The process is ours. Looking for garbage took a third of a short run.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    arguments = parse_arguments(argv)
    try:
        with handling([signal.SIGTERM], signal.default_int_handler), _warning_plainly():
            module = import_module(f"islands.cli.{_MODULES[arguments.command]}")
            return int(getattr(module, f"{arguments.command}_command")(arguments))
    except (InputError, RunError) as error:
        complain(f"islands: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        complain("islands: interrupted")
        return 128 + signal.SIGINT


@contextmanager
def _warning_plainly() -> Iterator[None]:
    """A warning about the shop is a line for the planner, without a place in our code."""
    theirs = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if issubclass(category, ShopWarning):
            complain(f"warning: {message}")
        else:
            theirs(message, category, *rest, **named)

    with warnings.catch_warnings(action="always", category=ShopWarning):
        warnings.showwarning = show
        yield
