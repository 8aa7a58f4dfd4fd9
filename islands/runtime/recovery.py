"""Surviving faults: start new actors, go back to the last snapshot, and live the rest again.

Generations are repeatable, so the run goes on as if nothing had happened.
"""

import logging
from collections.abc import Callable
from typing import Protocol, TypeVar

from islands.search.cooperation.archive import Summary
from islands.search.islands.archipelago import Archipelago, Hosts, Snapshot
from islands.shop.errors import RunError

T = TypeVar("T")

_ATTEMPTS = 3  # At any one generation.
_log = logging.getLogger("islands")


class Fault(Exception):
    """An actor died, hung or raised an error."""


class Restartable(Hosts, Protocol):
    def start(self) -> None: ...

    def has_new_nodes(self) -> bool:
        """Whether a node has joined, and is ready to take islands."""

    def spread(self) -> None:
        """Move islands to the new nodes. Those that move have to be restored."""


class Recovering:
    """An archipelago whose faults show only if they repeat."""

    def __init__(self, hosts: Restartable, lag: int, interrupted: Callable[[], bool]) -> None:
        self._hosts = hosts
        self._lag = lag
        self._interrupted = interrupted
        self._saved: Snapshot | None = None
        self._generation = -1
        self._archipelago: Archipelago | None = None
        self._surviving(lambda _: None)

    def advance(self) -> Summary:
        if self._generation >= 0 and self._surviving(lambda _: self._hosts.has_new_nodes()):
            snapshot = self.snapshot()
            self._surviving(lambda _: self._hosts.spread())
            self.restore(snapshot)
        summary = self._surviving(Archipelago.advance)
        self._generation += 1
        return summary

    def snapshot(self) -> Snapshot:
        self._saved = self._surviving(Archipelago.snapshot)
        return self._saved

    def restore(self, snapshot: Snapshot) -> None:
        self._saved, self._generation = snapshot, snapshot.generation
        self._surviving(lambda archipelago: archipelago.restore(snapshot))

    def _surviving(self, action: Callable[[Archipelago], T]) -> T:
        attempt = 1
        while True:
            try:
                self._archipelago = self._archipelago or self._rebuilt()
                return action(self._archipelago)
            except Fault as fault:
                self._archipelago = None
                if attempt == _ATTEMPTS or self._interrupted():
                    raise RunError(f"gave up after {attempt} attempts: {fault}") from fault
                _log.warning("Starting new actors after a fault: %s", fault)
                attempt += 1

    def _rebuilt(self) -> Archipelago:
        self._hosts.start()
        archipelago = Archipelago(self._hosts, self._lag)
        if self._saved:
            archipelago.restore(self._saved)
        for _ in range(self._saved.generation if self._saved else -1, self._generation):
            archipelago.advance()
        return archipelago
