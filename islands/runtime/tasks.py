"""Work that needs no islands: calls that run side by side on Ray, one to a processor."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import ray

from islands.runtime.nodes import Need
from islands.runtime.pool import ActorPool
from islands.runtime.runtimes import Runtime
from islands.runtime.workers import OnOwnCopy
from islands.search.settings import Scale, Settings
from islands.shop.errors import InputError, RunError

_T = TypeVar("_T")


def side_by_side(runtime: Runtime, calls: Sequence[Callable[[], _T]]) -> Iterator[_T]:
    """Their results, in order. Nodes get the kernels that this process has compiled."""
    need = Need(Settings((), scale=Scale(1)), 0, runtime.patience, ())
    with runtime.connect(), ActorPool.shared() as pool:
        pool.nodes.await_room(need)
        remote = ray.remote(num_cpus=1)(lambda call: call())
        claims = [remote.remote(OnOwnCopy(call)) for call in calls]
        try:
            yield from map(ray.get, claims)
        except ray.exceptions.RayError as error:
            if isinstance(cause := getattr(error, "cause", None), InputError | RunError):
                raise cause from None
            raise RunError(f"a run on Ray failed: {error}") from error
        finally:
            for claim in claims:
                ray.cancel(claim, force=True)
