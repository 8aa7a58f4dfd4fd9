"""Islands as Ray actors, around a central archive actor."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from itertools import cycle
from typing import Any

import ray

from islands.kernels.arrays import PackedShop
from islands.runtime.nodes import BIRTH_PATIENCE, Need, dealt
from islands.runtime.pool import ActorPool, Post
from islands.runtime.recovery import Fault, Recovering
from islands.runtime.rehearsals import parts_for
from islands.runtime.shipping import shipped
from islands.runtime.warmup import warm_up
from islands.runtime.wire import pack, unpack, unpack_as
from islands.search.cooperation.archive import Summary, migration_count
from islands.search.islands.island import Findings, State
from islands.search.settings import Settings
from islands.shop.errors import RunError
from islands.shop.model.functions import FunctionError

_PULSE_SECONDS = 1.0
# An actor that answers its pulse but takes this many times the slowest generation is stuck.
_STUCK_FACTOR = 50
_log = logging.getLogger("islands")


class RayHosts:
    def __init__(self, shop: PackedShop, need: Need, pool: ActorPool) -> None:
        self._shop, self._shipped = ray.put(pack(shop)), ray.put(shipped(need.settings))
        self._need, self._settings, self._patience = need, need.settings, need.patience
        self._pool, self._admitted = pool, 0
        pool.nodes.needs[self] = need
        self._islands: list[Any] = []
        self._nodes: list[str] = []  # Per island.
        self._archive: Any = None
        self._launched = -1
        self._dealt: dict[int, list[Any]] = {}  # Migrations that are on their way, by generation.
        self._waits: list[float] = []  # The two longest for findings, once there have been two.

    def start(self) -> None:
        """Replace all actors by new ones, on the nodes that are alive now."""
        pool, need = self._pool, self._need
        pool.kill(self._actors, idle_too=bool(self._islands))  # A fault may have hit those too.
        self._dealt.clear()
        pool.nodes.await_room(need)
        self._admitted, cpus = pool.nodes.count_admitted(need), pool.nodes.usable(need)
        self._nodes, self._islands = [""] * need.settings.islands, [None] * need.settings.islands
        indices = self._place_islands()
        roomiest = min(cpus, key=lambda node: (self._nodes.count(node) / cpus[node], node))
        self._archive = pool.take(Post(None, roomiest, 0))
        started = self._archive.call.remote("start", self._shop, self._shipped)
        self._start_islands(indices)
        self._get([started], [self._archive])

    def has_new_nodes(self) -> bool:
        before, self._admitted = self._admitted, self._pool.nodes.count_admitted(self._need)
        # Islands that reserve CPUs have all that they can use.
        return self._admitted > before and not self._need.cpus

    def spread(self) -> None:
        if moving := self._place_islands():
            _log.warning("The cluster has grown; moving %d of the islands", len(moving))
            self._start_islands(moving)

    def launch(self, generation: int) -> list[Any]:
        migrations = cycle(self._dealt.pop(generation, []) or self._deal(generation))
        self._launched = generation
        return [
            island.call.remote("step", generation, next(migrations)) for island in self._islands
        ]

    def merge(self, claim: list[Any]) -> Summary:
        # Large findings go straight to the archive; only word that they are ready comes here.
        began, merged = time.monotonic(), self._archive.call.remote("merge", *claim)
        # Asking for the next elites now saves a round trip while all islands stand still.
        self._dealt = {self._launched + 1: self._deal(self._launched + 1)}
        self._wait(claim, self._islands)
        self._waits = sorted([*self._waits, time.monotonic() - began])[-2:]
        return unpack_as(Summary, self._get([merged], [self._archive])[0])

    def findings(self, claim: list[Any]) -> list[Findings]:
        return [unpack_as(Findings, found) for found in self._get(claim, self._islands)]

    def claim_on(self, findings: list[Findings]) -> list[Any]:
        return [ray.put(pack(found)) for found in findings]

    def states(self) -> list[State]:
        states = self._get([actor.call.remote("state") for actor in self._actors], self._actors)
        return [unpack(state) for state in states]

    def restore(self, states: list[State]) -> None:
        self._dealt.clear()
        actors = self._actors[: len(states)]
        pairs = zip(actors, states, strict=True)
        self._get([actor.call.remote("restore", pack(state)) for actor, state in pairs], actors)

    def close(self) -> None:
        """Actors that have been given back are spared."""
        self._pool.kill(self._actors)
        del self._pool.nodes.needs[self]

    def give_back(self) -> None:
        self._pool.give_back(self._actors)
        self._archive, self._islands = None, []

    @property
    def _actors(self) -> list[Any]:
        return [self._archive, *self._islands]

    def _place_islands(self) -> list[int]:
        """Returns those that have another actor now."""
        pool, before = self._pool, self._nodes
        with pool.lock:
            self._nodes = dealt(
                pool.nodes.usable(self._need), pool.islands_by_node(self._islands), before
            )
            moving = [index for index, node in enumerate(before) if node != self._nodes[index]]
            pool.kill(self._islands[index] for index in moving)
            for index in moving:
                self._islands[index] = pool.take(Post(index, self._nodes[index], self._need.cpus))
        return moving

    def _await_birth(self) -> None:
        """Wait for as long as actors keep coming to life."""
        waiting, seconds = list(map(_pulse, self._actors)), BIRTH_PATIENCE * self._patience
        while waiting:
            born, waiting = ray.wait(waiting, timeout=seconds)
            if not born:
                free = ray.available_resources().get("CPU", 0)
                raise RunError(
                    f"{len(waiting)} actors did not start within {seconds:g} s; each island "
                    f"reserves {self._need.cpus:g} CPUs, and {free:g} are free"
                )

    def _start_islands(self, indices: Sequence[int]) -> None:
        self._await_birth()
        actors = {index: self._islands[index] for index in indices}
        starts = [a.call.remote("start", self._shop, self._shipped, i) for i, a in actors.items()]
        self._get(starts, list(actors.values()))

    def _deal(self, generation: int) -> list[Any]:
        count = migration_count(self._settings)
        sent = self._archive.call.options(num_returns=count).remote("migrations", generation)
        return list(sent) if count > 1 else [sent]

    def _get(self, answers: list[Any], actors: Sequence[Any]) -> list[Any]:
        self._wait(answers, actors)
        try:
            return list(ray.get(answers, timeout=10 * self._patience))
        except ray.exceptions.RayError as error:
            raise _as_ours(error) from error

    def _wait(self, answers: list[Any], actors: Sequence[Any]) -> None:
        """Wait for an answer from each actor, for as long as they and the archive show life."""
        began = time.monotonic()
        pulses: dict[Any, tuple[Any, float]] = {}  # By actor: its latest, and when it was sent.
        while late := _unready(answers, _PULSE_SECONDS):
            now = time.monotonic()
            awaited = [
                actor for actor, answer in zip(actors, answers, strict=True) if answer in late
            ]
            for actor in {*awaited, self._archive}:
                if actor not in pulses or not _unready([pulses[actor][0]], 0):
                    pulses[actor] = _pulse(actor), now
                elif now - pulses[actor][1] > self._patience:
                    raise Fault(
                        f"{self._name(actor)} gave no sign of life for {self._patience:g} s"
                    )
            usual = self._waits[-1] if len(self._waits) == 2 else float("inf")
            if now - began > 10 * self._patience + _STUCK_FACTOR * usual:
                raise Fault(f"{self._name(awaited[0])} was still busy after {now - began:.0f} s")

    def _name(self, actor: Any) -> str:
        return "the archive" if actor is self._archive else f"island {self._actors.index(actor)}"


def _pulse(actor: Any) -> Any:
    return actor.pulse.options(concurrency_group="pulse").remote()


def _unready(answers: list[Any], seconds: float) -> set[Any]:
    return set(ray.wait(answers, num_returns=len(answers), timeout=seconds, fetch_local=False)[1])


def _as_ours(error: BaseException) -> Exception:
    while isinstance(error, ray.exceptions.RayTaskError):
        error = error.cause
    if isinstance(error, FunctionError):  # New actors would only meet it again.
        return FunctionError(str(error))
    return Fault(
        f"{type(error).__name__}: {str(error).strip().splitlines()[0] if str(error) else ''}"
    )


@contextmanager
def on_ray(
    shop: PackedShop,
    settings: Settings,
    connection: AbstractContextManager[object],
    cpus_per_island: float,
    patience: float,
    interrupted: Callable[[], bool],
) -> Iterator[Recovering]:
    # Compiles while Ray starts; actors on this machine wait for it and then load the result.
    need = Need(settings, cpus_per_island, patience, parts_for(settings, shop))
    compiling = threading.Thread(target=warm_up, args=[need.parts], daemon=True)
    compiling.start()
    with connection, ActorPool.shared() as pool, closing(RayHosts(shop, need, pool)) as hosts:
        archipelago = Recovering(hosts, settings.lag, interrupted)
        compiling.join()
        yield archipelago
        hosts.give_back()
