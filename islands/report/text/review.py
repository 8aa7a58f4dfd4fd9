"""A review as people read it, in the terminal and on a page."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rich.console import Console

from islands.report.analysis.review import BROKEN, KEPT, OPEN
from islands.report.text.tables import Section, show_sections, write_sections
from islands.report.text.words import hours, moment
from islands.shop.model.shop import Shop

_IN_TERMINAL, _MOST_STEPS = 5, 500


def verdicts(review: dict[str, Any]) -> Iterator[str]:
    kept, decided, steps = review[KEPT], review[KEPT] + review[BROKEN], review["steps"]
    still_open = f" {review[OPEN]:,} {'is' if review[OPEN] == 1 else 'are'} still open." * bool(
        review[OPEN]
    )
    yield (
        f"Promises: {kept:,} of {decided:,} were kept ({kept / decided:.0%}).{still_open}"
        if decided
        else "Promises: no order has ended or passed its date yet."
    )
    first = [row["first_verdict"] for row in review["orders"]]
    if _has_earlier_dates(review) and (judged := len(first) - first.count(OPEN)):
        held = first.count(KEPT)
        yield f"Of the dates first given, {held:,} of {judged:,} held ({held / judged:.0%})."
    within = sum(row["is_within"] for row in steps)
    yield (
        f"Steps: {within:,} of {len(steps):,} ended within their P90 ({within / len(steps):.0%})."
        if steps
        else "Steps: none has been begun and ended since the plan."
    )
    # Three standard errors below nine in ten.
    if within < 0.9 * len(steps) - 0.9 * len(steps) ** 0.5:
        yield (
            "Nine in ten should. The times are too hopeful, and so are the promises; "
            "`islands learn` measures them from your clockings."
        )


def _has_earlier_dates(review: dict[str, Any]) -> bool:
    return any(row["first_promise"] != row["promise"] for row in review["orders"])


def _sections(review: dict[str, Any], shop: Shop) -> Iterator[Section]:
    def shown(time: Any, otherwise: str) -> str:
        return otherwise if time is None else moment(time)

    has_first = _has_earlier_dates(review)
    orders = sorted(review["orders"], key=lambda row: (BROKEN, KEPT, OPEN).index(row["verdict"]))
    yield Section(
        "Promises",
        ("order", "promised", "ended", "promise", *("first promised", "that date") * has_first),
        [
            (
                r["verdict"] == BROKEN,
                (
                    r["job"],
                    shown(r["promise"], "never"),
                    shown(r["end"], "not yet"),
                    r["verdict"],
                    *(shown(r["first_promise"], "never"), r["first_verdict"]) * has_first,
                ),
            )
            for r in orders
        ],
    )
    yield Section(
        "Estimates that were furthest off",
        ("work", "machine", "within P90", "estimated", "taken", "usually took"),
        [
            (
                2 * r["within"] < r["steps"],
                (
                    r["label"],
                    r["machine"],
                    f"{r['within']:,} of {r['steps']:,}",
                    hours(r["p50"], shop),
                    hours(r["time"], shop),
                    "" if r["ratio"] is None else f"{r['ratio']:.2f} times as long",
                ),
            )
            for r in review["estimates"]
        ],
    )
    yield Section(
        "Steps that were furthest off",
        ("order", "step", "machine", "P50", "P90", "taken"),
        [
            (
                not r["is_within"],
                (
                    r["job"],
                    " ".join(dict.fromkeys((r["step"], r["label"]))),
                    r["machine"],
                    hours(r["p50"], shop),
                    hours(r["p90"], shop),
                    hours(r["time"], shop) + " so far" * r["is_running"],
                ),
            )
            for r in review["steps"][:_MOST_STEPS]
        ],
    )


def show_review(console: Console, review: dict[str, Any], shop: Shop) -> None:
    console.print(f"As of {moment(review['now'])}:", *verdicts(review), sep="\n")
    show_sections(console, _sections(review, shop), _IN_TERMINAL)


def write_review(review: dict[str, Any], shop: Shop, path: Path) -> None:
    title = f"The plan and what happened, as of {moment(review['now'])}"
    write_sections(path, title, verdicts(review), _sections(review, shop), "late")
