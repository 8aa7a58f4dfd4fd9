"""A plan as the floor gets it: lists, which it obeys and nothing else."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from islands.shop.floor.floor import Floor
from islands.shop.floor.orders import Step
from islands.shop.floor.plant import Way


class Listed(NamedTuple):
    """What a list says of one step."""

    priority: float
    machine: str
    operator: str = ""
    not_before: float = 0.0
    is_unbroken: bool = False
    crewmates: tuple[str, ...] = ()


class Lists:
    def __init__(self, listed: Mapping[tuple[str, str], Listed], alike: Mapping[str, str]) -> None:
        """By the names of order and step. Identical machines have the same name in `alike`."""
        self._listed, self._alike, self.ways = listed, alike, cache(self._ways)

    def takes(self, step: Step) -> bool:
        return (step.order.job.name, step.name) in self._listed

    def not_before(self, step: Step) -> float:
        return self._of(step).not_before

    def is_unbroken(self, step: Step) -> bool:
        return self._of(step).is_unbroken

    def people(self, step: Step) -> Collection[str]:
        return {self._of(step).operator, *self._of(step).crewmates}

    def in_turn(self, steps: list[Step], _floor: Floor) -> list[Step]:
        return sorted(steps, key=self._of)

    def _of(self, step: Step) -> Listed:
        return self._listed[step.order.job.name, step.name]

    def _ways(self, step: Step) -> Sequence[Way]:
        _, machine, person, *_ = self._of(step)
        group = self._alike.get(machine, machine)
        ways = (way for way in step.ways if self._alike.get(way.machine, way.machine) == group)
        return sorted(
            ways, key=lambda w: (w.machine != machine, person not in w.relay, w.operator != person)
        )
