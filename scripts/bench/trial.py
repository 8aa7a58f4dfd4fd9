"""One timed run of one solver, with every schedule replayed before it counts."""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from islands import Plan, Shop, Stop, Timetable, replay
from islands.kernels.arrays import School
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack, pack_shop
from islands.kernels.vectors import Floats
from islands.runs.collect import columns_of
from islands.runtime.threads import on_threads
from islands.search.loop import Progress, generations
from islands.search.objectives.preparation import for_search
from islands.search.settings import Settings

FOUR = ("makespan", "load_balance", "cost", "energy")


class Trial(NamedTuple):
    front: Floats  # No rows if the solver found no schedule that keeps the rules.
    history: list[tuple[float, Floats]]  # The front at some of the seconds on the way.
    evaluations: int = 0
    proved: bool = False  # To be optimal.


def run_islands(shop: Shop, settings: Settings, stop: Stop, bound: float = -1) -> Trial:
    """Ends early if the first objective reaches a proved bound, since nothing more can happen."""
    packed = for_search(pack_shop(shop, settings.model, settings.objectives), settings.judge)
    history: list[tuple[float, Floats]] = []

    def is_optimal() -> bool:
        return bool(history[-1][1][:, 0].min(initial=np.inf) <= bound)

    with on_threads(packed, settings) as archipelago:
        for progress, summary in generations(archipelago, stop, Progress(), is_optimal):
            history.append((progress.seconds, summary.front))
        front = School(*(archipelago.snapshot().archive[name] for name in School._fields))
    return Trial(replayed(shop, settings, front), history, progress.evaluations)


def replayed(shop: Shop, settings: Settings, school: School) -> Floats:
    layout = Layout(shop)
    packed = pack(layout, replace(settings.model, floor="order"), ["makespan"])
    for row, claimed in enumerate(school.values):
        table = replay(shop, model=settings.model, **columns_of(layout, packed, school, row))
        if any(wait.is_breached for wait in table.waits):
            return school.values[:0]
        own = settings.judge.functions.objectives if settings.judge else ()
        values = table.values | {each.name: each.function(_as_plan(shop, table)) for each in own}
        is_replayed = [name != "expected_tardiness" for name in settings.objectives]
        true = [values[name] for name in compress(settings.objectives, is_replayed)]
        np.testing.assert_allclose(
            claimed[is_replayed], true, rtol=1e-9, err_msg="the replay disagrees"
        )
    return school.values


def _as_plan(shop: Shop, table: Timetable) -> Plan:
    jobs, machines, people = (
        {each.name: i for i, each in enumerate(kind)}
        for kind in (shop.jobs, shop.machines, shop.operators)
    )
    rows = [
        (
            t.planned_start,
            t.planned_end,
            machines[t.machine],
            jobs[t.job],
            t.operation - 1,
            people.get(t.operator, -1),
        )
        for t in table.tasks
    ]
    return Plan(*map(np.array, zip(*sorted(rows, key=lambda row: row[3:5]), strict=True)))
