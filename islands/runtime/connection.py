"""`ray.init`, without its effects on this process, and with workers that use our Python."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ray
from ray._private import ray_constants


def init_ray(**options: Any) -> None:
    on_sigterm, on_error = signal.getsignal(signal.SIGTERM), sys.excepthook
    try:
        # Under `uv run`, Ray would upload the working directory and build each worker from it.
        with ray_constant("RAY_ENABLE_UV_RUN_RUNTIME_ENV", False):
            ray.init(log_to_driver=False, logging_level=logging.ERROR, **options)
    finally:
        sys.excepthook = on_error
        if threading.current_thread() is threading.main_thread() and on_sigterm is not None:
            signal.signal(signal.SIGTERM, on_sigterm)


@contextmanager
def ray_constant(name: str, value: bool) -> Iterator[None]:
    """Set what Ray read from the environment when it was imported."""
    theirs = getattr(ray_constants, name)
    setattr(ray_constants, name, value)
    try:
        yield
    finally:
        setattr(ray_constants, name, theirs)
