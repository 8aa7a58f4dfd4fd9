"""Learning a shop's routings from its log."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from islands.formats.logs.writing import learnt_tables, shift_of
from islands.formats.read import Reader
from islands.formats.runs.folder import refuse_existing
from islands.formats.write import write_tables
from islands.learning.history import History, history_of
from islands.learning.hours import DAY, Hours
from islands.learning.lessons import Lessons, lessons_of
from islands.learning.log import Log
from islands.report.text.words import counted
from islands.shop.time.calendar import DAYS

_TABLES = "routings", "machines", "operators", "shifts", "calendar"


def learn(
    log: str | os.PathLike[str] | Any,
    out: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> dict[str, Any]:
    """Write a shop without orders, from a log of clockings. It plans once orders are added.

    Parameters
    ----------
    log
        A table, a workbook, a folder of such, or XES; or a data frame, or rows. A clocking has a
        job, a step, a machine, a start and an end, and perhaps a part, a quantity and an operator.
    out
        A folder, or a name ending in ``.xlsx``.
    columns, **reading
        As for `read_shop`: also ``encoding``, ``decimal``, ``dates``, ``time_zone``, ``ignore``
        and ``strict``.

    Returns
    -------
    facts
        The ``wear`` and the ``arrivals`` that fit, for `Model`, and the ``summary`` that the
        command prints. Of the ``steps`` of ``orders`` that were held out: the shares that were
        ``in_routing``, ``within_p50`` and ``within_p90``; and how many orders were of
        ``new_parts``. A log of fewer than five orders has none held out.

    Warns
    -----
    ShopWarning
        For each row that is left out, or has no time.
    """
    return learnt_by(Reader(columns, **reading), log, Path(out), overwrite)


def learnt_by(reader: Reader, source: Any, out: Path, overwrite: bool) -> dict[str, Any]:
    refuse_existing(out, overwrite)
    history = history_of(log := reader.read_log(source))
    lessons = lessons_of(history.visits, len(history.log.names.steps))
    write_tables(learnt_tables(log, history, lessons), out, _TABLES)
    return {
        "wear": round(lessons.wear, 2),
        "arrivals": history.arrivals,
        **(lessons.trial._asdict() if lessons.trial else {}),
        "summary": [*_summary(log, history, lessons)],
    }


def _summary(log: Log, history: History, lessons: Lessons) -> Iterator[str]:
    hours, shortened = history.hours, history.shortened
    kinds = zip(map(len, log.names), ("part", "step", "machine", "operator"), strict=True)
    counts = ", ".join(counted(*kind) for kind in kinds)
    yield f"{counted(len(log.order), 'clocking')} of {counted(len(log.part), 'order')}: {counts}."
    if hours != Hours():
        times = f", from {' to '.join(shift_of(hours))}" * (hours.length < DAY)
        idle = f", but for {counted(len(hours.holidays), 'day')}" * bool(hours.holidays)
        yield (
            "The shop seems to work on "
            f"{', '.join(DAYS[day] for day in hours.weekdays)}{times}{idle}. Closed hours are "
            f"taken out of {counted(shortened, 'clocking')}."
        )
    elif log.is_dated:
        yield "The log shows no closed hours, so clockings count in full. There are no shifts."
    for name, room in zip(log.names.machines, history.rooms, strict=True):
        if room.is_outside:
            yield f"{name} seems to be an outside process."
        elif room.batch_size:
            yield f"{name} seems to take loads of up to {room.batch_size:g} pieces."
        elif room.capacity > 1:
            yield f"{name} seems to take {room.capacity} orders at a time."
    if trial := lessons.trial:
        yield (
            f"Of {counted(trial.steps, 'step')} in {counted(trial.orders, 'order')} that were "
            f"held out, {trial.within_p50:.0%} ended within their P50 and {trial.within_p90:.0%} "
            "within "
            "their P90."
        )
        new = f" {counted(trial.new_parts, 'order')} had a new part, and so none." * bool(
            trial.new_parts
        )
        yield f"{trial.in_routing:.0%} of their steps were in their part's routing.{new}"
    else:
        yield "There are too few orders of one part to hold any out, so these times are untested."
    arrivals = f" model.arrivals={history.arrivals:g}" if history.arrivals else ""
    yield f"Plan with model.wear={lessons.wear:.2f}{arrivals}."
