"""`ray.init`, without its effects on this process, and with workers that use our Python."""

import logging
import signal
import sys
import threading
from typing import Any

import ray

from islands.runtime.ray_internals import without_uv_hook


def init_ray(**options: Any) -> None:
    on_sigterm, on_error = signal.getsignal(signal.SIGTERM), sys.excepthook
    try:
        with without_uv_hook():
            ray.init(log_to_driver=False, logging_level=logging.ERROR, **options)
    finally:
        sys.excepthook = on_error
        if threading.current_thread() is threading.main_thread() and on_sigterm is not None:
            signal.signal(signal.SIGTERM, on_sigterm)
