"""Which node each actor goes to, and whether the nodes are fit for them."""

import time
from collections.abc import Callable
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from islands.runtime.build import build_name
from islands.runtime.recovery import Fault
from islands.shop.errors import RunError

_BIRTH_PATIENCE = 4  # Times the usual: new processes on a busy node are slow.


class Placement:
    def __init__(self, cpus_per_island: float, patience: float) -> None:
        self._cpus = cpus_per_island
        self._patience = patience
        self._checked = {ray.get_runtime_context().get_node_id()} if _alone() else set()

    def places(self, islands: int) -> list[dict[str, Any]]:
        """Ray's options for the archive and for each island, spread by the nodes' CPUs."""
        cpus = self._nodes_with_room(islands)
        self._check_builds(cpus.keys() - self._checked)
        hosted, places = dict.fromkeys(cpus, 0), []
        for _ in range(islands):
            node = min(cpus, key=lambda node: (hosted[node] + 1) / cpus[node])
            hosted[node] += 1
            # By default no CPU is reserved: islands that outnumber cores would never start.
            strategy = "SPREAD" if self._cpus else _on(node)
            places.append({"num_cpus": self._cpus, "scheduling_strategy": strategy})
        roomiest = min(cpus, key=lambda node: hosted[node] / cpus[node])
        return [{"num_cpus": 0, "scheduling_strategy": _on(roomiest)}, *places]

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

    def _nodes_with_room(self, islands: int) -> dict[str, float]:
        deadline = time.monotonic() + self._patience  # Workers may still be joining.
        while True:
            cpus = {n["NodeID"]: n["Resources"].get("CPU", 0) for n in ray.nodes() if n["Alive"]}
            cpus = {node: count for node, count in cpus.items() if count and count >= self._cpus}
            if cpus and (not self._cpus or sum(c // self._cpus for c in cpus.values()) >= islands):
                return cpus
            if time.monotonic() > deadline:
                raise RunError(
                    f"the cluster has {ray.cluster_resources().get('CPU', 0):g} CPUs, which cannot "
                    f"host {islands} islands at runtime.cpus_per_island={self._cpus:g}"
                )
            time.sleep(0.5)

    def _check_builds(self, nodes: set[str]) -> None:
        addresses = {node["NodeID"]: node["NodeManagerAddress"] for node in ray.nodes()}
        probe = ray.remote(num_cpus=0, max_retries=0)(_build_probe())
        answers = {n: probe.options(scheduling_strategy=_on(n)).remote() for n in nodes}
        for node, answer in answers.items():
            try:
                theirs = ray.get(answer, timeout=_BIRTH_PATIENCE * self._patience)
            except ray.exceptions.RayError as error:
                raise Fault(f"node {addresses[node]} did not answer") from error
            if theirs != build_name():
                raise RunError(
                    f"node {addresses[node]} has {theirs}, but this machine has {build_name()}; "
                    "install the same on every node"
                )
            self._checked.add(node)


def _alone() -> bool:
    """Whether this process started the only node, which then has this very build."""
    return bool(ray._private.worker._global_node.head)


def _on(node: str) -> Any:
    # Not soft: Ray ignores a mere preference of an actor that reserves nothing.
    return NodeAffinitySchedulingStrategy(node, soft=False)


def _build_probe() -> Callable[[], str]:
    # Nested, so that Ray sends its code and not its name: the node may lack this module.
    def probe() -> str:
        try:
            from islands.runtime.build import build_name as theirs
        except ImportError as error:
            return f"no usable islands package ({error})"
        return theirs()

    return probe
