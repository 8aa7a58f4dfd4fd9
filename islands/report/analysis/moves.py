"""What a new plan changes for each order, against its baseline."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from islands.kernels.vectors import Ints
from islands.report.analysis.arrays import ResultArrays, ScheduleArrays
from islands.report.text.words import counted, moment
from islands.shop.model.job import Job
from islands.shop.model.moments import on_clock
from islands.shop.model.rules import SAFE
from islands.shop.model.shop import Shop
from islands.shop.state.baseline import noticeable
from islands.shop.state.state import Foreseen

# What can have become of an order, the most pressing first.
NEWS = "newly at risk", "new", "later", "sooner", "finished", "gone", "steps moved", ""
_MOST_SHOWN = 12


def moved_steps(plans: ResultArrays, plan: ScheduleArrays) -> Ints:
    """Per job."""
    return np.bincount(plans.layout.job[plan.times.changed], minlength=len(plans.shop.jobs))


def news_of(plans: ResultArrays, plan: ScheduleArrays) -> list[str]:
    """Per job."""
    shop, solution, leeway = plans.shop, plan.solution, noticeable(plans.shop)
    is_open = np.bincount(plans.layout.job, minlength=len(shop.jobs)) > 0
    running = {task.job for task in plans.begun if task.status != "finished"}

    def news(job: Job, end: float, has_open_work: bool, moved: int) -> str:
        if not (was := shop.state.orders.get(job.name)):
            return "new"
        if not (has_open_work or job.name in running):
            return "" if was.is_finished else "finished"
        if solution.on_time.get(job.name, 1) < SAFE <= was.on_time:
            return "newly at risk"
        if end > was.end + leeway or solution.promises[job.name] > was.promise + leeway:
            return "later"
        return "sooner" if end < was.end - leeway else "steps moved" * bool(moved)

    return list(map(news, shop.jobs, plans.job_ends(plan), is_open, moved_steps(plans, plan)))


def gone_from(shop: Shop) -> dict[str, str]:
    """The baseline's unfinished orders that today's export lacks, each with its news."""
    names, state = {job.name for job in shop.jobs}, shop.state
    gone = (name for name, was in state.orders.items() if name not in names and not was.is_finished)
    return {name: "finished" if name in state.finished else "gone" for name in gone}


def change_rows(
    plans: ResultArrays, plan: ScheduleArrays, orders: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """`orders` are the plan's own rows. `islands.Result.changes` describes the keys."""
    shop = plans.shop
    if not shop.state.orders:
        return []

    def row(name: str, news: str, today: dict[str, Any], moved: int) -> dict[str, Any]:
        end, promise = as_foreseen(shop, shop.state.orders.get(name))
        return {
            "job": name,
            "news": news,
            "earlier_end": end,
            "planned_end": today.get("planned_end"),
            "earlier_promise": promise,
            "promise": today.get("promise"),
            "steps_moved": moved,
        }

    names, moved = (job.name for job in shop.jobs), moved_steps(plans, plan).tolist()
    rows = list(map(row, names, news_of(plans, plan), orders, moved))
    rows += (row(name, news, _as_ended(shop, name), 0) for name, news in gone_from(shop).items())
    return sorted(rows, key=lambda each: NEWS.index(each["news"]))


def _as_ended(shop: Shop, name: str) -> dict[str, Any]:
    ends = [step.end for step in shop.state.finished.get(name, ())]
    return {"planned_end": on_clock(shop, max(ends), is_end=True)} if ends else {}


def as_foreseen(shop: Shop, was: Foreseen | None) -> Iterator[Any]:
    for time in was[:2] if was else (math.inf, math.inf):
        yield on_clock(shop, time, is_end=True) if time < math.inf else None


def headline(news: Iterable[str], steps: int) -> str:
    counts = Counter(news)
    orders = ", ".join(f"{counts[kind]:,} {kind}" for kind in NEWS[:-2] if counts[kind])
    moved = counted(steps, "step") if steps else "no step"
    return f"Against the earlier plan, {moved} moved." + f" Orders: {orders}." * bool(orders)


def summary_of_changes(rows: list[dict[str, Any]]) -> Iterator[str]:
    yield headline((row["news"] for row in rows), sum(row["steps_moved"] for row in rows))
    telling = [row for row in rows if row["news"] in NEWS[:-2]]
    for row in telling[:_MOST_SHOWN]:
        end, promise = (
            " -> ".join(dict.fromkeys(moment(row[key]) for key in keys if row[key] is not None))
            for keys in (("earlier_end", "planned_end"), ("earlier_promise", "promise"))
        )
        is_over = row["news"] in ("finished", "gone")
        yield f"  {row['job']}, {row['news']}: end {end}" + f"; promise {promise}" * (not is_over)
    if len(telling) > _MOST_SHOWN:
        yield f"  The page and the workbook have {len(telling) - _MOST_SHOWN:,} more."
