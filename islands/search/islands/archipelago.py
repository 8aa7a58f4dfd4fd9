"""The islands and their archive, a generation at a time, wherever they are hosted."""

from collections import deque
from typing import Any, NamedTuple, Protocol

from islands.search.cooperation.archive import Summary
from islands.search.islands.island import Findings, State


class Snapshot(NamedTuple):
    """All that a search remembers after a generation."""

    generation: int
    archive: State
    islands: list[State]  # Empty while only a warm start has filled the archive.
    ahead: list[list[Findings]]  # Of the later generations that lagging elites let islands live.


class Hosts(Protocol):
    """Threads or actors. They do what they are asked in the order of asking."""

    def launch(self, generation: int) -> Any:
        """Send each island its elites and set it going. Returns a claim on the findings."""

    def merge(self, claim: Any) -> Summary:
        """Wait for the findings, and put them in the archive."""

    def findings(self, claim: Any) -> list[Findings]: ...

    def claim_on(self, findings: list[Findings]) -> Any: ...

    def states(self) -> list[State]:
        """The archive's, and then each island's."""

    def restore(self, states: list[State]) -> None: ...


class Archipelago:
    def __init__(self, hosts: Hosts, lag: int) -> None:
        self._hosts = hosts
        self._lag = lag
        self._generation = -1
        self._claims: deque[Any] = deque()

    def advance(self) -> Summary:
        """Merge one more generation. Islands may be up to `lag` generations further on."""
        self._generation += 1
        ahead = self._lag if self._generation else 0  # There are no elites before the first merge.
        while len(self._claims) <= ahead:
            self._claims.append(self._hosts.launch(self._generation + len(self._claims)))
        return self._hosts.merge(self._claims.popleft())

    def snapshot(self) -> Snapshot:
        ahead = [self._hosts.findings(claim) for claim in self._claims]
        archive, *islands = self._hosts.states()
        return Snapshot(self._generation, archive, islands, ahead)

    def restore(self, snapshot: Snapshot) -> None:
        self._hosts.restore([snapshot.archive, *snapshot.islands])
        self._generation = snapshot.generation
        self._claims = deque(map(self._hosts.claim_on, snapshot.ahead))
