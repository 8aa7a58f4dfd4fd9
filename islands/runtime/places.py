"""Choosing where the islands live."""

from contextlib import AbstractContextManager
from dataclasses import dataclass

from islands.kernels.arrays import PackedShop
from islands.runtime.threads import on_threads
from islands.search.loop import Archipelago
from islands.search.settings import Settings
from islands.shop.errors import check_choice

RUNTIMES = ("ray", "threads")


@dataclass(frozen=True)
class Runtime:
    name: str = "threads"

    def __post_init__(self) -> None:
        check_choice("runtime", self.name, RUNTIMES)

    def host(self, shop: PackedShop, settings: Settings) -> AbstractContextManager[Archipelago]:
        if self.name == "threads":
            return on_threads(shop, settings)
        from islands.runtime.remote import on_ray  # Threads do not wait for Ray's import.

        return on_ray(shop, settings)
