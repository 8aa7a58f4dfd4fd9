"""Planning again: today's shop with its progress, and an earlier run to start from."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from islands.formats.read import Reader
from islands.kernels.arrays import PackedShop, School, join, new_school, take
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack
from islands.kernels.vectors import Ints, as_indices
from islands.runs.baseline import on_routes, with_baseline
from islands.runs.earlier import Earlier
from islands.runs.problem import Problem
from islands.runtime.rehearsals import PARTS_FOR_PINS, parts_for_repair
from islands.runtime.warmup import warm_up
from islands.search.cooperation.finalists import ANCHORS, as_state
from islands.search.islands.archipelago import Snapshot
from islands.search.loop import Progress, RunState
from islands.search.objectives.judge import with_values
from islands.search.replanning.pins import missed_starts, nearest_to_pins
from islands.search.replanning.warm import OldPlan, in_its_order, repaired
from islands.search.settings import Settings
from islands.shop.errors import InputError, check_whole
from islands.shop.model.conflicts import raise_any, steps_to_do
from islands.shop.model.copies import in_state
from islands.shop.model.limits import beyond_limits
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.state.identity import same_machines, same_operations


class News(NamedTuple):
    """What has happened on the floor, as the user gave it."""

    progress: Any = None
    now: float | str | datetime | None = None
    findings: Any = None


def as_it_stands(
    shop: Shop, reader: Reader, news: News, earlier: Earlier | None, baseline: int | None
) -> Shop:
    progress, now, findings = news
    if findings is not None:
        shop = reader.read_findings(shop, findings)
    if baseline is not None:
        if earlier is None:
            raise InputError("baseline: expected warm_start too, as the run that it is an id of")
        check_whole("baseline", baseline, 1, len(earlier.schedules))
    if not (progress is None and now is None and earlier is None):
        known = earlier.shop if earlier and earlier.run else None
        shop = reader.read_state(shop, progress, now, known)
    raise_any(beyond_limits(shop))
    if not earlier:
        return shop
    return with_baseline(shop, earlier, baseline or earlier.recommended)


def with_missed_pins(
    shop: Shop,
    model: Model,
    earlier: Earlier | None,
    baseline: int | None,
    announce: Callable[[Sequence[str]], None],
) -> tuple[Shop, School | None]:
    """A shop that is planned again, with the pins that it can no longer meet put off.

    It comes with a schedule that meets its pins as they then are, so that a plan is certain.
    """
    has_pins = any(step.fixed_start is not None for _, _, step in steps_to_do(shop))
    if not (has_pins and shop.state.is_replanned):
        return shop, None
    layout = Layout(in_state(shop, replace(shop.state, missed_pins={})))
    packed = pack(layout, model, objectives := ["makespan"])
    if not np.isfinite(packed.side.pin).any():  # They lie on routes that are ruled out.
        return shop, None
    announce(PARTS_FOR_PINS)
    warm_up(PARTS_FOR_PINS)
    kept = earlier and in_its_order(
        packed, baseline_plan(layout, objectives, earlier, baseline), True
    )
    nearest, keys = nearest_to_pins(packed, kept), list(layout.ids)
    missed = {keys[i]: start / packed.ticks for i, start in missed_starts(packed, nearest).items()}
    return in_state(shop, replace(shop.state, missed_pins=missed)), nearest


def first_state(
    problem: Problem,
    earlier: Earlier | None,
    baseline: int | None,
    announce: Callable[[Sequence[str]], None],
    on_pins: School | None = None,
) -> RunState:
    """Where a run begins: its archive has the earlier front, and a schedule that meets the pins."""
    settings, layout, _, packed = problem
    if not (earlier or on_pins) or not layout.open:
        return RunState(Progress(), None)
    announce(parts := parts_for_repair(settings, packed))
    warm_up(parts)
    began = time.perf_counter()  # Repairing is search, and counts towards a time limit.
    school = anchors = new_school(packed, 0)
    if earlier:
        plans = list(old_plans(layout, settings.objectives, earlier))
        school = repaired(packed, plans, settings.seed, settings.judge)
        anchors = take(school, _anchors(packed, settings, earlier, baseline))
    if on_pins:
        school = join(school, with_values(packed, on_pins, settings.judge))
    archive = {**school._asdict(), "finders": np.full(len(school.values), -1)}
    archive |= as_state(ANCHORS, anchors)
    return RunState(Progress(seconds=time.perf_counter() - began), Snapshot(-1, archive, [], []))


def baseline_plan(
    layout: Layout, objectives: Sequence[str], earlier: Earlier, baseline: int | None
) -> OldPlan:
    schedule = earlier.schedules[(baseline or earlier.recommended) - 1]
    return next(old_plans(layout, objectives, earlier._replace(schedules=[schedule])))


def _anchors(shop: PackedShop, settings: Settings, earlier: Earlier, baseline: int | None) -> Ints:
    """The rows of the baseline, and of the schedule that was least late."""
    rows = [(baseline or earlier.recommended) - 1]
    if shop.uncertainty.objective >= 0:
        name = settings.objectives[shop.uncertainty.objective]
        late = [schedule.values.get(name, np.inf) for schedule in earlier.schedules]
        rows += [int(np.argmin(late))] * bool(min(late) < late[rows[0]])
    return np.array(rows)


def old_plans(layout: Layout, objectives: Sequence[str], earlier: Earlier) -> Iterator[OldPlan]:
    """Jobs, machines and operators are known again by their names."""
    jobs, same = earlier.shop.jobs, same_operations(earlier.shop, layout.shop)
    keys = ((job.name, n + 1) for job in jobs for n in range(len(job.operations)))
    today = np.array([layout.ids.get(same.get(key, ("", 0)), -1) for key in keys])
    first = np.cumsum([0, *(len(job.operations) for job in jobs)])
    machines = np.array(
        [layout.machine_ids.get(n, -1) for n in same_machines(earlier.shop, layout.shop)]
    )
    names = {person.name: p for p, person in enumerate(layout.shop.operators)}
    people = np.array([*(names.get(person.name, -1) for person in earlier.shop.operators), -1])
    skippable = [
        layout.ids[same[key]] for key in on_routes(earlier.shop) if same.get(key) in layout.ids
    ]
    for entries, known, _, priorities, unbroken, crewmates in earlier.schedules:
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
        values = np.array([known.get(name, np.nan) for name in objectives])
        priority, is_unbroken = position.copy(), np.zeros(len(position), np.bool_)
        if len(priorities):
            priority[operation[turns]] = priorities[turns]
            is_unbroken[operation[turns]] = unbroken[turns] if len(unbroken) else False
        listed = priority[: len(priority) * bool(len(priorities))]
        options = layout.options_with(machine, person)
        others = np.full((len(position), crewmates.size // len(entries)), -1)
        if others.size:
            others[operation[turns]] = people[crewmates[turns]]
        named = layout.crewmates_of(others, as_indices(np.maximum(0, options)))
        yield OldPlan(position, options, values, listed, is_unbroken, named)
