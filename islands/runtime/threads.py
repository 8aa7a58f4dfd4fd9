"""Islands as threads of this process. Kernels release the GIL, so they do run side by side."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from itertools import cycle

from islands.kernels.arrays import PackedShop
from islands.runtime.rehearsals import parts_for
from islands.runtime.warmup import warm_up
from islands.search.cooperation.archive import Archive, Summary
from islands.search.islands.archipelago import Archipelago
from islands.search.islands.island import Findings, State
from islands.search.islands.kinds import new_island
from islands.search.settings import Settings


class ThreadHosts:
    def __init__(self, shop: PackedShop, settings: Settings) -> None:
        self._islands = [new_island(shop, settings, index) for index in range(settings.islands)]
        self._archive = Archive(shop, settings)
        # A thread each, and not one per core: five islands then share two cores evenly.
        self._threads = [ThreadPoolExecutor(1, "island") for _ in self._islands]

    def launch(self, generation: int) -> list[Future[Findings]]:
        migrations = cycle(self._archive.migrations(generation))
        return [
            thread.submit(island.step, generation, next(migrations))
            for thread, island in zip(self._threads, self._islands, strict=True)
        ]

    def merge(self, claim: list[Future[Findings]]) -> Summary:
        return self._archive.merge(self.findings(claim))

    def findings(self, claim: list[Future[Findings]]) -> list[Findings]:
        return [found.result() for found in claim]

    def claim_on(self, findings: list[Findings]) -> list[Future[Findings]]:
        claim: list[Future[Findings]] = [Future() for _ in findings]
        for future, found in zip(claim, findings, strict=True):
            future.set_result(found)
        return claim

    def states(self) -> list[State]:
        return [self._archive.state(), *(island.state() for island in self._islands)]

    def restore(self, states: list[State]) -> None:
        self._archive.restore(states[0])
        for island, state in zip(self._islands, states[1:], strict=False):
            island.restore(state)

    def close(self) -> None:
        for thread in self._threads:
            thread.shutdown(cancel_futures=True)


@contextmanager
def on_threads(shop: PackedShop, settings: Settings) -> Iterator[Archipelago]:
    warm_up(parts_for(settings, shop))
    with closing(ThreadHosts(shop, settings)) as hosts:
        yield Archipelago(hosts, settings.lag)
