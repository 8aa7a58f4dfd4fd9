"""The table of findings: the route that inspection found, or whether a step is needed."""

from collections.abc import Iterable, Mapping

from islands.formats.cells.flags import yes_or_no
from islands.formats.cells.values import folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.progress.clockings import jobs_by_name, numbered_steps
from islands.formats.tables.progress.matching import position_of
from islands.formats.tables.records import Record, records
from islands.formats.tables.spelling import bare, unformatted
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, suggest
from islands.shop.model.job import Job
from islands.shop.model.shop import Shop
from islands.shop.state.findings import with_findings
from islands.shop.state.state import OperationKey

_FIELDS = "job part", "choice", "route", "operation label", "label", "needed"
_NO_ROUTE = "none", "noneofthese", "notneeded", "nothing", "无", "keine", "keiner"


def read_findings(shop: Shop, tables: Iterable[Table], problems: Problems) -> Shop:
    jobs, numbers = jobs_by_name(shop), numbered_steps(shop)
    said: dict[OperationKey, tuple[bool, int]] = {}  # With its row.
    for record in records(tables, problems, *_FIELDS):
        with problems.at(f"{record.place}, job {record['job'] or '?'}"):
            name = text_of(record["job"])
            if not (job := jobs.get(folded(name)) or jobs.get(unformatted(record["job"]))):
                _leave_aside(record, name, shop, problems)
                continue
            found = _of_choice(record, job) | _of_step(record, job, numbers)
            for position, is_needed in found.items():
                was, row = said.setdefault((job.name, position + 1), (is_needed, record.row))
                if was != is_needed:
                    raise InputError(f"expected one finding, but row {row} has another")
    problems.raise_any()
    return with_findings(shop, {key: is_needed for key, (is_needed, _) in said.items()})


def _leave_aside(record: Record, name: str, shop: Shop, problems: Problems) -> None:
    """Findings outlast their orders."""
    if not name:
        raise InputError("expected an order")
    if alike := [job.name for job in shop.jobs if bare(job.name) == bare(name)]:
        raise InputError(f"expected one of the shop's orders{suggest(name, alike)}")
    if name in shop._book.came:
        problems.note(record.place, f"ignored, as {name} is finished")
    else:
        problems.doubt("is ignored, as the shop has no such open order; correct or delete the row")


def _of_choice(record: Record, job: Job) -> dict[int, bool]:
    """A blank route has not been found yet."""
    if record["route"] == "":
        return {}
    choices = {c: r for c, r in (job._findings | job._choices).items() if _has_routes(job, r)}
    if record["choice"] == "" and len(choices) == 1:
        (routes,) = choices.values()
    else:
        routes = choices[_among("choice", record, choices)]
    if folded(record["route"]) in {*_NO_ROUTE} - set(map(folded, routes)):
        return {position: False for own in routes.values() for position in own}
    taken = _among("route", record, {**routes, "none": []})
    if record["needed"] != "" and not yes_or_no(record["needed"], "needed"):
        return dict.fromkeys(routes[taken], False)
    return {position: route == taken for route, own in routes.items() for position in own}


def _has_routes(job: Job, routes: Mapping[str, list[int]]) -> bool:
    return bool(job.operations[next(iter(routes.values()))[0]].choice)


def _among(field: str, record: Record, names: Mapping[str, object]) -> str:
    given = text_of(record[field])
    for name in (name for name in names if folded(name) == folded(given)):
        return name
    listed = " or ".join(names) or "nothing, as this order has no choices"
    raise InputError(f"{field}: expected {listed}, got {given!r}{suggest(given, names)}")


def _of_step(record: Record, job: Job, numbers: set[float]) -> dict[int, bool]:
    if record["needed"] == "" or record["route"] != "":
        return {}
    position = position_of(job, "", record["operation"], record["label"], numbers)
    if position is None:
        raise InputError(
            f"operation: expected one of the steps {', '.join(job._steps[:20])}, got "
            f"{text_of(record['operation'])!r}"
        )
    return {position: yes_or_no(record["needed"], "needed")}
