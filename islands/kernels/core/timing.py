"""The one rule for when an operation starts and ends."""

from islands.kernels.core.availability import WORKING_TIME, Clocks, moment, worked
from islands.kernels.core.times import Time, delayed, later, planned, plus
from islands.kernels.jit import inner


@inner
def place(
    clocks: Clocks,
    clock: int,
    work_clock: int,
    ready: Time,
    free: Time,
    setup: Time,
    work: Time,
    componentwise: bool,
) -> tuple[Time, Time]:
    """When the operation may start, and when it ends.

    Its resource is set up as soon as it is free. The operation starts once it is also ready, which
    includes that its operator is free. It pauses by the work clock, whenever either is away.
    Expected, fuzzy and drawn times all go through here.
    """
    start = later(ready, finish(clocks, clock, free, setup), componentwise)
    return start, finish(clocks, work_clock, start, work)


@inner
def finish(clocks: Clocks, clock: int, start: Time, work: Time) -> Time:
    """A pause is worked out on the planned times, and delays all three of a triangle's."""
    end = plus(start, work)
    if clock == WORKING_TIME or planned(work) <= 0:
        return end
    reading = worked(clocks, clock, planned(start)) + planned(work)
    return delayed(end, moment(clocks, clock, reading, False) - planned(end))


@inner
def first_worked(clocks: Clocks, clock: int, start: Time) -> Time:
    """The start, put off to the end of any pause that it lies in."""
    if clock == WORKING_TIME:
        return start
    reading = worked(clocks, clock, planned(start))
    return delayed(start, moment(clocks, clock, reading, True) - planned(start))


@inner
def latest_start(clocks: Clocks, clock: int, end: float, work: float) -> float:
    """The other way round from `finish`."""
    if clock == WORKING_TIME or work <= 0:
        return end - work
    return min(end - work, moment(clocks, clock, worked(clocks, clock, end) - work, True))
