"""Which orders are late and why, and which routes they take, in a few lines."""

from collections import Counter
from collections.abc import Iterator

from islands.report.analysis.answers import Answers, Row
from islands.report.analysis.moves import summary_of_changes
from islands.report.text.advice import proviso_of
from islands.report.text.doubts import broken_promises, chance_of, riskiest_first
from islands.report.text.pins import missed_pins
from islands.report.text.words import counted, duration, figure, moment, percent, some_of
from islands.result.data import ResultData, Solution
from islands.shop.model.traits import has_choices

_MOST_NAMED, _MOST_EXPLAINED = 8, 3


def late_first(orders: list[Row]) -> list[Row]:
    return sorted((row for row in orders if row["late_by"]), key=lambda row: -row["late_by"])


def summary_of_orders(result: ResultData, solution: Solution) -> Iterator[str]:
    shop = result.shop
    if broken := broken_promises(result, solution):
        yield "Promised dates that are not kept:"
        yield from (f"  {line}" for line in broken)
    if missed := [
        f"{task.job} step {task.step} by {duration(late, shop)}"
        for task, _, late in missed_pins(result, solution)
    ]:
        yield f"Pins that can no longer be met: {some_of(missed, _MOST_NAMED)}."
    for wait in riskiest_first(solution.waits)[:1]:
        kept = sum(not each.is_breached for each in solution.waits)
        yield (
            f"Max waits: {kept:,} of {len(solution.waits):,} are kept. The least safe, {wait.job} "
            f"step {wait.step}, is breached in {chance_of(wait)}% of the draws."
        )
    has_news = solution.on_time or solution.hinges or shop.state.orders
    if not (has_news or shop.operators or shop.stock or has_choices(shop)):
        return
    answers = Answers(result, solution)
    orders = answers.orders()
    yield from summary_of_changes(answers.changes()) if shop.state.orders else ()
    due, late = [row for row in orders if row["due"] is not None], late_first(orders)
    if late:
        names = some_of([row["job"] for row in late], _MOST_NAMED)
        yield f"Planned late: {counted(len(late), 'job')} of {len(due):,} ({names})."
        for row in late[:_MOST_EXPLAINED]:
            yield f"  {row['job']}, by {duration(row['late_by'], shop)}: {row['why']}"
    elif due:
        row = min(due, key=lambda row: row["on_time"])
        date = f"{moment(row['promise'])} {proviso_of(result)}".strip() if row["promise"] else ""
        promise = f", and can be promised for {date}" * bool(date)
        yield (
            f"No job is planned late. The least safe, {row['job']}, is on time in "
            f"{percent(row['on_time'])}% of the draws{promise}."
        )
    if unsure := [row for row in orders if row["hangs_on"]]:
        row = min(unsure, key=lambda row: row["on_time"] or 0)
        yield f"The promises of {counted(len(unsure), 'job')} hang on what inspection finds."
        yield f"  {row['job']}: {row['hangs_on']}"
    if routes := Counter(route for row in orders for route in row["routes"].values()):
        counts = [f"{name} ({count:,})" for name, count in routes.most_common()]
        yield f"Routes taken: {some_of(counts, _MOST_NAMED)}."
    yield from _to_buy(answers.purchases())
    yield from filter(None, [answers.bottleneck()])


def _to_buy(rows: list[Row]) -> Iterator[str]:
    totals, firsts = Counter[str](), {row["item"]: row["order_by"] for row in reversed(rows)}
    for row in rows:
        totals.update({row["item"]: row["quantity"]})
    if texts := [
        f"{figure(n)} x {item} (first by {moment(firsts[item])})" for item, n in totals.items()
    ]:
        yield f"To buy: {some_of(texts, _MOST_EXPLAINED)}. The page says by when to order each."
