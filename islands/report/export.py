"""One schedule as a table, a workbook of dispatch lists, or a Gantt chart."""

from collections.abc import Iterator
from pathlib import Path

from islands.formats.results import schedule_rows
from islands.formats.writing import write_csv
from islands.formats.xlsx import Page, write_workbook
from islands.report.gantt import draw_gantt
from islands.shop.errors import check_choice
from islands.shop.replay import Timetable
from islands.shop.shop import Shop

_NOT_FOR_THE_FLOOR = ("start_optimistic", "start_likely", "start_pessimistic", "end_likely")


def export_schedule(shop: Shop, timetable: Timetable, heading: str, path: Path) -> None:
    suffix = path.suffix.lower()
    check_choice(f"{path}: the ending", suffix, (".csv", ".xlsx", ".png", ".svg"))
    if suffix == ".csv":
        write_csv(path, schedule_rows(shop, timetable))
    elif suffix == ".xlsx":
        write_workbook(path, _pages(shop, timetable))
    else:
        draw_gantt(shop, timetable, heading).save(path)


def _pages(shop: Shop, timetable: Timetable) -> Iterator[Page]:
    header, *rows = schedule_rows(shop, timetable)
    yield Page("schedule", [header, *rows])
    shown = [i for i, name in enumerate(header) if name not in _NOT_FOR_THE_FLOOR]
    shown.insert(header.index("machine") + 1, shown.pop())  # The step, which people go by.
    lists: dict[object, list[list[object]]] = {machine.name: [] for machine in shop.machines}
    for row in rows:
        lists[row[header.index("machine")]].append(row)
    for machine, work in lists.items():
        yield Page(str(machine), [[row[i] for i in shown] for row in (header, *work)])
