"""A Ray of our own: on loopback only, contacting nothing, and gone afterwards."""

import logging
import os
import secrets
import signal
import site
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import ray
from ray._private import ray_constants
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

from islands.kernels.jit import cache_root
from islands.runtime.janitor import janitor

# Ray makes Unix sockets 70 characters below its folder, and their paths must fit in 104.
_LONGEST_TEMP_FOLDER = 16


@contextmanager
def embedded_ray() -> Iterator[None]:
    """Start Ray and stop it again. A Ray that is already running is used and left running."""
    if ray.is_initialized():
        yield
        return
    temp = tempfile.gettempdir()
    short_temp = temp if len(temp) <= _LONGEST_TEMP_FOLDER or os.name == "nt" else "/tmp"
    home = tempfile.mkdtemp(prefix="ray", dir=short_temp)
    with janitor(home):
        try:
            with _confined_to(Path(home)), keeping_process_hooks():
                ray.init(
                    address="local",
                    include_dashboard=False,
                    log_to_driver=False,
                    logging_level=logging.ERROR,
                    _temp_dir=home,
                )
            yield
        finally:
            ray.shutdown(wait_for_processes=True)
            AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def keeping_process_hooks() -> Iterator[None]:
    """Undo what `ray.init` does to the handling of SIGTERM and of uncaught errors."""
    on_sigterm, on_error = signal.getsignal(signal.SIGTERM), sys.excepthook
    try:
        yield
    finally:
        sys.excepthook = on_error
        if threading.current_thread() is threading.main_thread() and on_sigterm is not None:
            signal.signal(signal.SIGTERM, on_sigterm)


@contextmanager
def _confined_to(home: Path) -> Iterator[None]:
    """The surroundings that Ray's processes inherit as they start."""
    # Unless it finds this file, Ray asks cloud metadata addresses who hosts it.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    variables = {
        "HOME": str(home),
        "USERPROFILE": str(home),
        # What the workers would otherwise look for in the real home.
        "PYTHONUSERBASE": site.getuserbase(),
        "NUMBA_CACHE_DIR": str(cache_root()),
        "RAY_USAGE_STATS_ENABLED": "0",
        # Without a dashboard nobody would read these, and they take time from the islands.
        "RAY_enable_metrics_collection": "0",
        "RAY_task_events_report_interval_ms": "0",
        # Up to this size, sending a catch costs less than passing it through the object store.
        "RAY_max_direct_call_object_size": "1000000",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # Listen on loopback only, on any system.
        "RAY_AUTH_TOKEN": secrets.token_hex(32),  # Keeps this machine's other users out.
    }
    # Ray read the variable when it was imported, and it remembers a token.
    theirs, ray_constants.ENABLE_RAY_CLUSTER = ray_constants.ENABLE_RAY_CLUSTER, False
    AuthenticationTokenLoader.instance().reset_cache()
    try:
        with _environment(variables):
            yield
    finally:
        ray_constants.ENABLE_RAY_CLUSTER = theirs


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    before = dict(os.environ)
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)
