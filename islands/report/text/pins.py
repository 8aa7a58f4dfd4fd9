"""The pins that a schedule misses. Only a shop that is planned again can have any."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from islands.result.data import ResultData, Solution
from islands.shop.model.conflicts import steps_to_do
from islands.shop.model.moments import as_given, on_clock
from islands.shop.model.rules import ROUNDING
from islands.shop.model.shop import Shop
from islands.shop.replay.task import Task
from islands.shop.time.units import in_unit


class MissedPin(NamedTuple):
    task: Task
    pin: float
    late: float


def missed_pins(result: ResultData, solution: Solution) -> Iterator[MissedPin]:
    """In the order of their starts."""
    shop = result.shop
    pins = {
        (job.name, number): step.fixed_start
        for job, number, step in (steps_to_do(shop) if shop.state.is_replanned else ())
        if step.fixed_start is not None
    }
    tasks = result.timetable(solution).tasks if pins else ()
    for task in sorted(tasks, key=lambda task: task.planned_start):
        pin = pins.get((task.job, task.operation))
        if pin is not None and task.status != "paused" and (late := _past(shop, pin, task)):
            yield MissedPin(task, pin, late)


def _past(shop: Shop, pin: float, task: Task) -> float:
    """By the clock, which goes on between the shifts and before the plan's start."""
    is_late = task.planned_start > pin * (1 + ROUNDING)
    if not shop.calendar:
        return (task.planned_start - pin) * is_late
    wanted, start = on_clock(shop, pin), on_clock(shop, task.planned_start)
    assert isinstance(wanted, datetime) and isinstance(start, datetime)
    if not is_late and type(as_given(shop, pin)) is date and start.date() == wanted.date():
        return 0.0  # A day without a time means when work begins on it.
    seconds = shop.calendar._local.between(wanted, start)
    return in_unit(seconds, shop.units.time) if seconds >= 1 else 0.0
