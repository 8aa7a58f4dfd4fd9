"""A shop's jobs and machines as work is added to them: the rules of time, in exact decimals."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import reduce

from islands.shop.errors import InputError
from islands.shop.model.job import Job, waits_for
from islands.shop.model.machine import is_unlimited
from islands.shop.model.operation import attended_for, not_before
from islands.shop.model.operator import fixed_cost
from islands.shop.model.pieces import awaited_in_pieces, time_ahead, time_behind
from islands.shop.model.routes import Taken, skipped
from islands.shop.model.rules import ROUNDING, Model
from islands.shop.model.shop import Shop
from islands.shop.model.tool import scarce_tools
from islands.shop.model.traits import setup_family
from islands.shop.replay.shelves import Shelves
from islands.shop.replay.staff import Staff
from islands.shop.replay.task import Places, Stint, Task
from islands.shop.replay.work import Assignment, Log, Running, span_of
from islands.shop.state.baseline import has_moved, has_same_hands, noticeable
from islands.shop.state.begun import begun_loads, pausing_with, uncounted_work, worked_until
from islands.shop.state.state import Begun, OperationKey, Slot
from islands.shop.time.availability import Availabilities
from islands.shop.time.fitting import Stretch
from islands.shop.time.fuzzy import (
    ZERO,
    Exact,
    certain,
    componentwise_max,
    decimal,
    delayed,
    exact,
    expected,
    rank,
    rank_max,
    rounded,
)
from islands.shop.time.waits import Wait, Wall


class Timeline:
    """Starts with the work that has begun. The shop's paused work has the times that are left."""

    def __init__(self, shop: Shop, model: Model, routes: Taken) -> None:
        self.later = rank_max if model.max == "rank" else componentwise_max
        self.now = certain(shop.state.now)
        self.jobs = {job.name: job for job in shop.jobs}
        self.ends: dict[OperationKey, Exact] = {}
        self.job_ends = dict.fromkeys(self.jobs, ZERO)
        self.wall = Wall(shop)
        self.waits_over: dict[str, dict[int, Exact]] = defaultdict(dict)  # By job and position.
        self.tasks: list[Task] = []
        self.fixed_costs = Decimal(0)
        self.available, self.shelves = Availabilities(shop), Shelves(shop, self.wall)
        self._staff = Staff(shop, self.available)
        self.posts, self.people = self._staff.posts, self._staff.logs
        # Of work with a transfer: its start, and when its first pieces go on.
        self.transfers: dict[OperationKey, tuple[Exact, Decimal]] = {}
        self.waits: list[Wait] = []
        self.logs = {machine.name: Log(not is_unlimited(machine)) for machine in shop.machines}
        scarce = scarce_tools(shop.tools, shop.operations)
        self.tools = {tool.name: [Log() for _ in range(tool.count)] for tool in scarce}
        # By job: the positions that are skipped or have begun, and those that are yet to be added.
        self._passed = {job.name: set(skipped(job, routes)) for job in shop.jobs}
        self._left = {
            j.name: set(range(len(j.operations))) - self._passed[j.name] for j in shop.jobs
        }
        self._earlier, self._missed_pins = shop.state.earlier, shop.state.missed_pins
        self.leeway = noticeable(shop) if self._earlier else 0.0
        self._paused = {(entry.job, entry.operation) for entry in shop.state.paused}
        self._setups = {(s.machine, s.before, s.after): exact(s.time) for s in shop.setups}
        self._family, self._room = setup_family(shop), {m.name: m.batch_size for m in shop.machines}
        self._loads: dict[
            str, tuple[Running, list[Assignment]]
        ] = {}  # Each machine's last open one.
        self._on_the_wall: dict[str, dict[int, Decimal]] = defaultdict(dict)  # Ends, if they count.
        self._has_max_waits = any(step.max_wait is not None for step in shop.operations)
        self._batches, self._finished = (
            0,
            {(e.job, e.operation) for e in shop.state.begun if e.end is not None},
        )
        self._add_begun(shop)
        for entry in shop.state.paused:
            self._add_paused(entry, shop)
        for machine in shop.machines:
            if machine.set_up_for and not is_unlimited(machine):
                self.logs[machine.name].family = machine.set_up_for

    def add(self, *load: Assignment) -> None:
        """Put open work behind all that it waits for. Several are one load."""
        first, log = load[0], self.logs[load[0].machine]
        if (
            first.batch
            and (last := self._loads.get(first.machine))
            and last[1][0].batch == first.batch
        ):
            for work in load:
                self._join(work, *last)
            return
        free = self.later(log.last_end, self.now) if self.now != ZERO else log.last_end
        setup, setting_up = self._setup(first), None
        if setup != ZERO:
            begin, free = span_of(self.available.of(first.machine), free, setup)
            setting_up = float(expected(begin)), float(expected(free))
            log.load += expected(setup)
        units, needs = self._units(load), Counter[str]()
        ready = reduce(self.later, (log.last_end for log in self._hands(first)), free)
        span = None
        for work, own in zip(load, units, strict=True):
            needs.update(work.operation.needs)
            ready = self.later(self._ready(work, own, needs), span.start if span else ready)
            if not span or _is_after(ready, span.start):
                span = self._running(load, ready)
        assert span
        length = max(expected(work.time) for work in load)
        log.load += length
        self._staff.add_load(first, span, min(length, _attended(load)))
        places = self._staff.places(first, span)
        if self._room[first.machine]:
            self._batches = max(self._batches + (not first.batch), first.batch)
            load = tuple(work._replace(batch=first.batch or self._batches) for work in load)
            self._check_load(load)
            self._loads[first.machine] = span, list(load)
        for work, own in zip(load, units, strict=True):
            self._add_open(work, span, own, setting_up if work is load[0] else None, places)

    def _join(self, work: Assignment, span: Running, members: list[Assignment]) -> None:
        """Other work has been added since the load was, so its times must stay as they are."""
        (units,) = self._units([work])
        grown = self._running([*members, work], span.start)
        ready = self.later(span.start, self._ready(work, units, work.operation.needs))
        if _is_after(ready, span.start) or _is_after(grown.end, span.end):
            raise InputError(
                f"{work.place}: would change the times of batch {work.batch}; expected it right "
                "behind the rest of that batch in the sequence"
            )
        members.append(work)
        self._check_load(members)
        self._add_open(work, span, units, None, self._staff.places(work, span))

    def _running(self, load: Sequence[Assignment], ready: Exact, less: float = 0.0) -> Running:
        """With `less`, it ends with so much of the work left."""
        first, attended = load[0], _attended(load)
        time = max((work.time for work in load), key=expected) if load[1:] else first.time
        crew, alone = self._staff.crew_of(first), self.available.of(first.machine)
        hours = self.available.during(first.operation).together(first.machine, crew)
        if first.operation.unbroken and expected(time):
            stretch = Stretch(hours, alone, expected(time), attended if crew else Decimal(0))
            if (fit := stretch.first_fit(expected(ready), self.wall)).is_infinite():
                raise InputError(f"{first.place}: is unbroken, but fits between no two pauses")
            ready = delayed(ready, fit - expected(ready))
        time = delayed(time, -decimal(less)) if less else time
        if not crew or attended >= expected(time):
            start, end = span_of(hours, ready, time)
            return Running(start, end, end, crew)
        start, loaded = span_of(hours, ready, (attended,) * 3)
        return Running(start, span_of(alone, loaded, delayed(time, -attended))[1], loaded, crew)

    def _check_load(self, load: Sequence[Assignment]) -> None:
        first, room = load[0], self._room[load[0].machine]
        for work in load:
            recipes = (self.available.recipe_of(each.operation) for each in (work, first))
            if len({*recipes}) > 1 or self._staff.crew_of(work) != self._staff.crew_of(first):
                raise InputError(f"{work.place}: expected the recipe and the operator of its batch")
        if sum(work.operation.size for work in load) > room * (1 + ROUNDING):
            raise InputError(f"{load[-1].place}: makes its batch larger than {room:g}")

    def _add_open(
        self,
        work: Assignment,
        span: Running,
        units: list[Log],
        setup: tuple[float, float] | None,
        places: Places,
    ) -> None:
        key, step = (work.job.name, work.number), work.operation
        earlier, status = self._earlier.get(key), "paused" if key in self._paused else ""
        if self._earlier and not (earlier and self._keeps(earlier, work, span)):
            status = "changed" if earlier else "new"
        _check_it_ends(work, span.end)
        latest = self._missed_pins.get(key, step.fixed_start)
        if latest is not None and _is_after(span.start, certain(latest)):
            raise InputError(
                f"{work.place}: expected it to start at {latest:g}, as it is pinned, but "
                f"it cannot before {float(expected(span.start)):g}"
            )
        if step.max_wait is not None and (
            ends := dict(self._awaited(work.job, work.number, self._passed[work.job.name]))
        ):
            length = float(self.wall.moment(expected(span.start), True) - max(ends.values()))
            name = work.job._steps[work.number - 1]
            self.waits.append(Wait(work.job.name, name, max(0.0, length), step.max_wait))
        self._record(work, span, units, setup, status, places)
        self.shelves.move(step.needs, (expected(span.start),) * 3, -1)
        if behind := self._behind(work):
            first_out = self._running([work], span.start, behind).end
            self.transfers[key] = span.start, expected(first_out)
        if step.wait_after:
            over = self.wall.after(span.end, step.wait_after, not expected(work.time))
            self.waits_over[work.job.name][work.number - 1] = over

    def _keeps(self, slot: Slot, work: Assignment, span: Running) -> bool:
        return (
            slot[:2] == (work.machine, self.logs[work.machine].last)
            and has_same_hands(slot, work.operator, self.posts.members)
            and not has_moved(slot, float(expected(span.start)), self.leeway)
        )

    def last_finished(self, job: Job, number: int, passed: Collection[int]) -> Decimal | None:
        """On the wall: the latest end of the finished work that the operation comes after."""
        return max(
            (end for key, end in self._awaited(job, number, passed) if key in self._finished),
            default=None,
        )

    def _awaited(
        self, job: Job, number: int, passed: Collection[int]
    ) -> Iterator[tuple[OperationKey, Decimal]]:
        own = self._on_the_wall[job.name]
        yield from (
            ((job.name, p + 1), own[p]) for p in waits_for(job, number - 1, passed) if p in own
        )
        for name in job.after:
            yield from (((name, p + 1), end) for p, end in self._on_the_wall[name].items())

    def _hands(self, work: Assignment) -> list[Log]:
        return self._staff.hands(self._staff.crew_of(work))

    def _behind(self, work: Assignment) -> float:
        """A load ends for all its pieces at once."""
        return 0.0 if self._room[work.machine] else time_behind(work.operation, work.key)

    def _units(self, load: Sequence[Assignment]) -> list[list[Log]]:
        """For each operation, of each of its tools: those that are free first."""
        units: list[list[Log]] = []
        for work in load:
            units.append([])
            for name in filter(self.tools.__contains__, work.operation.tools):
                taken = {id(log) for own in units for log in own}
                if not (left := [log for log in self.tools[name] if id(log) not in taken]):
                    raise InputError(
                        f"{work.place}: it, or its batch, needs more of {name} than there are"
                    )
                units[-1].append(min(left, key=lambda log: rank(log.last_end)))
        return units

    def _ready(self, work: Assignment, units: Iterable[Log], needs: Mapping[str, float]) -> Exact:
        job, number = work[:2]
        ends = [
            certain(time) for time in (job.release, not_before(work.operation), work.hold) if time
        ]
        ends += (unit.last_end for unit in units)
        for item, amount in needs.items():
            ends.append(self.shelves.enough_from(item, amount))
            if ends[-1][0].is_infinite():
                raise InputError(
                    f"{work.place}: needs {amount:g} of {item}, more than is left; expected work "
                    "that yields it earlier in the sequence"
                )
        passed = self._passed[job.name]
        before = awaited_in_pieces(job, number - 1, passed) or waits_for(job, number - 1, passed)
        for position in before:
            if position in self._left[job.name]:
                raise InputError(
                    f"job {job.name}, operation {number}: expected it after operation "
                    f"{position + 1} in the sequence"
                )
            if (job.name, position + 1) in self.transfers:
                ends.append(self._overlapping(work, position))
            else:
                ends.append(self.ends.get((job.name, position + 1), ZERO))
                ends.append(self.waits_over[job.name].get(position, ZERO))
        for name in job.after:
            if self._left[name]:
                raise InputError(f"job {job.name}: expected it after job {name} in the sequence")
            ends += self.job_ends[name], *self.waits_over[name].values()
        return reduce(self.later, ends) if ends else ZERO

    def _overlapping(self, work: Assignment, position: int) -> Exact:
        """When the first pieces of that earlier step are there, and the last will be in time."""
        name, earlier = work.job.name, work.job.operations[position]
        start, first_out = self.transfers[name, position + 1]
        over = self.waits_over[name].get(position, self.ends[name, position + 1])
        if earlier.wait_after:
            first_out = self.wall.after((first_out,) * 3, earlier.wait_after, False)[0]
        ahead = time_ahead(work.operation, work.key, earlier.transfer or 0)
        ahead = 0.0 if self._room[work.machine] else ahead
        last = self.available.of(work.machine).latest_start(expected(over), decimal(ahead))
        time = max(first_out, last)
        # It is as uncertain as the earlier one's end, unless it could then start before that does.
        shifted = delayed(over, time - expected(over))
        return shifted if shifted[0] >= start[0] else delayed(start, time - expected(start))

    def _add_begun(self, shop: Shop) -> None:
        """Running work that shares a load ends together, and a load counts once."""
        batches, begun = begun_loads(shop), shop.state.begun
        works = [
            Assignment(
                self.jobs[e.job],
                e.operation,
                e.machine,
                e.operator,
                0.0,
                batches.get((e.job, e.operation), 0),
                e.crewmates,
            )
            for e in begun
        ]
        ends = [self._end_of(entry, work, shop) for entry, work in zip(begun, works, strict=True)]
        longest, counted = defaultdict[int, Exact](lambda: ZERO), defaultdict[int, Decimal](Decimal)
        for entry, work, end in zip(begun, works, ends, strict=True):
            if work.batch and entry.end is None:
                longest[work.batch] = self.later(longest[work.batch], end)
        for entry, work, end in zip(begun, works, ends, strict=True):
            end = longest[work.batch] if work.batch and entry.end is None else end
            self._add_logged(entry, work, end, shop, counted)
        self._batches = max(batches.values(), default=0)

    def _end_of(self, entry: Begun, work: Assignment, shop: Shop) -> Exact:
        if entry.end is not None:
            return certain(entry.end)
        crew = pausing_with(self.posts, work.operation, entry)
        hours = self.available.during(work.operation).together(entry.machine, crew)
        if entry.remaining:
            return span_of(hours, self.now, exact(entry.remaining))[1]
        left = componentwise_max(
            ZERO, delayed(work.time, -decimal(uncounted_work(shop, entry, crew)))
        )
        return self.later(self.now, span_of(hours, certain(entry.start), left)[1])

    def _add_logged(
        self, entry: Begun, work: Assignment, end: Exact, shop: Shop, counted: dict[int, Decimal]
    ) -> None:
        """`counted` has the load of each batch so far."""
        self._passed[entry.job].add(entry.operation - 1)
        _check_it_ends(work, end)
        start, crew, attended = certain(entry.start), self._staff.crew_of(work), _attended([work])
        pausing = pausing_with(self.posts, work.operation, entry)
        hours = self.available.during(work.operation).together(entry.machine, pausing)
        paused = hours.paused_between(start[0], expected(end))
        uncounted = decimal(uncounted_work(shop, entry, pausing))
        load, earlier = expected(end) - start[0] + uncounted - paused, counted[work.batch]
        if work.batch:
            counted[work.batch] = load = max(load, earlier)
        self.logs[entry.machine].load += load - earlier
        released = end
        if attended < load:
            left = max(Decimal(0), attended - uncounted)
            loaded = span_of(self.available.together(entry.machine, crew), start, (left,) * 3)[1]
            released = min(loaded, end, key=expected)
        span = Running(start, end, released, crew)
        self._staff.add_load(work, span, min(load, attended) - min(earlier, attended))
        places = tuple(
            own
            if own and own[0].operator == name
            else (Stint(name, entry.start, own[0].end if own else entry.start), *own[1:])
            for name, own in zip(entry.people, self._staff.places(work, span), strict=False)
        )
        status = "running" if entry.end is None else "finished"
        self._record(work, span, self._units([work])[0], None, status, places)
        if entry.end is None and (behind := self._behind(work)):
            first_out = max(start[0], hours.latest_start(expected(end), decimal(behind)))
            self.transfers[entry.job, entry.operation] = (first_out,) * 3, first_out
        if entry.end is not None and self._has_max_waits:
            self._on_the_wall[entry.job][entry.operation - 1] = self.wall.logged(entry.end)
        if wait := work.operation.wait_after:
            self.waits_over[entry.job][entry.operation - 1] = (
                self.wall.after(end, wait, False)
                if entry.end is None
                else self.wall.after_finished(entry.end, wait)
            )

    def _add_paused(self, entry: Begun, shop: Shop) -> None:
        """The clocking counts as load. Its operation is added when it is taken up again."""
        assert entry.end is not None
        start, end = certain(entry.start), certain(entry.end)
        job = self.jobs[entry.job]
        step, machine = job.operations[entry.operation - 1], self.logs[entry.machine]
        crew = pausing_with(self.posts, step, entry)
        hours = self.available.during(step)
        worked = decimal(round(worked_until(shop, entry, crew, hours, entry.end), 9))
        machine.load += worked
        for name in entry.people:
            attended = decimal(attended_for(step, entry.machine, entry.operator))
            self.people[name].load += min(worked, attended)
        for log in (machine, *self._staff.hands(crew)):
            if log.queues:
                log.first_start = min(log.first_start or start, start)
                if rank(end) > rank(log.last_end):
                    log.last_end, log.family = end, self._family(job, step)

    def _setup(self, work: Assignment) -> Exact:
        if not self._setups:
            return ZERO
        pair = self.logs[work.machine].family, self._family(work.job, work.operation)
        return self._setups.get((work.machine, *pair)) or self._setups.get(("", *pair), ZERO)

    def _record(
        self,
        work: Assignment,
        span: Running,
        units: list[Log],
        setup: tuple[float, float] | None,
        status: str,
        places: Places,
    ) -> None:
        (job, number, machine, operator, *_), (start, end, released, crew) = work, span
        key = job.name, number
        held = [(log, end) for log in (self.logs[machine], *units) if log.queues]
        for log, until in (*held, *((log, released) for log in self._staff.hands(crew))):
            log.first_start = log.first_start or start
            if self.later(until, log.last_end) == until:  # Clockings may overlap.
                log.last_end, log.last, log.family = until, key, self._family(job, work.operation)
        if cost := fixed_cost(work.operation, machine, operator):
            self.fixed_costs += decimal(cost)
        self.ends[key], self.job_ends[job.name] = end, self.later(self.job_ends[job.name], end)
        if self._has_max_waits:
            is_instant = status not in ("running", "finished") and not expected(work.time)
            self._on_the_wall[job.name][number - 1] = self.wall.moment(expected(end), is_instant)
        if status != "finished":
            self.shelves.move(work.operation.yields, end, 1)
        self._left[job.name].discard(number - 1)
        planned = float(expected(start)), float(expected(end))
        task = Task(*key, machine, rounded(start), rounded(end), *planned, setup, status)
        task.step, task.operator = (
            job._steps[number - 1],
            places[0][0].operator if places and places[0] else operator,
        )
        task.crew, task.batch, task.held = places, work.batch, work.hold > 0
        self.tasks.append(task)


def _attended(load: Sequence[Assignment]) -> Decimal:
    return decimal(max(attended_for(work.operation, work.machine, work.operator) for work in load))


def _is_after(time: Exact, other: Exact) -> bool:
    """Beyond what a search in floating point can tell."""
    return expected(time) > expected(other) * (1 + Decimal(ROUNDING))


def _check_it_ends(work: Assignment, end: Exact) -> None:
    if end[0].is_infinite():
        who = f"the machine or {' or '.join(work.people)}" if work.operator else "the machine"
        raise InputError(
            f"{work.place}, machine "
            f"{work.machine}: never ends, since {who} stops for good; give its downtime an end or "
            "it more shifts, or start the work anew"
        )
