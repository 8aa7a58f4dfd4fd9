"""The earlier plan that a new one is set against, and how much of a difference anyone notices."""

from collections.abc import Mapping
from statistics import fmean

from islands.shop.model.rules import ROUNDING
from islands.shop.model.shop import Shop
from islands.shop.state.state import Slot
from islands.shop.time.units import SECONDS

_NOTICED_SECONDS = 3600


def noticeable(shop: Shop) -> float:
    """An hour. In a shop without a unit of time, the mean time of an operation."""
    if shop.units.time:
        return _NOTICED_SECONDS / SECONDS[shop.units.time]
    return fmean(min(time.expected for time in step.times.values()) for step in shop.operations)


def has_moved(slot: Slot, start: float, leeway: float) -> bool:
    return slot.start is not None and abs(start - slot.start) > leeway + ROUNDING * (start + leeway)


def has_same_hands(slot: Slot, operator: str, posts: Mapping[str, tuple[str, ...]]) -> bool:
    """Those who relieve each other count as one."""
    return slot.operator in (None, *posts.get(operator, ("",)))


def is_as_it_was(shop: Shop) -> bool:
    """Whether the baseline was made for these orders: none has a new step, due date or weight."""
    state = shop.state
    return bool(state.orders) and all(
        (was := state.orders.get(job.name))
        and (was.due, was.weight) == (job.due, job.weight)
        and all(
            (job.name, number) in state.earlier or step.odds == 0 or step.route
            for number, step in enumerate(job.operations, 1)
        )
        for job in shop.jobs
    )
