"""The floor itself. It shares nothing with the kernels, which are tested against it."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import Protocol, TypeAlias

from islands.shop.floor.orders import Order, Step, drawn, new_order, repairs
from islands.shop.floor.plant import TINY, Clock, Plant, Way
from islands.shop.model.job import Job
from islands.shop.model.machine import is_unlimited
from islands.shop.model.operation import not_before
from islands.shop.model.operator import Crew, time_of
from islands.shop.model.rules import ROUNDING
from islands.shop.state.begun import worked_until
from islands.shop.state.state import Begun

_Need: TypeAlias = tuple[str, Crew, Clock | None]  # A machine and a post, and when they work.


class Policy(Protocol):
    """How work is given out."""

    def takes(self, step: Step) -> bool:
        """Whether the step is on the route that it chooses."""

    def ways(self, step: Step) -> Sequence[Way]:
        """Those that are allowed, with the preferred first."""

    def not_before(self, step: Step) -> float: ...

    def is_unbroken(self, step: Step) -> bool: ...

    def in_turn(self, steps: list[Step], floor: "Floor") -> list[Step]:
        """The most urgent first."""


class Floor:
    """Whenever a machine and someone who can run it are free, the most urgent ready work starts."""

    def __init__(self, plant: Plant, wear: float, luck: str) -> None:
        shop, self.plant, self._wear, self._luck = plant.shop, plant, wear, luck
        self.now, self.orders, self.breaches = shop.state.now, dict[str, Order](), 0
        self.families = {machine.name: machine.set_up_for for machine in shop.machines}
        self._free: dict[object, float] = defaultdict(lambda: shop.state.now)
        self._tools = {tool.name: [0.0] * tool.count for tool in shop.tools}
        self._running: list[tuple[float, int, Step]] = []
        self._alarms, self._started = list[float](), 0
        # By the machines and people that they may go to.
        self.waiting: dict[frozenset[_Need], list[Step]] = {}
        self._open: dict[str, Order] = {}
        for job in shop.jobs:
            self.add(job)
        self._take_up_begun_work()

    def add(self, job: Job) -> None:
        """It gets its turn once a policy is next given."""
        order = new_order(job, len(self.orders), self.plant, self._wear, self._luck)
        self.orders[job.name] = self._open[job.name] = order

    def run(self, policy: Policy, until: float = math.inf) -> None:
        """Nothing starts at that time. With no end given, until nothing more can be done."""
        self._policy, self.waiting = policy, {}
        for order in list(self._open.values()):
            for step in order.steps:
                step.ready, step.over = None, step.over if step.way else None
        for order in list(self._open.values()):
            self._pass_on(order)
        while self.now < until:
            self._start_what_can()
            while self._alarms and self._alarms[0] <= self.now:
                heapq.heappop(self._alarms)
            times = *self._alarms[:1], *(end for end, _, _ in self._running[:1])
            if (following := min((until, *times))) == math.inf:
                return
            self.now = following
            while self._running and self._running[0][0] <= self.now:
                self._end(heapq.heappop(self._running)[2])

    def _take_up_begun_work(self) -> None:
        shop, plant = self.plant.shop, self.plant
        for entry in shop.state.paused:
            step = self._step_of(entry)
            if rest := entry.remaining:
                step.ways = [w._replace(time=rest) for w in step.ways if w.machine == entry.machine]
        for entry in shop.state.begun:
            step = self._step_of(entry)
            time = time_of(step.operation, entry.machine, entry.operator)
            way = plant.way(step.operation, entry.machine, entry.operator, time)
            if entry.end is None:
                hours = plant.available.during(step.operation)
                lasted = worked_until(shop, entry, way.crew, hours, self.now)
                left = drawn(time, step.quantile, lasted) - lasted
                left = drawn(entry.remaining, step.quantile) if entry.remaining else left
                self._hold(
                    [step], way, *plant.ends(way, self.now, left, max(0, way.attended - lasted))
                )
            else:
                step.way, step.end = way, entry.end
                step.over = plant.after_wait(entry.end, step.operation.wait_after)
            step.start, step.odds = entry.start, 1.0
            if not plant.machines[entry.machine].set_up_for:
                self.families[entry.machine] = plant.family(step.order.job, step.operation)

    def _step_of(self, entry: Begun) -> Step:
        return self.orders[entry.job].steps[entry.operation - 1]

    def _end(self, step: Step) -> None:
        step.over = self.plant.after_wait(step.end, step.operation.wait_after)
        self._pass_on(step.order)

    def _pass_on(self, order: Order) -> None:
        """Queue the steps that wait for no other any more, and pass those that are not needed."""
        job, steps = order.job, order.steps
        if any(name in self._open for name in job.after) or job.name not in self._open:
            return
        earlier = [step for name in job.after for step in self.orders[name].steps if step.way]
        for step in (step for step in steps if step.ready is None and not step.way):
            before = [*(steps[p] for p in job._predecessors[step.position]), *earlier]
            overs = [other.over for other in before if other.over is not None]
            if len(overs) == len(before):
                ends = (other.end if other.way else other.waits_since for other in before)
                step.waits_since = max((end for end in ends if end is not None), default=None)
                if not self._queue(step, max([job.release, *overs])):
                    self._pass_on(order)
                    return
        if all(step.over is not None for step in steps):
            order.end = max((step.end for step in steps if step.way), default=job.release)
            del self._open[job.name]
            for other in [other for other in self._open.values() if job.name in other.job.after]:
                self._pass_on(other)

    def _queue(self, step: Step, ready: float) -> bool:
        """Unless it is skipped. The floor now learns what inspection has found."""
        choice, step.ready = step.operation.choice, ready
        if step.odds % 1 and step.order.job.release <= self.now:
            for own in (
                s for s in step.order.steps if s is step or choice == s.operation.choice != ""
            ):
                own.odds = float(own.is_needed)
        if not (step.is_needed and self._policy.takes(step)):
            step.over = ready
            return False
        step.ready = max(ready, not_before(step.operation), self._policy.not_before(step))
        if step.ready > self.now:
            heapq.heappush(self._alarms, step.ready)
        self.waiting.setdefault(self._needs(step), []).append(step)
        return True

    def _needs(self, step: Step) -> frozenset[_Need]:
        ways = self._policy.ways(step)
        return frozenset(
            (w.machine, w.hands, w.clock if w.time.pessimistic else None) for w in ways
        )

    def _start_what_can(self) -> None:
        groups = {needs: steps for needs, steps in self.waiting.items() if self._has_any(needs)}
        ready = {
            step: needs
            for needs, steps in groups.items()
            for step in steps
            if step.ready is not None and step.ready <= self.now + TINY
        }
        turns, busy = self._policy.in_turn(list(ready), self), set()
        for step in turns:
            if step.way or ready[step] in busy:
                continue
            way = next((w for w in self._policy.ways(step) if self._can_start(step, w)), None)
            if way:
                self._start([step, *self._joining(step, way, turns)], way)
                if step.end <= self.now:  # What comes after it may be more urgent than the rest.
                    return
            elif not self._has_any(ready[step]):
                busy.add(ready[step])

    def _has_any(self, needs: Iterable[_Need]) -> bool:
        return any(self._is_free(*need) for need in needs)

    def _is_free(self, machine: str, hands: object, clock: Clock | None) -> bool:
        now = self.now + TINY
        if self._free[machine] > now or self._free[hands] > now:
            return False
        if clock and (opens := clock.opens(self.now)) > now:
            self._wake_at(opens)
            return False
        return True

    def _wake_at(self, time: float) -> None:
        if time not in self._alarms[:64] and time < math.inf:
            heapq.heappush(self._alarms, time)

    def _can_start(self, step: Step, way: Way) -> bool:
        clock = way.clock if way.time.pessimistic else None
        if not (self._is_free(way.machine, way.hands, clock) and self._has_tools([step])):
            return False
        work = way.time.expected
        ends = (
            self.plant.ends(way, self.now, work, way.attended)[1]
            if self._policy.is_unbroken(step)
            else 0
        )
        if ends > self.now + work + TINY:
            self._wake_at(way.clock.opens(way.clock.closes(self.now)))
        return ends <= self.now + work + TINY

    def _has_tools(self, load: list[Step]) -> bool:
        names = [name for step in load for name in step.operation.tools]
        spare = {n: sum(free <= self.now + TINY for free in self._tools[n]) for n in names}
        return all(names.count(name) <= count for name, count in spare.items())

    def _joining(self, first: Step, way: Way, turns: list[Step]) -> Iterator[Step]:
        """The ready work that fits in its load."""
        load, size = [first], self.plant.machines[way.machine].batch_size
        for step in turns if size else ():
            recipes = {self.plant.available.recipe_of(each.operation) for each in (step, first)}
            is_like = len(recipes) == 1 and step is not first
            fits = sum(each.operation.size for each in (*load, step)) <= size * (1 + ROUNDING)
            can_join = is_like and fits and not step.way and self._own_way(step, way)
            if can_join and self._has_tools([*load, step]):
                load.append(step)
                yield step

    def _own_way(self, step: Step, way: Way) -> Way | None:
        ways = self._policy.ways(step)
        return next((w for w in ways if (w.machine, w.crew) == (way.machine, way.crew)), None)

    def _start(self, load: list[Step], way: Way) -> None:
        plant, first, machine = self.plant, load[0], self.plant.machines[way.machine]
        ways, start = [way, *(self._own_way(step, way) or way for step in load[1:])], self.now
        work = max(drawn(own.time, step.quantile) for own, step in zip(ways, load, strict=True))
        family = plant.family(first.order.job, first.operation)
        setup = not is_unlimited(machine) and plant.setup(
            way.machine, self.families[way.machine], family
        )
        if setup or machine.mtbf:
            rng = Random(first.seed)
            length = drawn(setup, rng.random()) if setup else 0.0
            # A machine is set up as soon as it is free.
            start = max(start, plant.clock(way.machine).finish(self._free[way.machine], length))
            work += repairs(machine, work, rng)
        self.families[way.machine] = plant.family(load[-1].order.job, load[-1].operation)
        for step in load:
            (queue := self.waiting[needs := self._needs(step)]).remove(step)
            if not queue:
                del self.waiting[needs]
            step.start = way.clock.opens(start) if work else start
            if (limit := step.operation.max_wait) is not None and step.waits_since is not None:
                began = plant.wall.opens(plant.wall.moment(step.start))
                self.breaches += began - plant.wall.moment(step.waits_since) > limit + TINY
        self._hold(load, way, *plant.ends(way, start, work, max(own.attended for own in ways)))

    def _hold(self, load: list[Step], way: Way, released: float, end: float) -> None:
        if not is_unlimited(self.plant.machines[way.machine]):
            self._free[way.machine] = max(end, self._free[way.machine])
        if way.hands:
            self._free[way.hands] = max(released, self._free[way.hands])
            heapq.heappush(self._alarms, released)
        for step in load:
            for units in map(self._tools.__getitem__, step.operation.tools):
                units[units.index(min(units))] = end
            step.way, step.end, self._started = way, end, self._started + 1
            heapq.heappush(self._running, (end, self._started, step))
