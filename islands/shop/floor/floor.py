"""The floor itself. It shares nothing with the kernels, which are tested against it."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from random import Random
from typing import Protocol, TypeAlias

from islands.shop.floor.orders import Order, Step, drawn, new_order, repairs
from islands.shop.floor.plant import TINY, Clock, Plant, Way, crew_of
from islands.shop.floor.store import Store
from islands.shop.floor.transfers import first_out, last_in_time
from islands.shop.model.crews import filled
from islands.shop.model.job import Job
from islands.shop.model.machine import is_unlimited
from islands.shop.model.operation import not_before
from islands.shop.model.operator import Relay, time_of
from islands.shop.model.pieces import awaited_in_pieces
from islands.shop.model.rules import ROUNDING
from islands.shop.state.begun import worked_until
from islands.shop.state.state import Begun

_Need: TypeAlias = tuple[str, Relay, Clock | None]  # A machine and a post, and when they work.


class Policy(Protocol):
    """How work is given out."""

    def takes(self, step: Step) -> bool:
        """Whether the step is on the route that it chooses."""

    def ways(self, step: Step) -> Sequence[Way]:
        """Those that are allowed, with the preferred first."""

    def not_before(self, step: Step) -> float: ...

    def is_unbroken(self, step: Step) -> bool: ...

    def people(self, step: Step) -> Collection[str]:
        """Those who are asked first for a place in its crew."""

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
        self.store = Store(shop)
        self._alarms, self._started = [*self.store.arrivals], 0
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
            step.needs = {}
            if rest := entry.remaining:
                step.pieces = None
                step.ways = [w._replace(time=rest) for w in step.ways if w.machine == entry.machine]
        for entry in shop.state.begun:
            step = self._step_of(entry)
            time = time_of(step.planned, entry.machine, entry.operator)
            way, *others = (
                plant.way(step.operation, entry.machine, name, time)
                for name in entry.people or [""]
            )
            way = plant.with_crew(step.operation, way, others)
            if entry.end is None:
                hours = plant.available.during(step.operation)
                lasted = worked_until(shop, entry, crew_of(way), hours, self.now)
                left = drawn(time, step.quantile, lasted) - lasted
                left = drawn(entry.remaining, step.quantile) if entry.remaining else left
                self._hold(
                    [step], way, *plant.ends(way, self.now, left, max(0, way.attended - lasted))
                )
                step.first_out = first_out(plant, step, way, self.now, left)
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
        self.store.move(step.yields, 1)
        self._pass_on(step.order)

    def _pass_on(self, order: Order) -> None:
        """Queue the steps that wait for no other any more, and pass those that are not needed."""
        job, steps = order.job, order.steps
        if any(name in self._open for name in job.after) or job.name not in self._open:
            return
        earlier = [step for name in job.after for step in self.orders[name].steps if step.way]
        for step in (step for step in steps if step.ready is None and not step.way):
            before = [*(steps[p] for p in job._predecessors[step.position]), *earlier]
            if job._transfers and self._is_done(step):
                in_pieces = [steps[p] for p in awaited_in_pieces(job, step.position, ())]
                before = [*filter(self._is_done, in_pieces), *earlier] if in_pieces else before
                step.overlaps = [other for other in in_pieces if other.first_out is not None]
            times = (other.first_out if other in step.overlaps else other.over for other in before)
            if len(overs := [time for time in times if time is not None]) == len(before):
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

    def _is_done(self, step: Step) -> bool:
        """As opposed to skipped."""
        return bool(step.way) or (step.is_needed and self._policy.takes(step))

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
            if way := next(
                filter(None, (self._staffed(step, w) for w in self._policy.ways(step))), None
            ):
                self._start([step, *self._joining(step, way, turns)], way)
                if step.end <= self.now:  # What comes after it may be more urgent than the rest.
                    return
                if step.first_out is not None:
                    self._pass_on(step.order)
                    self._wake_at(step.first_out)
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

    def _staffed(self, step: Step, way: Way) -> Way | None:
        """The way with its whole crew, if it can start now."""
        if not (self._can_start(step, way) and self._has_parts([step], way)):
            return None
        if step.operation.crew == 1 or not way.relay:
            return way
        planned, member = self._policy.people(step), self.plant.posts.member
        there = (w for w in step.ways if w.machine == way.machine and self._can_start(step, w))
        ways = {w.operator: w for w in sorted(there, key=lambda w: not {*w.hands} & {*planned})}
        crew = filled(step.operation, [member(way.operator)], [*map(member, ways)])
        others = [ways[each.name] for each in crew[1:]]
        return self.plant.with_crew(step.operation, way, others) if crew else None

    def _can_start(self, step: Step, way: Way) -> bool:
        clock = way.clock if way.time.pessimistic else None
        if not self._is_free(way.machine, way.hands, clock):
            return False
        if clock and step.operation.unbroken:
            return self._is_now(self.plant.first_fit(step.operation, way, self.now))
        work = way.time.expected
        ends = (
            self.plant.ends(way, self.now, work, way.attended)[1]
            if self._policy.is_unbroken(step)
            else 0
        )
        if ends > self.now + work + TINY:
            self._wake_at(way.clock.opens(way.clock.closes(self.now)))
        return ends <= self.now + work + TINY

    def _is_now(self, time: float) -> bool:
        if time > self.now + TINY:
            self._wake_at(time)
        return time <= self.now + TINY

    def _has_parts(self, load: list[Step], way: Way) -> bool:
        """Its tools, its stock, and the pieces of the one that was added last."""
        names, needs = [name for step in load for name in step.operation.tools], Counter[str]()
        spare = {n: sum(free <= self.now + TINY for free in self._tools[n]) for n in names}
        for step in load:
            needs.update(step.needs)
        return (
            all(names.count(name) <= count for name, count in spare.items())
            and self.store.has(needs, self.now)
            and (
                not load[-1].overlaps
                or self._is_now(last_in_time(self.plant, load[-1], way, self.now))
            )
        )

    def _joining(self, first: Step, way: Way, turns: list[Step]) -> Iterator[Step]:
        """The ready work that fits in its load."""
        load, size = [first], self.plant.machines[way.machine].batch_size
        for step in turns if size else ():
            recipes = {self.plant.available.recipe_of(each.operation) for each in (step, first)}
            is_like = len(recipes) == 1 and step is not first
            fits = sum(each.operation.size for each in (*load, step)) <= size * (1 + ROUNDING)
            own = is_like and fits and not step.way and self._own_way(step, way)
            is_longer = own and (
                own.time.expected > way.time.expected or own.attended > way.attended
            )
            if (
                own
                and not (is_longer and step.operation.unbroken)
                and self._has_parts([*load, step], own)
            ):
                load.append(step)
                yield step

    def _own_way(self, step: Step, way: Way) -> Way | None:
        ways = self._policy.ways(step)
        return next((w for w in ways if (w.machine, w.relay) == (way.machine, way.relay)), None)

    def _start(self, load: list[Step], way: Way) -> None:
        plant, first, machine = self.plant, load[0], self.plant.machines[way.machine]
        ways, start = [way, *(self._own_way(step, way) or way for step in load[1:])], self.now
        work = max(step.length(own) for own, step in zip(ways, load, strict=True))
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
        if first.operation.unbroken and way.time.pessimistic:
            start = plant.first_fit(first.operation, way, start)
        first.first_out = (
            first_out(plant, first, way, start, work) if first.operation.transfer else None
        )
        self.families[way.machine] = plant.family(load[-1].order.job, load[-1].operation)
        for step in load:
            (queue := self.waiting[needs := self._needs(step)]).remove(step)
            if not queue:
                del self.waiting[needs]
            self.store.move(step.needs, -1)
            step.start = way.clock.opens(start) if work else start
            if (limit := step.operation.max_wait) is not None and step.waits_since is not None:
                began = plant.wall.opens(plant.wall.moment(step.start))
                self.breaches += began - plant.wall.moment(step.waits_since) > limit + TINY
        self._hold(load, way, *plant.ends(way, start, work, max(own.attended for own in ways)))

    def _hold(self, load: list[Step], way: Way, released: float, end: float) -> None:
        if not is_unlimited(self.plant.machines[way.machine]):
            self._free[way.machine] = max(end, self._free[way.machine])
        for hands in (each.hands for each in (way, *way.crewmates) if each.hands):
            self._free[hands] = max(released, self._free[hands])
            heapq.heappush(self._alarms, released)
        for step in load:
            for units in map(self._tools.__getitem__, step.operation.tools):
                units[units.index(min(units))] = end
            step.way, step.end, self._started = way, end, self._started + 1
            heapq.heappush(self._running, (end, self._started, step))
