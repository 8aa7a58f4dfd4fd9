"""Joining a running Ray cluster, or saying soon why not."""

import logging
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import ray

from islands.runtime.embedded import keeping_process_hooks
from islands.shop.errors import RunError


@contextmanager
def joined_cluster(address: str, patience: float) -> Iterator[None]:
    if ray.is_initialized():
        yield
        return
    _check_reachable(address, patience)
    try:
        with keeping_process_hooks():
            ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except (OSError, RuntimeError, ValueError, ray.exceptions.RayError) as error:
        raise RunError(f"cannot join the cluster at {address}: {error}") from None
    try:
        yield
    finally:
        ray.shutdown()


def _check_reachable(address: str, patience: float) -> None:
    """`ray.init` would retry for many minutes, and cannot be cut short. A process can."""
    if address != "auto":
        host, _, port = address.rpartition(":")
        try:
            socket.create_connection((host.strip("[]"), int(port)), patience).close()
        except OSError as error:
            raise RunError(f"cannot reach a cluster at {address}: {error}") from None
    check = [sys.executable, "-m", "ray.scripts.scripts", "health-check", "--address", address]
    try:
        subprocess.run(check, capture_output=True, text=True, timeout=patience, check=True)
    except subprocess.TimeoutExpired:
        cause = f"no answer within {patience:g} s"
    except subprocess.CalledProcessError as error:
        cause = (error.stderr.strip() or error.stdout.strip() or "refused").splitlines()[-1]
    else:
        return
    raise RunError(
        f"cannot join a cluster at {address}: {cause}\nCheck that this is the head's address, "
        "that it runs the same Ray, and that RAY_AUTH_TOKEN is its token."
    )
