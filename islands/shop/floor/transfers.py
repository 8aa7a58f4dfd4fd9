"""Steps that begin on the first pieces of an earlier one."""

from islands.shop.floor.orders import Step
from islands.shop.floor.plant import TINY, Plant, Way
from islands.shop.model.operation import key_for
from islands.shop.model.pieces import time_ahead, time_behind


def first_out(plant: Plant, step: Step, way: Way, start: float, work: float) -> float | None:
    """When the first pieces of work that has just begun go on, if that is before its end."""
    behind = time_behind(step.planned, key_for(step.planned, way.machine, way.operator))
    if not behind or plant.machines[way.machine].batch_size:
        return None
    time = plant.ends(way, start, max(0.0, work - _pace(step, way) * behind), way.attended)[1]
    return plant.after_wait(time, step.operation.wait_after)


def last_in_time(plant: Plant, step: Step, way: Way, now: float) -> float:
    """Now, or the later start from which the step does not run out of pieces."""
    key, clock = key_for(step.planned, way.machine, way.operator), plant.clock(way.machine)
    takes_loads, time = plant.machines[way.machine].batch_size, now
    for earlier in step.overlaps:
        over = plant.after_wait(earlier.end, earlier.operation.wait_after)
        ahead = (
            0.0 if takes_loads else time_ahead(step.planned, key, earlier.operation.transfer or 0)
        )
        reading = clock.reading(over) - _pace(step, way) * ahead
        if not ahead or reading > clock.reading(now) + TINY:
            time = max(time, clock.moment(reading) if ahead else over)
    return time


def _pace(step: Step, way: Way) -> float:
    planned = step.planned.times[key_for(step.planned, way.machine, way.operator)].expected
    return step.length(way) / (planned or 1)
