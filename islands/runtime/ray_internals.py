"""All that we use of Ray beyond its public interface.

A later Ray may lack any of it. What keeps an embedded Ray on this machine then gives a clear error.
The rest only improves on a default, and falls back to that.
"""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import ray

from islands.shop.errors import RunError

_GONE = ImportError, AttributeError, TypeError


@contextmanager
def confined_to_loopback() -> Iterator[None]:
    """For `ray.init`. Ray read this from the environment when it was imported."""
    with _needed():
        constants = import_module("ray._private.ray_constants")
        theirs, constants.__dict__["ENABLE_RAY_CLUSTER"] = constants.ENABLE_RAY_CLUSTER, False
    try:
        yield
    finally:
        constants.__dict__["ENABLE_RAY_CLUSTER"] = theirs


@contextmanager
def without_uv_hook() -> Iterator[None]:
    """Under `uv run`, `ray.init` would upload the working directory and build workers from it."""
    settings: dict[str, Any] = {}
    with suppress(*_GONE):
        settings = vars(import_module("ray._private.ray_constants"))
    name = "RAY_ENABLE_UV_RUN_RUNTIME_ENV"
    theirs, settings[name] = settings.get(name), False
    try:
        yield
    finally:
        settings[name] = theirs


def reread_authentication() -> None:
    """Ray remembers the mode and the token that it first found in the environment."""
    with _needed():
        raylet = import_module("ray._raylet")
        raylet.Config.initialize("")
        raylet.AuthenticationTokenLoader.instance().reset_cache()


def was_started_here() -> bool:
    with suppress(*_GONE):
        return bool(import_module("ray._private.worker")._global_node.head)
    return False


def head_without_node_here(address: str, patience: float) -> str:
    """The head's address, if the cluster is known to have no node on this machine."""
    with suppress(*_GONE):
        services = import_module("ray._private.services")
        head, here = services.canonicalize_bootstrap_address(address), services.find_node_ids()
        nodes = (
            import_module("ray._raylet").GcsClient(address=head).get_all_node_info(timeout=patience)
        )
        if not any(
            node.state == node.ALIVE
            and node.node_id.hex() in here
            and (os.name == "nt" or Path(node.raylet_socket_name).exists())
            for node in nodes.values()
        ):
            return str(head)
    return ""


def nodes_are_coming() -> bool:
    """Each of Ray's two autoscalers reports in its own way."""
    reports = []
    with suppress(*_GONE):
        address = ray.get_runtime_context().gcs_address
        reports.append(vars(import_module("ray.autoscaler.v2.sdk").get_cluster_status(address)))
    with suppress(*_GONE):
        key = import_module("ray._private.ray_constants").DEBUG_AUTOSCALING_STATUS
        older = json.loads(
            import_module("ray.experimental.internal_kv")._internal_kv_get(key) or "{}"
        )
        reports.append(older.get("autoscaler_report", {}))
    return any(report.get("pending_launches") or report.get("pending_nodes") for report in reports)


def driver_paths() -> list[str]:
    """In a worker: what Ray put on its path for the driver's sake. This uses nothing of ours."""
    with suppress(*_GONE):
        worker = import_module("ray._private.worker").global_worker
        return list(worker.core_worker.get_job_config().py_driver_sys_path)
    return []


@contextmanager
def _needed() -> Iterator[None]:
    try:
        yield
    except _GONE as error:
        raise RunError(
            f"Ray {ray.__version__} lacks a part that keeps it on this machine ({error}), so it "
            "was not started. Use runtime=threads, or the tested Ray: pip install 'ray==2.61.*'"
        ) from None


# A worker calls `driver_paths` before it knows which copy of `islands` to import.
ray.cloudpickle.register_pickle_by_value(sys.modules[__name__])
