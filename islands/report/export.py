"""One schedule as a table, a workbook for the shop floor, or a Gantt chart."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from islands.formats.runs.results import schedule_rows
from islands.formats.writing import write_csv
from islands.formats.xlsx import Page, write_workbook
from islands.report.analysis.answers import Answers, Row
from islands.report.charts.gantt import draw_gantt
from islands.report.text.advice import proviso_of
from islands.report.text.dates import late_first
from islands.report.text.doubts import chance_of, riskiest_first
from islands.report.text.words import hours, percent
from islands.result.data import ResultData, Solution
from islands.shop.errors import check_choice
from islands.shop.model.operator import time_of
from islands.shop.model.rules import SAFE
from islands.shop.model.shop import Shop
from islands.shop.model.stock import lead_times
from islands.shop.model.traits import has_choices, has_odds
from islands.shop.time.units import SECONDS

_NOT_FOR_THE_FLOOR = ("start_optimistic", "start_likely", "start_pessimistic", "end_likely")
_TO_BUY = "order_by", "item", "quantity", "needed_by", "job", "step"


def export_schedule(result: ResultData, solution: Solution, path: Path) -> None:
    suffix, shop = path.suffix.lower(), result.shop
    check_choice(f"{path}: the ending", suffix, (".csv", ".xlsx", ".png", ".svg"))
    if suffix == ".csv":
        write_csv(path, schedule_rows(shop, result.timetable(solution)))
    elif suffix == ".xlsx":
        write_workbook(path, _pages(result, solution))
    else:
        draw_gantt(shop, result.timetable(solution), f"Schedule {solution.id}").save(path)


def _pages(result: ResultData, solution: Solution) -> Iterator[Page]:
    shop, answers = result.shop, Answers(result, solution)
    if result.warnings:
        yield Page("warnings", [["warning"], *([text] for text in result.warnings)])
    header, *rows = schedule_rows(shop, result.timetable(solution))
    yield Page("schedule", [header, *rows])
    orders = answers.orders()
    if shop.state.orders:
        yield _printed("changes", _rows(changes := answers.changes(), changes[0]))
    yield _printed("orders", _order_rows(result, orders, False))
    if solution.on_time:
        yield _printed("late", _order_rows(result, late_first(orders), True))
    if solution.waits:
        yield _printed("max waits", _wait_rows(shop, solution))
    if lead_times(shop.stock):
        yield _printed("to buy", _rows(answers.purchases(), _TO_BUY))
    if stock := answers.stock():
        yield _printed("stock", _rows(stock, stock[0]))
    yield _printed("loads", _load_rows(shop, answers.loads()))
    tasks = [dict(zip(map(str, header), row, strict=True)) for row in rows]
    yield from _dispatch_lists(shop, tasks, answers)


def _printed(name: str, rows: Iterable[list[object]]) -> Page:
    return Page(name, rows, width=8, is_for_printing=True)


def _in_hours(shop: Shop) -> tuple[str, float]:
    """What to add to a header, and the factor for its times. With dates, people think in hours."""
    unit = "h" if shop.calendar else shop.units.time
    return f" ({unit})" * bool(unit), SECONDS[shop.units.time] / SECONDS[unit] if unit else 1


def _order_rows(result: ResultData, orders: list[Row], with_why: bool) -> Iterator[list[object]]:
    """Orders whose promised date is not kept come first."""
    shop, proviso = result.shop, proviso_of(result)
    (unit, factor), has_routes, is_unsure = _in_hours(shop), has_choices(shop), has_odds(shop)
    has_promised = any(row["promised"] is not None for row in orders)
    further = ["promised", "kept (%)"] * has_promised + ["promise holds"] * bool(proviso)
    further += ["routes"] * has_routes + ["promise hangs on"] * is_unsure + ["why"] * with_why
    yield ["job", "due", "planned end", f"late by{unit}", "promise", "on time (%)", *further]
    for row in sorted(orders, key=lambda row: row["kept"] is None or row["kept"] >= SAFE):
        routes = "; ".join(f"{choice}: {route}" for choice, route in row["routes"].items())
        yield [
            *(row["job"], row["due"], row["planned_end"], round(row["late_by"] * factor, 2) or ""),
            "never" if row["promise"] is None else row["promise"],
            "" if row["on_time"] is None else percent(row["on_time"]),
            *(("", "") if row["kept"] is None else (row["promised"], percent(row["kept"])))
            * has_promised,
            *[proviso] * bool(proviso),
            *[routes] * has_routes,
            *[row["hangs_on"]] * is_unsure,
            *[row["why"]] * with_why,
        ]


def _rows(rows: list[Row], columns: Collection[str]) -> Iterator[list[object]]:
    yield [name.replace("_", " ") for name in columns]
    yield from (["" if row[name] is None else row[name] for name in columns] for row in rows)


def _wait_rows(shop: Shop, solution: Solution) -> Iterator[list[object]]:
    unit, factor = _in_hours(shop)
    yield ["job", "step", f"planned wait{unit}", f"allowed{unit}", "breached (% of draws)"]
    for wait in riskiest_first(solution.waits):
        yield [
            wait.job,
            wait.step,
            round(wait.length * factor, 2),
            round(wait.limit * factor, 2),
            chance_of(wait),
        ]


def _load_rows(shop: Shop, loads: list[Row]) -> Iterator[list[object]]:
    unit, factor = _in_hours(shop)
    yield ["name", "day", f"load{unit}", f"available{unit}", "remark"]
    for row in loads:
        times = ("" if t is None else round(t * factor, 2) for t in (row["load"], row["available"]))
        yield [row["name"], row["day"], *times, "bottleneck" * row["is_bottleneck"]]


def _in_full(shop: Shop, task: Row) -> Row:
    """A step with odds is planned for a share of its time, which nobody on the floor can use."""
    if not task.get("odds"):
        return task
    job = next(job for job in shop.jobs if job.name == task["job"])
    step, person = job.operations[task["operation"] - 1], task.get("operator", "").partition(";")[0]
    length = hours(time_of(step, task["machine"], person).expected, shop)
    ends = dict.fromkeys(("planned_end", "end_optimistic", "end_pessimistic"), "")
    return task | ends | {"odds": f"if needed ({task['odds']:.0%}), {length}"}


def _dispatch_lists(shop: Shop, tasks: list[Row], answers: Answers) -> Iterator[Page]:
    """Filled in, they serve as progress. So a setup has no job, and no room for real times."""
    columns = [
        name for name in (tasks[0] if tasks else ()) if name not in (*_NOT_FOR_THE_FLOOR, "step")
    ]
    columns.insert(3, "step")  # Which people go by.
    tasks = [_in_full(shop, task) for task in tasks]
    setups = {(row["job"], row["step"]): row for row in answers.work() if row["kind"] == "setup"}
    lists: dict[tuple[str, object], list[Row]] = defaultdict(list)
    for task in tasks:
        if setup := setups.get((task["job"], task["step"])):
            times = {"planned_start": setup["start"], "planned_end": setup["end"]}
            what = {"machine": task["machine"], "step": "setup", "start": "-", "end": "-"}
            lists["machine", task["machine"]].append(what | times)
        lists["machine", task["machine"]].append(task)
    by_step = {(task["job"], task["step"]): task for task in tasks}
    for row in answers.stretches():
        own = {
            "planned_start": row["start"],
            "planned_end": row["end"],
        }
        if " + " not in (task := by_step[row["job"], row["step"]])["operator"]:
            own["operator"] = row["operator"]  # Each of a crew sees the others.
        if task.get("odds"):
            own["planned_end"] = ""
        lists["operator", row["operator"]].append(task | own)
    for kind, members in (("machine", shop.machines), ("operator", shop.operators)):
        for name in (member.name for member in members):
            rows = ([row.get(column, "") for column in columns] for row in lists[kind, name])
            yield _printed(name, [list(columns), *rows])
