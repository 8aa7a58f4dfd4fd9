"""Planning again: today's shop with its progress, and an earlier run to start from."""

import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from islands.api.earlier import Earlier, Schedule
from islands.formats.read import Reader
from islands.kernels.core.layout import Layout
from islands.kernels.core.packing import pack
from islands.runtime.warmup import warm_up
from islands.search.archipelago import Snapshot
from islands.search.loop import Progress, RunState
from islands.search.preparation import for_search
from islands.search.settings import Settings
from islands.search.warm import OldPlan, repaired
from islands.shop.copies import in_state
from islands.shop.errors import InputError, check_whole
from islands.shop.identity import same_operations
from islands.shop.machine import is_unlimited
from islands.shop.shop import Shop
from islands.shop.state import OperationKey, Slot

# Whatever the search, a repair needs the kernels of the default one.
REPAIRING = Settings(("makespan",))


def as_it_stands(
    shop: Shop,
    reader: Reader,
    progress: Any,
    now: float | str | datetime | None,
    earlier: Earlier | None,
    baseline: int | None,
) -> Shop:
    if baseline is not None:
        if earlier is None:
            raise InputError("baseline: expected warm_start too, as the run that it is an id of")
        check_whole("baseline", baseline, 1, len(earlier.schedules))
    if progress is None and now is None and earlier is None:
        return shop
    shop = reader.read_state(
        shop, progress, now, earlier.shop if earlier and earlier.is_a_run else None
    )
    if not earlier:
        return shop
    schedule = earlier.schedules[(baseline or earlier.recommended) - 1]
    return in_state(shop, replace(shop.state, earlier=_slots(earlier.shop, schedule, shop)))


def _slots(earlier: Shop, schedule: Schedule, today: Shop) -> dict[OperationKey, Slot]:
    """Of the operations that are still there. Those that have gone leave no gap."""
    same = same_operations(earlier, today)
    # So it stays for what was skipped.
    slots = {same[key]: Slot("", None) for key in _on_routes(earlier) if key in same}
    last: dict[str, OperationKey] = {}
    for j, position, k, _ in schedule.entries.tolist():
        if key := same.get((earlier.jobs[j].name, position + 1)):
            machine = earlier.machines[k]
            slots[key] = Slot(machine.name, last.get(machine.name))
            if not is_unlimited(machine):
                last[machine.name] = key
    return slots


def _on_routes(shop: Shop) -> Iterator[OperationKey]:
    """A schedule without one of these skips it. Any other that it lacks is new work."""
    for job in shop.jobs:
        yield from ((job.name, n) for n, step in enumerate(job.operations, 1) if step.route)


def first_state(shop: Shop, settings: Settings, earlier: Earlier | None) -> RunState:
    """Where a run begins: with an empty archive, or with the earlier front in it."""
    if earlier is None or not (layout := Layout(shop)).open:
        return RunState(Progress(), None)
    packed = for_search(pack(layout, settings.model, settings.objectives), settings.judge)
    warm_up(replace(REPAIRING, judge=settings.judge), packed)
    began = time.perf_counter()  # Repairing is search, and counts towards a time limit.
    school = repaired(
        packed, list(_plans(layout, settings, earlier)), settings.seed, settings.judge
    )
    archive = {**school._asdict(), "finders": np.full(len(school.values), -1)}
    return RunState(Progress(seconds=time.perf_counter() - began), Snapshot(-1, archive, [], []))


def _plans(layout: Layout, settings: Settings, earlier: Earlier) -> Iterator[OldPlan]:
    """Jobs, machines and operators are known again by their names."""
    jobs, same = earlier.shop.jobs, same_operations(earlier.shop, layout.shop)
    keys = ((job.name, n + 1) for job in jobs for n in range(len(job.operations)))
    today = np.array([layout.ids.get(same.get(key, ("", 0)), -1) for key in keys])
    first = np.cumsum([0, *(len(job.operations) for job in jobs)])
    machines = np.array([layout.machine_ids.get(m.name, -1) for m in earlier.shop.machines])
    names = {person.name: p for p, person in enumerate(layout.shop.operators)}
    people = np.array([*(names.get(person.name, -1) for person in earlier.shop.operators), -1])
    skippable = [
        layout.ids[same[key]] for key in _on_routes(earlier.shop) if same.get(key) in layout.ids
    ]
    for entries, known in earlier.schedules:
        sequence, operations, assignment, operators = entries.T
        operation = today[first[sequence] + operations]
        (turns,) = np.nonzero(operation >= 0)
        position, (machine, person) = (
            np.full(len(layout.open), np.inf),
            np.full((2, len(layout.open)), -1),
        )
        position[skippable], machine[skippable] = -1, layout.skipping
        position[operation[turns]] = turns
        machine[operation[turns]] = machines[assignment[turns]]
        person[operation[turns]] = people[operators[turns]]
        values = np.array([known.get(name, np.nan) for name in settings.objectives])
        yield OldPlan(position, layout.options_with(machine, person), values)
