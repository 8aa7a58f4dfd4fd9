"""A cluster's nodes: asking for enough, checking that they are fit, and dealing islands to them."""

import pickle
import threading
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import ray
from ray.autoscaler.sdk import request_resources
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from islands.kernels.compile.cache import compiled
from islands.runtime.build import build_name
from islands.runtime.demand import Demand
from islands.runtime.ray_internals import nodes_are_coming, was_started_here
from islands.runtime.recovery import Fault
from islands.runtime.warmup import take_over, warm_up
from islands.runtime.workers import package_root, prepare_node
from islands.search.settings import Settings
from islands.shop.errors import RunError

BIRTH_PATIENCE = 4  # Times the usual: new processes on a busy node are slow.
_LOOK_SECONDS = 2.0  # Between looks for new nodes.


class Need(NamedTuple):
    """Of one run."""

    settings: Settings
    cpus: float  # That each island reserves.
    patience: float
    parts: tuple[str, ...]  # Of the kernels.


class Nodes:
    """Runs that go side by side use it from their own threads."""

    def __init__(self) -> None:
        self.needs: dict[object, Need] = {}  # By run.
        # A Ray that this process started has one node, with this very build, and no autoscaler.
        self._is_embedded = was_started_here()
        self._fit = {ray.get_runtime_context().get_node_id()} if self._is_embedded else set()
        self._joining: dict[str, Any] = {}  # By node: its answer, once it has compiled.
        self._demand, self._next_look, self._lock = Demand(nodes_are_coming), 0.0, threading.Lock()

    def await_room(self, need: Need) -> None:
        """Until all islands can start, and every node has been checked."""
        present = self._await_cpus(need)
        with self._lock:
            new = present.keys() - self._fit
            probes = {node: _probe(node, need.parts, False) for node in new}
            for node, answer in probes.items():
                self._admit(node, answer, need.patience)

    def usable(self, need: Need) -> dict[str, float]:
        """The CPUs of each."""
        if cpus := {node: n for node, n in cpus_by_node(need.cpus).items() if node in self._fit}:
            return cpus
        raise Fault("the cluster has lost its nodes")

    def count_admitted(self, need: Need) -> int:
        """It never falls. A node that joins gets ready first, while the run goes on without it."""
        if self._is_embedded or time.monotonic() < self._next_look:
            return len(self._fit)
        self._next_look = time.monotonic() + _LOOK_SECONDS
        self._request(need.cpus)  # Again: a cluster keeps one request, which any program replaces.
        with self._lock:
            alive = cpus_by_node(need.cpus).keys() - self._fit
            self._joining = {n: self._joining.get(n) or _probe(n, need.parts, True) for n in alive}
            for node in [
                n for n, answer in self._joining.items() if ray.wait([answer], timeout=0)[0]
            ]:
                self._admit(node, self._joining.pop(node), need.patience)
        return len(self._fit)

    def withdraw(self) -> None:
        if not self._is_embedded:
            request_resources(bundles=[])

    def _request(self, cpus: float) -> None:
        if self._is_embedded:
            return
        with self._lock:
            wanted = sum(need.settings.islands for need in list(self.needs.values()))
            if not cpus:  # Islands that reserve CPUs can do nothing with a part.
                present = int(sum(cpus_by_node(0).values()))
                wanted = self._demand.next_request(wanted, present, time.monotonic())
            request_resources(bundles=[{"CPU": cpus or 1}] * wanted)

    def _await_cpus(self, need: Need) -> dict[str, float]:
        islands, deadline = need.settings.islands, time.monotonic() + need.patience
        self._request(need.cpus)
        while True:
            cpus = cpus_by_node(need.cpus)
            if cpus and (not need.cpus or sum(c // need.cpus for c in cpus.values()) >= islands):
                return cpus
            if not self._is_embedded and nodes_are_coming():
                deadline = time.monotonic() + need.patience
            if time.monotonic() > deadline:
                raise RunError(
                    f"the cluster has {ray.cluster_resources().get('CPU', 0):g} CPUs, which cannot "
                    f"host {islands} islands at runtime.cpus_per_island={need.cpus:g}; to "
                    "wait longer for more nodes, raise runtime.patience"
                )
            time.sleep(0.5)

    def _admit(self, node: str, answer: Any, patience: float) -> None:
        address = next(n["NodeManagerAddress"] for n in ray.nodes() if n["NodeID"] == node)
        try:
            theirs = ray.get(answer, timeout=BIRTH_PATIENCE * patience)
        except ray.exceptions.RayError as error:
            raise Fault(f"node {address} did not answer") from error
        if theirs != build_name():
            raise RunError(
                f"node {address} has {theirs}, but this machine has {build_name()}; "
                "install the same on every node"
            )
        self._fit.add(node)


def cpus_by_node(least: float) -> dict[str, float]:
    cpus = {n["NodeID"]: n["Resources"].get("CPU", 0) for n in ray.nodes() if n["Alive"]}
    return {node: count for node, count in cpus.items() if count and count >= least}


def dealt(cpus: Mapping[str, float], others: Counter[str], now: Sequence[str]) -> list[str]:
    """A node for each island, so that nodes have islands in proportion to their CPUs.

    `others` are those of other runs. `now` has "" for an island that is nowhere yet. Few move.
    """
    quota = Counter[str]()
    for _ in now:
        quota[min(cpus, key=lambda n: ((others[n] + quota[n] + 1) / cpus[n], n not in now, n))] += 1
    nodes = []
    for node in now:
        nodes.append(node if quota[node] > 0 else "")
        quota[node] -= 1
    vacancies = quota.elements()
    return [node or next(vacancies) for node in nodes]


def on_node(node: str) -> Any:
    # Not soft: Ray ignores a mere preference of an actor that reserves nothing.
    return NodeAffinitySchedulingStrategy(node, soft=False)


def _probe(node: str, parts: tuple[str, ...], compiles: bool) -> Any:
    """The node gets this machine's kernels. If they do not suit it, it may compile its own."""
    warm_up(parts)
    warming = pickle.dumps(partial(take_over, compiled(), parts * compiles))
    task = ray.remote(num_cpus=0, max_retries=0, scheduling_strategy=on_node(node))(prepare_node)
    return task.remote(package_root(), build_name(), warming)
