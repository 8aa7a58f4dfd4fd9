"""Choosing where the islands live. Ray is imported only when it is used, which takes a while."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from islands.kernels.arrays import PackedShop
from islands.runtime.threads import on_threads
from islands.search.loop import Evolving
from islands.search.settings import Settings
from islands.shop.errors import InputError, as_number, check_choice, check_whole

RUNTIMES = ("ray", "cluster", "threads")


@dataclass(frozen=True)
class Runtime:
    """See conf/runtime/cluster.yaml."""

    name: str = "threads"
    address: str = "auto"
    cpus_per_island: float = 0
    patience: float = 15
    jobs: int | None = None

    def __post_init__(self) -> None:
        check_choice("runtime", self.name, RUNTIMES)
        as_number("runtime.cpus_per_island", self.cpus_per_island, most=1024)
        if as_number("runtime.patience", self.patience, most=1e6) < 1:
            raise InputError(f"runtime.patience: expected at least 1, got {self.patience}")
        if self.jobs is not None:
            check_whole("runtime.jobs", self.jobs, 1, 1024)
        form = re.fullmatch(r"auto|[^/\s]+:(\d{1,5})", str(self.address))
        if not form or int(form[1] or 0) > 65535:
            raise InputError(f"runtime.address: expected HOST:PORT or auto, got {self.address!r}")

    def connect(self) -> AbstractContextManager[None]:
        """Have Ray running, if this runtime needs it. One that already runs is left alone."""
        if self.name == "threads":
            return nullcontext()
        from islands.runtime.cluster import joined_cluster
        from islands.runtime.embedded import embedded_ray

        return embedded_ray() if self.name == "ray" else joined_cluster(self.address, self.patience)

    def host(
        self, shop: PackedShop, settings: Settings, interrupted: Callable[[], bool]
    ) -> AbstractContextManager[Evolving]:
        if self.name == "threads":
            return on_threads(shop, settings)
        from islands.runtime.remote import on_ray

        return on_ray(
            shop, settings, self.connect(), self.cpus_per_island, self.patience, interrupted
        )
