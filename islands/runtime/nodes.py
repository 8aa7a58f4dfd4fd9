"""A cluster's nodes: asking for enough, checking that they are fit, and dealing actors to them."""

import pickle
import time
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import ray
from ray.autoscaler.sdk import request_resources
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from islands.runtime.build import build_name
from islands.runtime.ray_internals import nodes_are_coming, was_started_here
from islands.runtime.recovery import Fault
from islands.runtime.warmup import warm_up
from islands.runtime.workers import package_root, prepare_node
from islands.search.settings import Settings
from islands.shop.errors import RunError

_BIRTH_PATIENCE = 4  # Times the usual: new processes on a busy node are slow.
_LOOK_SECONDS = 2.0  # Between looks for new nodes.


class NodePool:
    def __init__(self, settings: Settings, cpus: float, patience: float) -> None:
        self._islands, self._cpus, self._patience = settings.islands, cpus, patience
        self._warming = pickle.dumps(partial(warm_up, settings))
        # A Ray that this process started has one node, with this very build, and no autoscaler.
        self._is_embedded = was_started_here()
        self._fit = {ray.get_runtime_context().get_node_id()} if self._is_embedded else set()
        self._joining: dict[str, Any] = {}  # By node: its answer, once it has compiled.
        self._next_look = 0.0

    def nodes_for_islands(self, now: Sequence[str]) -> list[str]:
        """A node for each island, in proportion to the nodes' CPUs. As few as possible move."""
        if not now:
            self._request(self._islands)
            self._joining.clear()
            probes = {n: self._probe(n, None) for n in self._await_room().keys() - self._fit}
            for node, answer in probes.items():
                self._admit(node, answer)
        cpus = {node: count for node, count in self._cpus_by_node().items() if node in self._fit}
        if not cpus:
            raise Fault("the cluster has lost its nodes")
        quota = Counter[str]()
        for _ in range(self._islands):
            quota[
                min(cpus, key=lambda node: ((quota[node] + 1) / cpus[node], node not in now))
            ] += 1
        nodes = []
        for node in now or [""] * self._islands:
            nodes.append(node if quota[node] > 0 else "")
            quota[node] -= 1
        vacancies = quota.elements()
        return [node or next(vacancies) for node in nodes]

    def of_island(self, node: str) -> dict[str, Any]:
        # By default no CPU is reserved: islands that outnumber cores would never start.
        return {
            "num_cpus": self._cpus,
            "scheduling_strategy": "SPREAD" if self._cpus else _on(node),
        }

    def of_archive(self, islands: Sequence[str]) -> dict[str, Any]:
        cpus = self._cpus_by_node()
        roomiest = min(cpus.keys() & self._fit, key=lambda node: islands.count(node) / cpus[node])
        return {"num_cpus": 0, "scheduling_strategy": _on(roomiest)}

    def has_new_nodes(self) -> bool:
        """A node that joins compiles first, while the run goes on without it."""
        if self._is_embedded or self._cpus or time.monotonic() < self._next_look:
            return False  # Islands that reserve CPUs have all that they can use.
        self._next_look = time.monotonic() + _LOOK_SECONDS
        self._request(self._islands)  # Again: a cluster keeps one request, which any run replaces.
        alive = self._cpus_by_node().keys() - self._fit
        self._joining = {n: self._joining.get(n) or self._probe(n, self._warming) for n in alive}
        ready = [n for n, answer in self._joining.items() if ray.wait([answer], timeout=0)[0]]
        for node in ready:
            self._admit(node, self._joining.pop(node))
        return bool(ready)

    def await_birth(self, first_answers: list[Any]) -> None:
        """Wait for as long as actors keep coming to life."""
        waiting, seconds = first_answers, _BIRTH_PATIENCE * self._patience
        while waiting:
            born, waiting = ray.wait(waiting, timeout=seconds)
            if not born:
                free = ray.available_resources().get("CPU", 0)
                raise RunError(
                    f"{len(waiting)} actors did not start within {seconds:g} s; each island "
                    f"reserves {self._cpus:g} CPUs, and {free:g} are free"
                )

    def release(self) -> None:
        self._request(0)

    def _request(self, islands: int) -> None:
        if not self._is_embedded:
            request_resources(bundles=[{"CPU": self._cpus or 1}] * islands)

    def _cpus_by_node(self) -> dict[str, float]:
        cpus = {n["NodeID"]: n["Resources"].get("CPU", 0) for n in ray.nodes() if n["Alive"]}
        return {node: count for node, count in cpus.items() if count and count >= self._cpus}

    def _await_room(self) -> dict[str, float]:
        deadline = time.monotonic() + self._patience
        while True:
            cpus = self._cpus_by_node()
            room = sum(c // self._cpus for c in cpus.values()) if self._cpus else self._islands
            if cpus and room >= self._islands:
                return cpus
            if not self._is_embedded and nodes_are_coming():
                deadline = time.monotonic() + self._patience
            if time.monotonic() > deadline:
                raise RunError(
                    f"the cluster has {ray.cluster_resources().get('CPU', 0):g} CPUs, which cannot "
                    f"host {self._islands} islands at runtime.cpus_per_island={self._cpus:g}; to "
                    "wait longer for more nodes, raise runtime.patience"
                )
            time.sleep(0.5)

    def _probe(self, node: str, warming: bytes | None) -> Any:
        task = ray.remote(num_cpus=0, max_retries=0, scheduling_strategy=_on(node))(prepare_node)
        return task.remote(package_root(), build_name(), warming)

    def _admit(self, node: str, answer: Any) -> None:
        address = next(n["NodeManagerAddress"] for n in ray.nodes() if n["NodeID"] == node)
        try:
            theirs = ray.get(answer, timeout=_BIRTH_PATIENCE * self._patience)
        except ray.exceptions.RayError as error:
            raise Fault(f"node {address} did not answer") from error
        if theirs != build_name():
            raise RunError(
                f"node {address} has {theirs}, but this machine has {build_name()}; "
                "install the same on every node"
            )
        self._fit.add(node)


def _on(node: str) -> Any:
    # Not soft: Ray ignores a mere preference of an actor that reserves nothing.
    return NodeAffinitySchedulingStrategy(node, soft=False)
