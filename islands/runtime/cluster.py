"""Joining a running Ray cluster, or saying soon why not."""

import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import ray

from islands.runtime.connection import init_ray
from islands.runtime.ray_internals import head_without_node_here
from islands.shop.errors import RunError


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


def _check_is_node(address: str, patience: float) -> None:
    """A driver needs one of the cluster's nodes on its machine. Ray would look for a minute."""
    if head := head_without_node_here(address, patience):
        raise RunError(
            f"this machine is no node of the cluster at {head}, and Ray runs programs only on its "
            "nodes. Run the command on one of them, or send it there:\n"
            f"  ray job submit --address http://{head.rpartition(':')[0]}:8265 -- islands solve "
            "SHOP runtime=cluster out=FOLDER\n"
            "or make this machine a node that hosts no island:\n"
            f"  ray start --address={head} --num-cpus=0"
        )
