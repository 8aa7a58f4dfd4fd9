"""The unit of time in which a shop's numbers are whole, and how long a schedule can last."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from islands.kernels.packing.layout import Layout
from islands.kernels.vectors import Floats
from islands.shop.errors import NEVER, InputError
from islands.shop.model.operator import Posts, time_of
from islands.shop.model.traits import has_chances, has_odds
from islands.shop.state.begun import pausing_with, uncounted_work
from islands.shop.time.availability import Availability
from islands.shop.time.fuzzy import as_triangle

MOST_HOLDS = 8  # How often earlier work is held back for one operation, before that is given up.
_MOST_WEEKS = 5_000  # Of pauses in one operation; the plain replay walks through them all.


def ticks_and_never(
    layout: Layout,
    triangles: Floats,
    hours: dict[Availability, str],
    wall: Availability,
    fixed_times: Iterable[float],
) -> tuple[float, float]:
    """Ticks per unit of time; and a time, in ticks, later than any schedule that can be run."""
    waits = [step.wait_after for step in layout.shop.operations if step.wait_after]
    limits = [
        t
        for step in layout.steps
        for t in (*step.attended.values(), step.max_wait)
        if t and t < NEVER
    ]
    others = [*_other_times(layout, [*hours, wall]), *fixed_times, *waits, *limits]
    never = _never(layout, triangles, hours, max(others)) + sum(waits)
    never += wall.period * sum(step.unbroken for step in layout.steps)
    never *= 1 + MOST_HOLDS * any(step.max_wait is not None for step in layout.steps)
    dues = [job.due for job in layout.shop.jobs if job.due is not None and job.due < NEVER]
    ticks = _ticks(np.append(triangles[triangles % 1 > 0], [*others, *dues]), never)
    return ticks, math.ceil(never) * ticks


def in_ticks(times: Any, ticks: float) -> Floats:
    """A pause is a difference of expected times, so quarters of a tick occur."""
    scaled: Floats = np.array(times, float, ndmin=1) * ticks
    whole = np.rint(scaled * 4) / 4
    if (inexact := whole != scaled).any():
        is_close = np.isclose(whole[inexact], scaled[inexact], rtol=1e-15, atol=0)
        scaled[inexact] = np.where(is_close, whole[inexact], scaled[inexact])
    return scaled.reshape(()) if np.isscalar(times) else scaled


def _other_times(layout: Layout, availabilities: Iterable[Availability]) -> list[float]:
    """Every time in the shop beside those of open operations and the due times."""
    shop = layout.rest
    times: list[float | None] = [shop.state.now]
    for hours in availabilities:
        times += [*(t for pause in hours.pauses for t in pause), hours.period, hours.closes]
        times.append(hours.repeats_from)
    jobs, posts = {job.name: job for job in shop.jobs}, Posts(shop.operators)
    for entry in (*shop.state.begun, *shop.state.paused):
        step = jobs[entry.job].operations[entry.operation - 1]
        uncounted = uncounted_work(shop, entry, pausing_with(posts, step, entry))
        times += [
            entry.start,
            entry.end,
            uncounted,
            *step.attended.values(),
            *(entry.remaining or ()),
        ]
    for entry in shop.state.begun:
        times += time_of(
            jobs[entry.job].operations[entry.operation - 1], entry.machine, entry.operator
        )
    times += [job.release for job in shop.jobs]
    times += [time for setup in shop.setups for time in setup.time]
    return [time for time in times if time is not None and time < NEVER]


def _never(
    layout: Layout, triangles: Floats, availabilities: dict[Availability, str], latest: float
) -> float:
    shop = layout.shop
    longest = (
        np.maximum.reduceat(triangles[:, 2], layout.first_option[:-1])
        if layout.open
        else triangles[:, 2]
    )
    for i, step in enumerate(layout.steps if has_chances(shop) else ()):
        if step.piece_odds:
            whole = shop.jobs[layout.job[i]].operations[layout.position[i]].times.values()
            longest[i] = max(time.pessimistic for time in whole)
    if has_odds(shop) or any(machine.mtbf for machine in shop.machines):
        # As it is drawn, work takes longer.
        repairs = max(
            as_triangle(m.repair_time).pessimistic * (1 + longest.max(initial=0) / m.mtbf)
            if m.mtbf
            else 0
            for m in shop.machines
        )
        longest = longest / [step.odds or 1 for step in layout.steps] + 2 * repairs
    longest = longest + max((setup.time.pessimistic for setup in shop.setups), default=0)
    begun = 2 * max(latest, *(job.release for job in shop.jobs))
    slowest = np.append(longest, begun)
    for hours, name in (pair for pair in availabilities.items() if pair[0].period):
        begin = hours.repeats_from
        weekly = hours.period - sum(
            up - max(down, begin) for down, up in hours.pauses if up > begin
        )
        if longest.max(initial=0) > _MOST_WEEKS * weekly:
            raise InputError(f"machine {name}: one operation would take a century; check the units")
        slowest = np.maximum(slowest, (np.append(longest, begun) / weekly + 2) * hours.period)
    # Beside a time of 1e16, adding 1 would change nothing.
    total = float(slowest.sum())
    return total + 1 if total < NEVER else total * (1 + 1e-9)


def _ticks(times: Floats, horizon: float) -> float:
    """The least power of ten that makes the times whole, if their longest sum then stays exact."""
    for decimals in range(16):
        ticks = 10.0**decimals
        if 4 * horizon * ticks > 2**53:
            break
        if np.array_equal(np.rint(times * ticks) / ticks, times):
            return ticks
    return 1.0
