"""The operators table: who can run which machines, and for what wage."""

from collections import defaultdict
from collections.abc import Iterable
from string import digits

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.flags import yes_or_no
from islands.formats.cells.values import Cell, Numbers, folded, listed, text_of
from islands.formats.problems import Problems
from islands.formats.tables.records import EVERY, Record, machines_in, records
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.resources.rates import Stated, read_rate
from islands.formats.tables.spelling import look_alikes
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, suggest
from islands.shop.model.operator import Operator


class Operators:
    """With no table of them, they are those whom the operations name."""

    def __init__(self, table: Table | None, numbers: Numbers, problems: Problems) -> None:
        self.table, self._problems = table, problems
        self.wages: dict[str, Stated] = {}
        self.skills: dict[str, list[str]] = defaultdict(list)  # By operator.
        self._spellings: dict[str, str] = {}
        self._posts: dict[str, str] = {}
        self._certificates: dict[str, str] = {}  # As they were first spelled.
        self._held: dict[str, list[str]] = defaultdict(list)
        self._rows: list[tuple[str, Record]] = []
        fields = "operator name", "skills machine group", "cost_rate", "cost_unit", "post"
        for record in records([table] if table else [], problems, *fields, "certificates"):
            with problems.at(f"{record.place}, operator {record['operator'] or '?'}"):
                self._read(record, numbers)
                self._read_post(record)

    def named(self, cell: Cell, machines: Iterable[str] | None = None) -> list[str]:
        """Those whom a cell lists. With `machines`, it is the operations table that names them."""
        names = listed(cell, lambda text: folded(text) in self._spellings)
        names = [
            n
            for n in names
            if folded(n) in self._spellings or not (is_nothing(n) or folded(n) == "any")
        ]
        for name in names:
            if machines is not None and not self.table:
                self.skills[self._add(name)] += machines
            elif folded(name) not in self._spellings:
                where = (
                    self.table.sheet.place
                    if self.table
                    else "the operations, or of a table of operators"
                )
                raise InputError(
                    f"expected an operator of {where}, got {name!r}{suggest(name, self.wages)}"
                )
        return [self._spellings[folded(name)] for name in names]

    def certificates_in(self, cell: Cell) -> tuple[str, ...]:
        names = listed(cell, lambda text: folded(text) in self._certificates)
        return tuple(
            sorted(
                {self._certificates.setdefault(folded(n), n) for n in names if not is_nothing(n)}
            )
        )

    def read_skills(self, known: Machines, place: str) -> None:
        """Once the machines are known. A table without a column of them has one for each."""
        if not (table := self.table):
            for one, other in look_alikes(self.wages, with_typos=True):
                self._problems.add(
                    place,
                    f"{one!r} and {other!r} could be one person or two; spell them alike, or list "
                    "both in a table of operators",
                )
            return
        is_matrix = "skills" not in table.used.values()
        columns = [
            i
            for i in range(len(table.headers))
            if is_matrix and i not in table.used and known.knows(table.title(i))
        ]
        table.used |= dict.fromkeys(columns, "machine")
        if is_matrix and not columns:
            raise InputError(
                f"{table.place()}: expected a column machines, with those that each person can "
                "run; name yours with columns.skills=HEADER"
            )
        for name, record in self._rows:
            with self._problems.at(f"{record.place}, operator {name}"):
                ticked = [
                    table.title(i) for i in columns if yes_or_no(record.cells[i], table.title(i))
                ]
                for part in ticked or listed(record["skills"], known.knows):
                    self.skills[name] += self._machines(part, known, record.place)
        for name, record in self._rows:
            if not self.skills[name]:
                self._problems.note(f"{record.place}, operator {name}", "can run no machine")

    def are_listed_in(self, table: Table) -> bool:
        """Whether its column of names has people in it."""
        names = (cells[i] for i in table.candidates("name")[:1] for _, cells in table.rows)
        return any(folded(name) in self._spellings for name in names)

    def place_of(self, name: str) -> str:
        return next((record.place for who, record in self._rows if who == name), "")

    def operators(self, time_unit: str) -> list[Operator]:
        return [
            Operator(n, self.skills[n], wage.per(time_unit), self._posts.get(n, ""), self._held[n])
            for n, wage in self.wages.items()
        ]

    def _read_post(self, record: Record) -> None:
        if post := text_of(record["post"]):
            post = next(
                (known for known in self._posts.values() if folded(known) == folded(post)), post
            )
            for name in self.named(record["operator"]):
                if self._posts.setdefault(name, post) != post:
                    raise InputError(f"expected one post, got {self._posts[name]} and {post}")

    def _machines(self, text: str, known: Machines, place: str) -> Iterable[str]:
        if not known.knows(text) and (folded(text) in EVERY or is_nothing(text)):
            return filter(known.queues, known.names) if folded(text) in EVERY else ()
        try:
            return known.named(text)
        except InputError:
            if known.table:
                raise
        others = [name for name in known.names if name.rstrip(digits) != text.rstrip(digits)]
        if hint := suggest(text, others):
            raise InputError(
                f"no operation needs the machine {text!r}{hint}; correct its "
                "name, or list it in a table of machines"
            )
        self._problems.note(place, f"no operation needs the machine {text!r}")
        return ()

    def _add(self, name: str) -> str:
        name = self._spellings.setdefault(folded(name), name)
        self.wages.setdefault(name, Stated())
        return name

    def _read(self, record: Record, numbers: Numbers) -> None:
        """A person may have several rows."""
        if not text_of(record["operator"]):
            raise InputError("expected a name")
        self._rows.append((name := self._add(text_of(record["operator"])), record))
        self._held[name] += self.certificates_in(record["certificates"])
        if record["cost_rate"] != "":
            units = record["cost_unit"], record.unit("cost_rate")
            wage = read_rate(record["cost_rate"], units, numbers, False)
            if self.wages[name] not in (wage, Stated()):
                raise InputError("expected one cost rate, but an earlier row gives another")
            self.wages[name] = wage


def whom(record: Record, machines: Machines, people: Operators) -> list[tuple[str, str]]:
    """Each machine and each operator that a row of shifts or downtime names, as a pair of both."""
    everyone = folded(record["operator"]) in EVERY
    names = list(people.wages) if everyone else people.named(record["operator"])
    return [*((m, "") for m in machines_in(record["machine"], machines)), *(("", n) for n in names)]
