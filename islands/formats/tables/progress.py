"""The progress table: what has begun, with its real times. What has happened is accepted."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from islands.formats.cells import Cell, folded, text_of
from islands.formats.moments import Moments
from islands.formats.problems import Problems
from islands.formats.tables.matching import position_of
from islands.formats.tables.records import NOTHING, Record
from islands.formats.tables.routings import number_and_name
from islands.formats.tables.spelling import bare, look_alikes, unformatted
from islands.formats.tables.status import FINISHED, UNDER_WAY, status_of
from islands.formats.tables.table import Table
from islands.shop.copies import in_state
from islands.shop.errors import InputError, suggest
from islands.shop.fuzzy import Triangle, as_triangle
from islands.shop.happened import allowing, carried_over
from islands.shop.job import Job, has_own_steps, machines_of
from islands.shop.operator import options_of, skills_of
from islands.shop.shop import Shop
from islands.shop.state import Begun, OperationKey, ShopState, contradictions, oddities

_ACCEPTED = "that is taken as logged, so correct the row if it is wrong"


def is_our_schedule(table: Table) -> bool:
    return any(header.text == "planned_start" for header in table.headers)


def read_progress(
    shop: Shop,
    tables: Sequence[Table],
    now: float | None,
    earlier: Shop | None,
    moments: Moments,
    problems: Problems,
) -> Shop:
    """Without `now`, it is the latest time that is known.

    An exported workbook has several tables, and its real times may be filled in on any.
    """
    log = _Log(shop, moments, problems)
    for table in tables:
        log.read(table)
    known = [carried_over(source, shop) for source in (earlier, shop) if source]
    times = [time for entry in log.entries.values() for time in (entry.start, entry.end or 0)]
    now = float(max([0.0, *times, *(state.now for state in known)]) if now is None else now)
    for state in known:
        log.keep(state, now)
    begun = list(log.entries.values())
    shop, places = allowing(shop, begun), [log.places[key] for key in log.entries]
    for index, cause in contradictions(shop.jobs, begun, now):
        problems.add(places[index], cause)
    problems.raise_any()
    routes = {key: route for state in known for key, route in state.routes.items()}
    for index, cause in oddities(shop.jobs, shop.machines, begun, routes):
        problems.warn(places[index], f"{cause}; {_ACCEPTED}")
    return in_state(shop, ShopState(now, tuple(begun), routes=routes))


class _Log:
    def __init__(self, shop: Shop, moments: Moments, problems: Problems) -> None:
        self._moments, self._problems = moments, problems
        self._jobs = {key(job.name): job for key in (unformatted, folded) for job in shop.jobs}
        self._alike = {bare(job.name): job.name for job in shop.jobs}
        self._machines = {folded(machine.name): machine.name for machine in shop.machines}
        self._people = {folded(person.name): person.name for person in shop.operators}
        self._skills = skills_of(shop.operators)
        self._has_wages = any(person.cost_rate for person in shop.operators)
        steps = {step for job in shop.jobs if has_own_steps(job) for step in job._steps}
        self._numbers = {n for n, _ in map(number_and_name, steps) if n is not None}
        self.entries: dict[OperationKey, Begun] = {}
        self.places: dict[OperationKey, str] = {}
        self._not_begun: dict[OperationKey, str] = {}

    def read(self, table: Table) -> None:
        steps = table.candidates("operation")
        step = next((i for i in steps[1:] if folded(table.title(i)) == "step"), None)
        columns = {"step": step}
        table.used |= {} if step is None else {step: "step"}
        for names in (
            "job part",
            "operation label",
            "label operation",
            "machine group",
            "start",
            "end",
            "remaining",
            "status",
            *["operator"] * bool(self._people),
        ):
            columns[names.split()[0]] = table.take(self._problems, *names.split())
        numbers = None if is_our_schedule(table) else self._numbers
        for record in (Record(table, columns, *row) for row in table.rows):
            shown = record["step"] if record["step"] != "" else record["operation"]
            place = f"{record.place}, job {record['job'] or '?'}, operation {_shown(shown)}"
            with self._problems.at(place):
                self._add(record, place, numbers)

    def keep(self, state: ShopState, now: float) -> None:
        """Add what was known to have begun, where today's rows say nothing else."""
        for entry in state.begun:
            key = entry.job, entry.operation
            if key in self.entries or (key in self._not_begun and entry.end is None):
                continue
            if key in self._not_begun:
                self._problems.note(self._not_begun[key], "stays finished, as in the earlier run")
            if entry.remaining:
                left = [max(0.0, time - (now - state.now)) for time in entry.remaining]
                entry = replace(entry, remaining=as_triangle([round(time, 6) for time in left]))
            self.entries[key] = entry
            step = self._jobs[folded(entry.job)]._steps[entry.operation - 1]
            self.places[key] = f"the earlier run, job {entry.job}, operation {step}"

    def _add(self, record: Record, place: str, numbers: set[float] | None) -> None:
        start = record.since_start("start", self._moments)
        end = record.since_start("end", self._moments, is_end=True)
        status = status_of(record["status"]) if numbers is not None else None
        if start is None and end is not None:
            raise InputError("expected a start, since there is an end")
        if (status == FINISHED and end is None) or (status == UNDER_WAY and start is None):
            self._problems.warn(place, "its status is not used, as only times count; fill them in")
        job = self._jobs.get(folded(text_of(record["job"]))) or self._jobs.get(
            unformatted(record["job"])
        )
        naming = record["step"], record["operation"], record["label"], numbers
        if start is None:
            with suppress(InputError):
                if job and (position := position_of(job, *naming)) is not None:
                    self._not_begun[job.name, position + 1] = place
        elif not job or (position := position_of(job, *naming)) is None:
            self._leave_aside(record, place, job, end is not None)
        else:
            machine = self._machine(record, place, job, position, start)
            remaining = None if end is not None else self._remaining(record)
            entry = Begun(job.name, position + 1, machine, start, end, remaining)
            self._enter(replace(entry, operator=self._operator(record, place, job, entry)), place)

    def _leave_aside(self, record: Record, place: str, job: Job | None, is_finished: bool) -> None:
        if job:
            name, names = (
                text_of(record["label"] or record["operation"]),
                [*job._steps, *(o.label for o in job.operations)],
            )
            what = "the job has no such operation"
            alike = next(
                (a for a, b in look_alikes([*filter(None, names), name], True) if name in (a, b)),
                "",
            )
        elif record["job"] == "":
            raise InputError("expected a job, got an empty cell")
        else:
            what, alike = (
                "the shop has no such job",
                self._alike.get(bare(text_of(record["job"])), ""),
            )
        if is_finished and not alike:
            self._problems.note(place, f"ignored, as it is finished and {what} any more")
        else:
            hint = " (is it spelled otherwise there?)" * bool(alike)
            self._problems.warn(place, f"is not used, as {what}{hint}; correct or delete the row")

    def _machine(self, record: Record, place: str, job: Job, position: int, start: float) -> str:
        """Of several that a name could mean, one that was free."""
        able, name = machines_of(job.operations[position]), text_of(record["machine"])
        meant = [m for m in able if folded(name) in (folded(m), folded(m.partition(" #")[0]), "")]
        if not meant:
            machine = self._machines.get(folded(name), name)
            hint = suggest(name, able) * (folded(name) not in self._machines)
            self._problems.warn(
                place, f"ran on {machine}{hint}, and not on {' or '.join(able[:5])}; {_ACCEPTED}"
            )
            return machine
        if len(meant) == 1:
            return meant[0]
        if not name:
            self._problems.warn(place, "names no machine, so a free one is assumed; fill it in")
        busy = {entry.machine for entry in self._going_on((job.name, position + 1), start)}
        return min(meant, key=busy.__contains__)

    def _operator(self, record: Record, place: str, job: Job, entry: Begun) -> str:
        """Finished work needs a name only for its wage."""
        options = options_of(job.operations[entry.operation - 1], self._skills)
        able = [name for machine, name in options if machine == entry.machine and name]
        if name := text_of(record["operator"]):
            operator = self._people.get(folded(name), name)
            if operator not in able:
                hint = suggest(name, able) * (folded(name) not in self._people)
                self._problems.warn(
                    place, f"was done by {operator}{hint}, who is not listed for it; {_ACCEPTED}"
                )
            return operator
        if len(able) > 1 and entry.end is not None and not self._has_wages:
            return ""
        if len(able) > 1:
            self._problems.warn(place, "names no operator, so a free one is assumed; fill it in")
        busy = {
            other.operator for other in self._going_on((entry.job, entry.operation), entry.start)
        }
        return min(able, key=busy.__contains__, default="")

    def _going_on(self, own: OperationKey, time: float) -> Iterator[Begun]:
        return (entry for key, entry in self.entries.items() if key != own and entry.turn[1] > time)

    def _remaining(self, record: Record) -> Triangle | None:
        if folded(record["remaining"]) in NOTHING:
            return None
        return as_triangle(
            self._moments.duration([(record["remaining"], record.unit("remaining"))])
        )

    def _enter(self, entry: Begun, place: str) -> None:
        key = entry.job, entry.operation
        first, last = sorted((self.entries.get(key, entry), entry), key=lambda each: each.turn)
        if (
            first.start == last.start
            and first.machine == last.machine
            and last.end in (None, first.end)
        ):
            entry = first  # The same clocking, perhaps once without its end.
        else:
            self._problems.warn(
                place,
                "is logged more than once, and counts as worked on from its first start to its "
                "last end; give it one row if that is wrong",
            )
            entry = replace(max(first, last, key=lambda each: each.turn[1]), start=first.start)
        self.entries[key] = entry
        self.places.setdefault(key, place)


def _shown(cell: Cell) -> str:
    return folded(cell) if isinstance(cell, float) else str(cell)
