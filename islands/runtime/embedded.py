"""A Ray of our own: on loopback only, contacting nothing, and gone afterwards."""

import os
import secrets
import site
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import ray

from islands.kernels.compile.cache import cache_root
from islands.runtime.connection import init_ray
from islands.runtime.janitor import janitor
from islands.runtime.ray_internals import confined_to_loopback, reread_authentication

# Ray makes Unix sockets 70 characters below its folder, and their paths must fit in 104.
_LONGEST_TEMP_FOLDER = 16
# Set for the user's own clusters, these would reach other machines or change how workers start.
_HIDDEN_VARIABLES = (
    "RAY_ENABLE_K8S_TOKEN_AUTH",
    "RAY_REDIS_ADDRESS",
    "RAY_RUNTIME_ENV_HOOK",
    "RAY_JOB_CONFIG_JSON_ENV_VAR",
)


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
            with _confined_to(Path(home)):
                init_ray(address="local", include_dashboard=False, _temp_dir=home)
            yield
        finally:
            ray.shutdown(wait_for_processes=True)
            reread_authentication()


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
        # Up to this size, a direct message costs less than one through the object store.
        "RAY_max_direct_call_object_size": "1000000",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # Listen on loopback only, on any system.
        # A token keeps this machine's other users out.
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }
    with _environment(variables), confined_to_loopback():
        reread_authentication()
        yield


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    before = dict(os.environ)
    os.environ.update(variables)
    for name in _HIDDEN_VARIABLES:
        os.environ.pop(name, None)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)
