"""Benchmark text: `.fjs` with one time, three, or workers, and the OR-Library job shop format.

Nothing in such a file says which of these it is, so each is tried, and exactly one must fit.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

from islands.formats.benchmarks.batches import has_batches, parse_batches
from islands.formats.benchmarks.dag import is_dag, parse_dag
from islands.formats.problems import Problems
from islands.shop.errors import InputError
from islands.shop.model.job import Job
from islands.shop.model.machine import Machine
from islands.shop.model.operation import Operation, as_key
from islands.shop.model.operator import named_operators
from islands.shop.model.shop import Shop, check_size
from islands.shop.time.fuzzy import Triangle, as_triangle

_Options: TypeAlias = dict[tuple[int, int], Triangle]  # By machine and worker, who is 0 for none.
_Route: TypeAlias = list[_Options]
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class _Line(NamedTuple):
    row: int
    words: list[str]


class _Sizes(NamedTuple):
    jobs: int
    machines: int
    workers: int  # If the header's third number is that, and else 0.


class _Misfit(InputError):
    """The text is not of this dialect, or is wrong. `progress` tells how well it fitted."""

    def __init__(self, message: str, progress: int) -> None:
        super().__init__(message)
        self.progress = progress


class _Cursor:
    """Reads the numbers of some lines in turn, and knows where it is."""

    def __init__(self, lines: list[_Line], sizes: _Sizes, job: int) -> None:
        self._words = [(line.row, word) for line in lines for word in line.words]
        self._sizes = sizes
        self.read = 0
        self.job = job
        self.operation = 0
        self.machine: int | None = None

    @property
    def done(self) -> bool:
        return self.read == len(self._words)

    def misfit(self, cause: object) -> _Misfit:
        place = f"row {self._words[max(0, self.read - 1)][0]}, job J{self.job}"
        if self.operation:
            place += f", operation {self.operation}"
        if self.machine is not None:
            place += f", machine {self.machine}"
        return _Misfit(f"{place}: {cause}", self.read)

    def number(self, what: str) -> float:
        if self.done:
            raise self.misfit(f"expected {what}, got the end of the row")
        self.read += 1
        word = self._words[self.read - 1][1]
        if not _NUMBER.fullmatch(word):
            raise self.misfit(f"expected {what}, got {word!r}")
        return float(word)

    def whole(self, what: str, least: int, most: float = float("inf")) -> int:
        number = self.number(what)
        if not (number.is_integer() and least <= number <= most):
            limits = f"from {least} to {most}" if most < float("inf") else f"of at least {least}"
            raise self.misfit(f"expected {what} {limits}, got {number:g}")
        return int(number)

    def options(self, count: int, times: int, has_workers: bool = False) -> _Options:
        options: _Options = {}
        for _ in range(count):
            self.machine = self.whole("a machine", 0, self._sizes.machines)
            for _ in range(self.whole("a number of workers", 1) if has_workers else 1):
                worker = self.whole("a worker", 1, self._sizes.workers) if has_workers else 0
                numbers = [self.number("a time") for _ in range(times)]
                try:
                    time = as_triangle(numbers * (3 // times))
                except InputError as error:
                    raise self.misfit(error) from None
                if options.setdefault((self.machine, worker), time) != time:
                    raise self.misfit("expected one time for this machine, got two different ones")
            self.machine = None
        return options

    def flexible_route(self, times: int, has_workers: bool = False) -> _Route:
        route = []
        for self.operation in range(1, self.whole("a number of operations", 1) + 1):  # noqa: B020
            route.append(self.options(self.whole("a number of machines", 1), times, has_workers))
        self.operation = 0
        return route

    def fixed_route(self) -> _Route:
        route = []
        while not self.done:
            self.operation += 1
            route.append(self.options(1, 1))
        return route


_DIALECTS: dict[str, Callable[[_Cursor], _Route]] = {
    ".fjs": lambda cursor: cursor.flexible_route(1),
    "fuzzy .fjs": lambda cursor: cursor.flexible_route(3),
    "workers": lambda cursor: cursor.flexible_route(1, True),
    "OR-Library": _Cursor.fixed_route,
}


def looks_like_benchmark(text: str) -> bool:
    first = next((line for line in _lines(text[:20_000]) if _NUMBER.fullmatch(line.words[0])), None)
    return first is not None and _is_header(first)


def parse_benchmark(text: str, name: str) -> Shop:
    lines = list(_lines(text))
    # OR-Library files open with a few lines of description.
    first = next((i for i, line in enumerate(lines) if _NUMBER.fullmatch(line.words[0])), None)
    if first is None or not _is_header(lines[first]):
        place = name if first is None else f"{name}, row {lines[first].row}"
        raise InputError(f"{place}: expected a first row with the numbers of jobs and machines")
    if is_dag(lines[first:]) or has_batches(lines[first:]):
        try:
            return (parse_batches if has_batches(lines[first:]) else parse_dag)(lines[first:])
        except InputError as error:
            raise InputError(f"{name}, {error}") from None
    header, *body = lines[first:]
    jobs, machines = map(int, header.words[:2])
    try:
        if not (jobs and machines and body):
            raise InputError(f"row {header.row}: expected at least one job and one machine")
        check_size(jobs, machines)
        third = "".join(header.words[2:])
        sizes = _Sizes(jobs, machines, int(third) if third.isdecimal() else 0)
        routes = _read_routes(body, sizes, bool(third))
        return _shop(routes, machines, body)
    except InputError as error:
        raise InputError(f"{name}, {error}") from None


def _lines(text: str) -> Iterator[_Line]:
    for row, line in enumerate(text.split("\n"), 1):
        words = re.split(r"#|//|%", normalize("NFKC", line), maxsplit=1)[0].split()
        if words and words[0].strip("+-=`") and not words[0].startswith("```"):
            yield _Line(row, words)


def _is_header(line: _Line) -> bool:
    return bool(re.fullmatch(r"\d{1,9} \d{1,9}( [\d.,]+)?", " ".join(line.words)))


def _read_routes(body: list[_Line], sizes: _Sizes, has_third: bool) -> list[_Route]:
    # Only .fjs has a third number in its header, but not every .fjs does.
    is_possible = {"workers": sizes.workers > 0, "OR-Library": not has_third}
    dialects = [dialect for dialect in _DIALECTS if is_possible.get(dialect, True)]
    fits, misfits = {}, []
    for dialect in dialects:
        try:
            fits[dialect] = _read_as(dialect, body, sizes)
        except _Misfit as misfit:
            misfits.append(misfit)
    if not fits:
        raise max(misfits, key=lambda misfit: misfit.progress)
    if "OR-Library" in fits and len(fits) > 1:
        # Rows of "machine time" pairs almost never count up as .fjs must; a square one may.
        if all(len(route) == sizes.machines for route in fits["OR-Library"]):
            return fits["OR-Library"]
        del fits["OR-Library"]
    if len(fits) > 1:
        raise InputError(f"reads both as {' and as '.join(fits)}; give it as tables")
    return next(iter(fits.values()))


def _read_as(dialect: str, body: list[_Line], sizes: _Sizes) -> list[_Route]:
    read_route, jobs = _DIALECTS[dialect], sizes.jobs
    if len(body) > jobs and dialect != "OR-Library":  # Jobs that run over several rows.
        cursor, routes = _Cursor(body, sizes, 0), []
        for cursor.job in range(1, jobs + 1):
            routes.append(read_route(cursor))
        if not cursor.done:
            cursor.read += 1
            surplus = cursor.misfit(f"expected the end of the file after {jobs} jobs, got more")
            surplus.progress = sum(len(line.words) for line in body)
            raise surplus
        return routes

    problems, routes, progress = Problems(), [], 0
    for job, line in enumerate(body, 1):
        cursor = _Cursor([line], sizes, job)
        try:
            routes.append(read_route(cursor))
            if not cursor.done:
                raise cursor.misfit("expected the end of the row, got more numbers")
        except _Misfit as misfit:
            problems.add(*str(misfit).split(": ", 1))
        progress += cursor.read
    if len(body) != jobs:
        problems.add(f"row {body[-1].row}", f"expected {jobs} jobs, a row each, got {len(body)}")
    try:
        problems.raise_any()
    except InputError as error:
        raise _Misfit(str(error), progress) from None
    return routes


def _shop(routes: list[_Route], machines: int, body: list[_Line]) -> Shop:
    used = {machine for route in routes for options in route for machine, _ in options}
    if 0 in used and machines in used:
        job = next(
            i for i, route in enumerate(routes) if any(k == machines for o in route for k, _ in o)
        )
        row = f"row {body[job].row}, " if len(body) == len(routes) else ""
        raise InputError(
            f"{row}job J{job + 1}, machine {machines}: expected machines from 0 to "
            f"{machines - 1}, since the file has a machine 0"
        )
    shift = int(0 in used)

    def operation(options: _Options) -> Operation:
        return Operation(
            {as_key(f"M{k + shift}", f"W{w}" * bool(w)): t for (k, w), t in options.items()}
        )

    jobs = [Job(f"J{number}", map(operation, route)) for number, route in enumerate(routes, 1)]
    people = named_operators(step for job in jobs for step in job.operations)
    people.sort(key=lambda person: int(person.name[1:]))
    return Shop(jobs, [Machine(f"M{k + 1}") for k in range(machines)], operators=people)
