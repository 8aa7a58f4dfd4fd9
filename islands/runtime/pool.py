"""The actors of this process, which runs hand on to each other for as long as it is connected."""

import secrets
import threading
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple

import ray

from islands.runtime import workers
from islands.runtime.nodes import Nodes, on_node


class Post(NamedTuple):
    """What an actor is for, and where."""

    island: int | None  # None for the archive.
    node: str
    cpus: float  # That it reserves. Ray then chooses the node.

    def suits(self, other: "Post") -> bool:
        is_same_kind = (self.island is None) == (other.island is None) and self.cpus == other.cpus
        return is_same_kind and (self.node == other.node or self.cpus > 0)


class ActorPool:
    """Runs that go side by side use it from their own threads."""

    _shared: ClassVar[list["ActorPool"]] = []  # Once for each who uses it.
    _sharing = threading.Lock()

    def __init__(self) -> None:
        self.nodes, self.lock = Nodes(), threading.RLock()
        self._idle: dict[Any, Post] = {}
        self._busy: dict[Any, Post] = {}

    @classmethod
    @contextmanager
    def shared(cls) -> Iterator["ActorPool"]:
        with cls._sharing:
            cls._shared.append(pool := cls._shared[0] if cls._shared else cls())
        try:
            yield pool
        finally:
            with cls._sharing:
                cls._shared.pop()
                if not cls._shared:
                    pool.kill_all()
                    pool.nodes.withdraw()

    def islands_by_node(self, but: Iterable[Any]) -> Counter[str]:
        with self.lock:
            posts = (self._busy[actor] for actor in self._busy.keys() - set(but))
            return Counter(post.node for post in posts if post.island is not None)

    def take(self, post: Post) -> Any:
        with self.lock:
            # Those that reserve another amount could keep new ones from starting.
            self.kill(
                [
                    actor
                    for actor, own in self._idle.items()
                    if own.cpus not in (0, post.cpus) and post.island is not None
                ]
            )
            suited = [actor for actor, own in self._idle.items() if own.suits(post)]
            actor = min(suited, key=lambda a: self._idle[a].island != post.island, default=None)
            self._idle.pop(actor, None)
            self._busy[actor := actor or _new_actor(post)] = post
            return actor

    def give_back(self, actors: Iterable[Any]) -> None:
        with self.lock:
            self._idle |= {actor: self._busy.pop(actor) for actor in actors if actor in self._busy}

    def kill(self, actors: Iterable[Any], idle_too: bool = False) -> None:
        with self.lock:
            for actor in [*actors, *(self._idle if idle_too else ())]:
                if self._busy.pop(actor, None) or self._idle.pop(actor, None):
                    ray.kill(actor)

    def kill_all(self) -> None:
        with self.lock:
            self.kill(list(self._busy), idle_too=True)


def _new_actor(post: Post) -> Any:
    kind = workers.ArchiveActor if post.island is None else workers.IslandActor
    role = "archive" if post.island is None else f"island {post.island + 1}"
    remote = ray.remote(concurrency_groups={"pulse": 1})(kind).options(
        name=f"{role} ({secrets.token_hex(4)})",  # Ray allows each name once.
        # By default no CPU is reserved: islands that outnumber cores would never start.
        num_cpus=post.cpus,
        scheduling_strategy="SPREAD" if post.cpus else on_node(post.node),
    )
    return remote.remote(workers.package_root())
