"""A result's schedules as arrays, from which delays, loads and the page are worked out.

Operations are numbered through the whole shop, job after job. Resources are the shop's machines,
and after them its operators.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, owners
from islands.kernels.construct.ordering import by_priority
from islands.kernels.packing.layout import Columns, Layout
from islands.kernels.packing.pack import pack
from islands.kernels.packing.ticks import in_ticks
from islands.kernels.timing.arrangement import Arrangement, new_arrangement
from islands.kernels.timing.timetable import Times, times_of
from islands.kernels.vectors import Flags, Floats, Ints, as_indices
from islands.report.analysis.clock import Clock
from islands.result.data import ResultData, Solution
from islands.search.objectives.risk import draws_for, outlook
from islands.shop.model.job import Job
from islands.shop.model.machine import is_unlimited
from islands.shop.model.operator import Crew
from islands.shop.replay.replay import exactly
from islands.shop.replay.timeline import Timeline
from islands.shop.time.availability import Availabilities, Availability
from islands.shop.time.fuzzy import rounded

_BEYOND = 1.05  # How far past the latest end pauses are known, for charts to show.


class ScheduleArrays(NamedTuple):
    solution: Solution
    school: School  # Of its one fish.
    times: Times  # Of the packed shop's operations.
    tasks: Ints  # The operations that are done, in the order of the sequence.
    # Per operation, in planned times. One that is skipped has no machine, and ends at -1.
    machine: Ints
    operator: Ints  # As a resource, or -1.
    start: Floats
    end: Floats
    setup_start: Floats
    setup_end: Floats
    team: Ints  # In `ResultArrays.teams`.
    leader: Ints  # The first operation of its load, or itself.
    hands: Ints  # The resource that stands for its post; or -1, also if it is no leader.
    released: Floats  # When those are free again.
    batch: Ints
    hold: Floats
    crewmates: Ints  # A row of the rest of its crew, as resources, filled up with -1.


def as_school(layout: Layout, packed: PackedShop, solution: Solution) -> School:
    """Skipped operations are passed as soon as they can be."""
    columns = solution.sequence, solution.operations, solution.assignment, solution.operators
    turns, choices = layout.turns_and_options(Columns(*columns))
    order = by_priority(packed, -turns.astype(float)) if len(turns) else choices
    values, nothing = (
        np.zeros((1, len(packed.terms.first) - 1)),
        np.zeros(len(solution.sequence) + 1),
    )
    priorities, unbroken = (
        np.append(column, nothing)[turns][None]
        for column in (solution.priorities, solution.unbroken)
    )
    people = solution.crewmates[turns] if solution.crewmates.size else np.zeros((len(turns), 0))
    crewmates = layout.crewmates_of(people.astype(np.int64), choices)[None]
    return School(
        order[None], choices[None], values, as_indices(priorities), unbroken != 0, crewmates
    )


def _leaders(tasks: Ints, batches: Ints, count: int) -> Ints:
    leader, members = np.arange(count), np.flatnonzero(batches)
    _, first, load = np.unique(batches[members], return_index=True, return_inverse=True)
    leader[tasks[members]] = tasks[members[first]][load]
    return leader


class ResultArrays:
    """What all of a result's schedules share."""

    def __init__(self, result: ResultData) -> None:
        self.shop = shop = result.shop
        self.layout = layout = Layout(shop)
        self.packed = pack(
            layout, replace(result.model, floor=result._floor, arrivals=0), ["changes"]
        )
        with exactly():
            self.line = line = Timeline(layout.rest, result.model, {})
        self.begun, self.steps = line.tasks, shop.operations
        self.worked = np.array([float(log.load) for log in line.people.values()])  # So far.
        end = _BEYOND * max(max(solution.makespan) for solution in result.solutions)
        self.periods = Clock(shop, end).periods(shop.state.now)
        self.clock = Clock(shop, max([end, *(period.end for period in self.periods[-1:])]))
        self.first = layout.first_operation.astype(np.int64)
        self.job = owners(layout.first_operation)
        self.names = [m.name for m in shop.machines] + [person.name for person in shop.operators]
        self.queues: Flags = np.array(
            [not is_unlimited(m) for m in shop.machines] + [True] * len(shop.operators)
        )
        self.hours = [layout.available.of(machine.name) for machine in shop.machines]
        self.hours += [layout.available.of("", person.name) for person in shop.operators]
        self.people = {
            person.name: p for p, person in enumerate(shop.operators, len(shop.machines))
        }
        self.open = self.first[layout.job] + layout.position
        teams = {team: number for number, team in enumerate(layout.pairs.teams)}
        steps = ((e, line.jobs[e.job].operations[e.operation - 1]) for e in shop.state.begun)
        begun = ((e.machine, *line.posts.relay(step, e.machine, e.operator)) for e, step in steps)
        self._begun_teams = [teams.setdefault(team, len(teams)) for team in begun]
        self.teams = list(teams)  # Each is a machine, and then its relay.
        # For each person: the one who stands for their post. Last comes nobody.
        self.posts = np.full(len(self.names) + 1, -1)
        for name, post in line.posts.members.items():
            self.posts[self.people[name]] = self.people[post[0]]
        self._hands = self.posts[
            [self.people[relay[0]] if relay else -1 for _, *relay in self.teams]
        ]

    def of(self, solution: Solution) -> ScheduleArrays:
        layout, packed, begun = self.layout, self.packed, len(self.begun)
        school = as_school(layout, packed, solution)
        if not solution.promises:  # It was stored before there were any.
            promises = outlook(packed, school, draws_for(packed)).promises[0].tolist()
            names = (job.name for job in self.shop.jobs)
            solution = replace(solution, promises=dict(zip(names, promises, strict=True)))
        tasks, count = self.first[solution.sequence] + solution.operations, len(self.job)
        (batch, team), hold = np.zeros((2, count), np.int64), np.zeros(count)
        batch[tasks[: len(solution.batches)]], hold[tasks[: len(solution.holds)]] = (
            solution.batches,
            solution.holds,
        )
        batch[tasks[:begun]] = [task.batch for task in self.begun]
        leader = _leaders(tasks, batch[tasks], count)
        times = times_of(
            packed, school, 0, self._as_given(leader, hold) if packed.side.exist else None
        )
        team[self.open] = layout.pairs.team[layout.options.pair[school.choices[0]]]
        team[tasks[:begun]] = self._begun_teams
        machine, operator = np.full((2, len(self.job)), -1)
        machine[tasks] = solution.assignment
        operator[tasks] = np.where(
            solution.operators < 0, -1, solution.operators + len(self.shop.machines)
        )
        columns = np.zeros((5, count))
        planned = (np.average(triangles, 1, (1, 2, 1)) for triangles in (times.start, times.end))
        ticks = np.array([*planned, times.setup_start, times.setup_end, times.released])
        columns[:, self.open] = ticks / packed.ticks
        columns[0, tasks[:begun]] = [task.planned_start for task in self.begun]
        columns[1, tasks[:begun]] = [task.planned_end for task in self.begun]
        columns[1, machine < 0] = -1
        columns[4, tasks[:begun]] = [
            t.stints[-1].end if t.stints else t.planned_end for t in self.begun
        ]
        start, end, setup_start, setup_end, released = columns
        hands = np.where(leader == np.arange(count), self._hands[team], -1)
        spans = start, end, setup_start, setup_end
        crewmates = np.full((count, solution.crewmates.size // len(tasks)), -1)
        if crewmates.size:
            named = solution.crewmates
            crewmates[tasks] = np.where(named < 0, -1, named + len(self.shop.machines))
        return ScheduleArrays(
            solution,
            school,
            times,
            tasks,
            machine,
            operator,
            *spans,
            team,
            leader,
            hands,
            released,
            batch,
            hold,
            crewmates,
        )

    def _as_given(self, leader: Ints, hold: Floats) -> Arrangement:
        given, packed = (
            new_arrangement(self.packed)._replace(is_given=True),
            np.zeros(len(leader), np.int64),
        )
        packed[self.open] = np.arange(len(self.open))
        given.leader[:], given.hold[:] = (
            packed[leader[self.open]],
            in_ticks(hold[self.open], self.packed.ticks),
        )
        return given

    def named(self, operation: int) -> tuple[Job, str]:
        """Its job, and its step there."""
        job = self.shop.jobs[self.job[operation]]
        return job, job._steps[operation - self.first[self.job[operation]]]

    def job_ends(self, plan: ScheduleArrays) -> Floats:
        """As the objectives have them. By component, a job may end after all its operations."""
        ends: Floats = np.maximum(0, np.maximum.reduceat(plan.end, self.first[:-1]))
        if self.packed.componentwise:
            latest, operations = (
                np.zeros((len(ends), 3)),
                self.first[self.layout.job] + self.layout.position,
            )
            is_done = plan.machine[operations] >= 0
            np.maximum.at(
                latest, self.layout.job[is_done], plan.times.end[is_done] / self.packed.ticks
            )
            begun = [rounded(end) for end in self.line.job_ends.values()]
            ends = np.average(np.maximum(latest, begun), 1, (1, 2, 1))
        return ends

    def joint_hours(
        self, plan: ScheduleArrays, operations: Ints
    ) -> tuple[list[Availability], Ints]:
        """When their machines, relays and tools all work: each kind once, and each operation's."""
        available, known = self.layout.available, dict[Availabilities, int]()
        steps = (self.steps[i] for i in operations.tolist() if available.tools_down)
        tools = [known.setdefault(available.during(step), len(known)) for step in steps]
        (crews, kinds), views = self.crews(plan, operations), [*known] or [available]
        keys, inverse = np.unique(kinds + len(crews) * np.array(tools or 0), return_inverse=True)
        return kinds_of(
            [views[k // len(crews)].together(*crews[k % len(crews)]) for k in keys], inverse
        )

    def crews(self, plan: ScheduleArrays, operations: Ints) -> tuple[list[tuple[str, Crew]], Ints]:
        """Their machines with their crews: each such pair once, and each operation's."""
        teams, kinds = np.unique(plan.team[operations], return_inverse=True)
        firsts = ((machine, tuple(relay)) for machine, *relay in (self.teams[t] for t in teams))
        crews = [(machine, (relay,) * bool(relay)) for machine, relay in firsts]
        known = {crew: kind for kind, crew in enumerate(crews)}
        for row in np.flatnonzero((plan.crewmates[operations] >= 0).any(axis=1)):
            (machine, crew), i = crews[kinds[row]], operations[row]
            names = (self.names[person] for person in plan.crewmates[i] if person >= 0)
            whole = machine, crew + self.line.posts.crew(self.steps[i], machine, *names)
            kinds[row] = known.setdefault(whole, len(known))
        return [*known], kinds


def kinds_of(hours: list[Availability], indices: Ints) -> tuple[list[Availability], Ints]:
    """Those that differ, and the indices into them."""
    known: dict[int, int] = {}
    kinds = np.array([known.setdefault(id(each), len(known)) for each in hours], np.int64)
    return list({id(each): each for each in hours}.values()), kinds[indices]


class Queues:
    """The tasks of each machine, or of each post, in their order."""

    def __init__(self, plan: ScheduleArrays, plans: ResultArrays, of_people: bool) -> None:
        queues, resource = plans.queues, plan.hands if of_people else plan.machine
        tasks = plan.tasks[(resource[plan.tasks] >= 0) & queues[resource[plan.tasks]]]
        self._tasks = tasks = tasks[np.argsort(resource[tasks], kind="stable")]
        self._end = plan.released if of_people else plan.end
        self._place, self._first = np.zeros((2, len(resource)), np.int64)
        self._place[tasks] = np.arange(len(tasks))
        self._first[tasks] = np.searchsorted(resource[tasks], resource[tasks])
        # Per place: its job, the place of that job's task before it in the queue, and how many
        # places up to it have such a task.
        self._job, self._last_of_job = plans.job[tasks], np.full(len(tasks), -1, np.int32)
        by_job = np.argsort(self._job, kind="stable")
        is_again = (np.diff(self._job[by_job]) == 0) & (np.diff(resource[tasks][by_job]) == 0)
        self._last_of_job[by_job[1:][is_again]] = by_job[:-1][is_again]
        self._repeats = np.append(0, np.cumsum(self._last_of_job >= 0))

    def free_for(self, operations: Ints) -> Floats:
        """When the task before each one ends."""
        place = self._place[operations]
        return np.where(
            place > self._first[operations], np.append(0, self._end[self._tasks])[place], 0
        )

    def ahead_of(self, operations: Ints, since: Floats) -> Ints:
        """How many of the tasks before each one end after that time."""
        low, high, ends = (
            self._first[operations],
            self._place[operations],
            np.append(self._end[self._tasks], 0),
        )
        while (low < high).any():
            middle = (low + high) // 2
            is_over = (ends[middle] <= since) & (low < high)
            low, high = np.where(is_over, middle + 1, low), np.where(is_over, high, middle)
        ahead: Ints = self._place[operations] - low
        return ahead

    def jobs_before(self, operation: int, count: int, most: int) -> tuple[list[int], int]:
        """Among so many tasks before it: the first jobs, and how many there are in all."""
        end = self._place[operation]
        begin = end - count
        is_first = self._last_of_job[begin : min(end, begin + 100 * most)] < begin
        first = self._job[begin:end][: len(is_first)][is_first][:most].tolist()
        if self._repeats[begin] < self._repeats[end]:
            count = int(np.count_nonzero(self._last_of_job[begin:end] < begin))
        return first, count
