"""Joining a running Ray cluster, or saying soon why not."""

import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import ray

from islands.runtime.connection import init_ray
from islands.runtime.ray_internals import head_without_node_here
from islands.shop.errors import RunError

_RETRY_SECONDS = 0.5
_CHECK_SECONDS = 5  # Ray's check needs most of this just to start.


@contextmanager
def joined_cluster(address: str, patience: float) -> Iterator[None]:
    if ray.is_initialized():
        yield
        return
    _check_reachable(address, patience)
    try:
        _check_is_node(address, patience)
        init_ray(address=address)
    except RunError:
        raise
    except (OSError, RuntimeError, ValueError, ray.exceptions.RayError) as error:
        raise RunError(f"cannot join the cluster at {address}: {error}") from None
    try:
        yield
    finally:
        ray.shutdown()


def _check_reachable(address: str, patience: float) -> None:
    """`ray.init` would retry for many minutes, and cannot be cut short. A process can."""
    if address != "auto":
        _await_head(address, patience)
    elif re.fullmatch(r"[^/\s]+:\d+", named := os.environ.get("RAY_ADDRESS", "")):
        _await_head(named, patience)
    check = [sys.executable, "-m", "ray.scripts.scripts", "health-check", "--address", address]
    deadline = time.monotonic() + patience
    while True:
        try:
            subprocess.run(
                check,
                capture_output=True,
                text=True,
                timeout=max(patience, _CHECK_SECONDS),
                check=True,
            )
        except subprocess.TimeoutExpired as error:
            cause = f"no answer within {error.timeout:g} s"
        except subprocess.CalledProcessError as error:
            cause = (error.stderr.strip() or error.stdout.strip() or "refused").splitlines()[-1]
        else:
            return
        # Without an address, only this shows whether a head has started on this machine.
        if address != "auto" or time.monotonic() > deadline:
            break
        time.sleep(_RETRY_SECONDS)
    raise RunError(
        f"cannot join a cluster at {address}: {cause}\nCheck that this is the head's address, "
        "that it runs the same Ray, and that RAY_AUTH_TOKEN is its token."
    )


def _await_head(address: str, patience: float) -> None:
    """One that is still starting refuses connections, or has no name yet."""
    (host, _, port), deadline = address.rpartition(":"), time.monotonic() + patience
    while True:
        try:
            return socket.create_connection((host.strip("[]"), int(port)), patience).close()
        except OSError as error:
            if time.monotonic() > deadline:
                raise RunError(
                    f"cannot reach a cluster at {address} within {patience:g} s: {error}; to wait "
                    "longer, raise runtime.patience"
                ) from None
        time.sleep(_RETRY_SECONDS)


def _check_is_node(address: str, patience: float) -> None:
    """A driver needs one of the cluster's nodes on its machine. Ray would look for a minute."""
    deadline = time.monotonic() + patience  # A head answers before its own node is up.
    while (head := head_without_node_here(address, patience)) and time.monotonic() < deadline:
        time.sleep(_RETRY_SECONDS)
    if head:
        raise RunError(
            f"this machine is no node of the cluster at {head}, and Ray runs programs only on its "
            "nodes. Run the command on one of them, or send it there:\n"
            f"  ray job submit --address http://{head.rpartition(':')[0]}:8265 -- islands solve "
            "SHOP runtime=cluster out=FOLDER\n"
            "or make this machine a node that hosts no island:\n"
            f"  ray start --address={head} --num-cpus=0"
        )
