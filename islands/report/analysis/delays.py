"""Where each job's time goes, along the chain of its operations that decides its end.

A job's delays add up to the time on the wall from the plan's start to the job's end.
"""

from heapq import heapreplace
from typing import Any, NamedTuple

import numpy as np

from islands.kernels.vectors import Flags, Floats, Ints
from islands.report.analysis.arrays import Queues, ResultArrays, ScheduleArrays, kinds_of
from islands.report.analysis.stock import supplied_from
from islands.shop.model.precedence import topological_order
from islands.shop.model.shop import Shop
from islands.shop.model.tool import scarce_tools
from islands.shop.state.arrivals import when_ordered
from islands.shop.time.availability import Availability
from islands.shop.time.fuzzy import certain, expected

# How each is said. Those that name nothing are summed over a job's operations.
CAUSES = {
    "work": "of its own work",
    "outside": "at {}",
    "machine": "waiting for {}",
    "operator": "waiting for {}",
    "crew": "waiting for the rest of a crew",
    "tool": "waiting for tools",
    "stock": "waiting for {}",
    "part": "waiting for a part, until a step's earliest start",
    "pin": "waiting for a step's fixed start",
    "load": "waiting for the rest of its load in {}",
    "hold": "held back until it fits in a shift, or for a later step's max wait",
    "setup": "of setups",
    "wait": "of waits after its steps",
    "release": "waiting for its release",
    "order": "waiting for order {}",
    "shift": "off shift",
    "downtime": "with {} down",
    "absence": "with {} away",
    "past": "of waiting until now",
    "uncertainty": "allowed for uncertain times",
}
# A reason leads with what a planner can act on, and ends with what nobody can.
RANKS = dict.fromkeys(CAUSES, 0) | {"work": 1, "wait": 1, "uncertainty": 1, "shift": 2}
RANKS |= {"release": 2, "past": 2}
# They are no reason for an order that came after the plan's start.
BEFORE_IT_CAME = [number for number, cause in enumerate(CAUSES) if cause in ("release", "past")]
BY_OPERATOR = "operator", "absence"  # Others with a name have a machine, an order or an item.
_NEGLIGIBLE = 1e-9  # Of the job's end.


class Delays(NamedTuple):
    """Side by side: job after job, and each one's longest first."""

    job: Ints
    cause: Ints  # In `CAUSES`.
    operation: Ints  # Or -1, for a sum.
    time: Floats
    detail: Ints  # How many tasks it waited behind, or the job or item that it waited for.


def came_later(shop: Shop) -> Flags:
    """Per job."""
    came = when_ordered(shop)
    return np.array([came.get(job.name, 0) > 0 for job in shop.jobs])


class Explainer:
    def __init__(self, plans: ResultArrays) -> None:
        self._plans, jobs = plans, plans.shop.jobs
        self._in_order = [
            (first + position, [first + other for other in job._predecessors[position]])
            for job, first in zip(jobs, plans.first.tolist(), strict=False)
            for position in topological_order(job._predecessors, job._steps)
        ]
        links = [(operation, other) for operation, others in self._in_order for other in others]
        index = {job.name: j for j, job in enumerate(jobs)}
        after = [(j, index[name]) for j, job in enumerate(jobs) for name in job.after]
        self._links, self._after = (
            np.array(pairs, np.int64).reshape(-1, 2).T for pairs in (links, after)
        )
        self._steps = plans.shop.operations
        self._tools = scarce_tools(plans.shop.tools, self._steps)
        self._waiting = [i for i, step in enumerate(self._steps) if step.wait_after]
        self._earliest = np.array([step.earliest_start for step in self._steps], float)
        self._pin = np.array([step.fixed_start or 0 for step in self._steps], float)
        self._is_unbroken = np.array([step.unbroken for step in self._steps])
        self._release = np.array([job.release for job in jobs], float)
        self._on_shift = [plans.layout.available.on_shift(m.name) for m in plans.shop.machines]

    def delays(self, plan: ScheduleArrays) -> Delays:
        plans = self._plans
        over = self._waits_over(plan)
        chain, ready, rested = self._chains(plan, over)
        job, ends = plans.job[chain], plans.job_ends(plan)
        passed = np.maximum.reduceat(over, plans.first[:-1])
        awaited = _latest(self._after, passed, len(ends))[job]
        times, details = self._split(plan, chain, ready, rested, np.append(passed, 0)[awaited])
        details["order"] = awaited
        parts: list[tuple[Any, ...]] = []
        for cause, (name, phrase) in enumerate(CAUSES.items()):
            if "{}" in phrase:
                detail = details.get(name, np.zeros_like(chain))
                parts.append((job, np.full(len(job), cause), chain, times[name], detail))
            else:
                sums = np.bincount(job, times[name], len(ends)).astype(float)
                zeros = np.zeros(len(ends), int)
                if name == "uncertainty":
                    last = np.maximum(0, np.maximum.reduceat(plan.end, plans.first[:-1]))
                    sums = (
                        sums
                        + plans.clock.elapsed(ends, is_end=True)
                        - plans.clock.elapsed(last, is_end=True)
                    )
                parts.append((np.arange(len(ends)), zeros + cause, zeros - 1, sums, zeros))
        every = Delays(*map(np.concatenate, zip(*parts, strict=True)))
        rows = np.flatnonzero(every.time > _NEGLIGIBLE * ends[every.job])
        rows = rows[np.lexsort((-every.time[rows], every.job[rows]))]
        return Delays._make(column[rows] for column in every)

    def _waits_over(self, plan: ScheduleArrays) -> Floats:
        """Per operation: its end, or that of the wait after it."""
        plans, over = self._plans, plan.end.copy()
        for operation in (i for i in self._waiting if plan.machine[i] >= 0):
            job, end = plans.job[operation], plan.end[operation]
            begun = plans.line.waits_over[plans.shop.jobs[job].name]
            time = begun.get(operation - plans.first[job]) or plans.line.wall.after(
                certain(end), self._steps[operation].wait_after, end == plan.start[operation]
            )
            over[operation] = max(end, float(expected(time)))
        return over

    def _chains(self, plan: ScheduleArrays, over: Floats) -> tuple[Ints, Floats, Floats]:
        """The operations on each job's chain; when the one before each ends, and when its wait."""
        count, ends, over = len(plan.end), np.append(plan.end, -1), np.append(over, -1)
        previous = _latest(self._links, over, count)
        if (plan.end < np.maximum(0, ends[previous])).any():
            previous = self._past_skipped(ends.tolist(), over.tolist())
        by_end = np.lexsort((plan.start, plan.end, self._plans.job))
        front = by_end[self._plans.first[1:] - 1]
        front, steps = front[plan.machine[front] >= 0], []
        while len(front):
            steps.append(front)
            front = previous[front][previous[front] >= 0]
        chain = np.concatenate([front, *steps])
        return chain, np.maximum(0, ends[previous[chain]]), over[previous[chain]]

    def _past_skipped(self, ends: list[float], over: list[float]) -> Ints:
        """What each waits for last. One that is skipped or was out of order passes on its own."""
        previous, decider = [-1] * len(ends[1:]), list(range(len(ends) - 1))
        for operation, others in self._in_order:
            latest = max((decider[i] for i in reversed(others)), key=over.__getitem__, default=-1)
            previous[operation] = latest
            decider[operation] = operation if ends[operation] >= max(0, ends[latest]) else latest
        return np.array(previous)

    def _tools_free(self, plan: ScheduleArrays) -> Floats:
        """Per operation: when one of each of its tools is."""
        pools = {tool.name: [0.0] * tool.count for tool in self._tools}
        free = np.zeros(len(plan.end))
        for operation in plan.tasks.tolist() if pools else ():
            for pool in filter(None, map(pools.get, self._steps[operation].tools)):
                free[operation] = max(free[operation], heapreplace(pool, plan.end[operation]))
        return free

    def _crew_free(self, plan: ScheduleArrays) -> Floats:
        """Per operation, in a plan with crews: when all its people are, by work in any place."""
        posts = self._plans.posts[np.c_[plan.operator, plan.crewmates]]
        free, until = np.zeros(len(plan.end)), np.zeros(len(self._plans.posts))
        for operation in plan.tasks[plan.hands[plan.tasks] >= 0] if plan.crewmates.size else ():
            own = posts[operation][posts[operation] >= 0]
            free[operation], until[own] = until[own].max(), plan.released[operation]
        return free

    def _split(
        self, plan: ScheduleArrays, chain: Ints, ready: Floats, rested: Floats, awaited: Floats
    ) -> tuple[dict[str, Floats], dict[str, Ints]]:
        """Share out the time from being ready to the end, in the order in which hindrances fall."""
        plans, clock, machine = self._plans, self._plans.clock, plan.machine[chain]
        start, end = np.maximum(ready, plan.start[chain]), plan.end[chain]
        machines, people, leader = (
            Queues(plan, plans, False),
            Queues(plan, plans, True),
            plan.leader[chain],
        )
        loaded = np.clip(plan.released[chain], start, end)
        is_begun = np.isin(chain, plan.tasks[: len(plans.begun)])
        in_stock, item = supplied_from(plans, plan)
        crew_free, has_crew = (
            self._crew_free(plan)[leader],
            (plan.crewmates[leader] >= 0).any(axis=1),
        )
        hindrances = (
            rested,
            self._release[plans.job[chain]],
            awaited,
            np.where(is_begun, start, plans.shop.state.now),
            self._earliest[chain],
            in_stock[chain],
            self._pin[chain],
            machines.free_for(leader),
            plan.setup_end[leader],
            np.maximum(people.free_for(leader), crew_free * ~has_crew),
            crew_free,
            self._tools_free(plan)[chain],
            np.where(self._is_unbroken[chain] & (leader == chain), start, plan.hold[leader]),
        )
        marks = np.minimum(start, np.maximum.accumulate([ready, *hindrances]))
        rested, released, let_go, present, arrived, supplied, now = marks[1:8]
        free, set_up, staffed, gathered, equipped, held = marks[8:]

        on_shift, running = kinds_of(self._on_shift, machine), kinds_of(plans.hours, machine)
        joint = plans.joint_hours(plan, chain)

        def between(hours: tuple[list[Availability], Ints], first: Floats, last: Floats) -> Floats:
            return clock.worked(*hours, last) - clock.worked(*hours, first)

        walls = [clock.elapsed(time, is_end=True) for time in (ready, end)]
        for earlier, time, is_end in (
            (ready, rested, False),
            (rested, released, False),
            (released, let_go, True),
            (let_go, present, False),
            (present, arrived, False),
            (arrived, supplied, False),
            (supplied, now, False),
        ):
            wall = np.minimum(walls[-1], clock.elapsed(time, is_end=is_end))
            walls.insert(-1, np.where(time > earlier, wall, walls[-2]))
        wait, release, order, past, part, stock, pin, rest = np.diff(walls, axis=0)
        work = between(joint, start, loaded) + between(running, loaded, end)
        left_over, has_joined = between(joint, held, start), leader != chain
        times = {
            "work": work * plans.queues[machine],
            "outside": work * ~plans.queues[machine],
            "machine": between(running, now, free),
            "operator": between(joint, set_up, staffed),
            "crew": between(joint, staffed, gathered),
            "tool": between(joint, gathered, equipped),
            "stock": stock,
            "setup": between(running, free, set_up),
            "wait": wait,
            "release": release,
            "order": order,
            "shift": rest - between(on_shift, now, end),
            "downtime": between(on_shift, now, end) - between(running, now, end),
            "absence": between(running, set_up, loaded) - between(joint, set_up, loaded),
            "past": past,
            "part": part,
            "pin": pin,
            "hold": between(joint, equipped, held),
            "load": left_over * has_joined,
            "uncertainty": left_over * ~has_joined,
        }
        return times, {
            "machine": machines.ahead_of(leader, now),
            "operator": people.ahead_of(leader, set_up),
            "stock": item[chain],
        }


def _latest(links: Ints, ends: Floats, count: int) -> Ints:
    """For each of so many things: the one that it is linked to which ends last, or -1."""
    latest, order = np.full(count, -1), np.argsort(ends[links[1]], kind="stable")
    latest[links[0, order]] = links[1, order]
    return latest
