"""A review as people read it, in the terminal and on a page."""

from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table

from islands.formats.writing import replacing
from islands.report.analysis.review import BROKEN, KEPT, OPEN
from islands.report.text.words import counted, duration, moment
from islands.shop.model.shop import Shop

_IN_TERMINAL, _MOST_STEPS = 5, 500
_STYLE = "body { max-width: 960px } th, td { text-align: left; border-bottom: 1px solid #eee }"


class _Section(NamedTuple):
    title: str
    header: Sequence[str]
    rows: list[tuple[bool, Sequence[str]]]  # With whether each stands out.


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


def _sections(review: dict[str, Any], shop: Shop) -> Iterator[_Section]:
    def shown(time: Any, otherwise: str) -> str:
        return otherwise if time is None else moment(time)

    orders = sorted(review["orders"], key=lambda row: (BROKEN, KEPT, OPEN).index(row["verdict"]))
    yield _Section(
        "Promises",
        ("order", "promised", "ended", "promise"),
        [
            (
                r["verdict"] == BROKEN,
                (r["job"], shown(r["promise"], "never"), shown(r["end"], "not yet"), r["verdict"]),
            )
            for r in orders
        ],
    )
    yield _Section(
        "Estimates that were furthest off",
        ("work", "machine", "within P90", "estimated", "taken", "usually took"),
        [
            (
                2 * r["within"] < r["steps"],
                (
                    r["label"],
                    r["machine"],
                    f"{r['within']:,} of {r['steps']:,}",
                    duration(r["p50"], shop),
                    duration(r["time"], shop),
                    "" if r["ratio"] is None else f"{r['ratio']:.2f} times as long",
                ),
            )
            for r in review["estimates"]
        ],
    )
    yield _Section(
        "Steps that were furthest off",
        ("order", "step", "machine", "P50", "P90", "taken"),
        [
            (
                not r["is_within"],
                (
                    r["job"],
                    " ".join(dict.fromkeys((r["step"], r["label"]))),
                    r["machine"],
                    duration(r["p50"], shop),
                    duration(r["p90"], shop),
                    duration(r["time"], shop) + " so far" * r["is_running"],
                ),
            )
            for r in review["steps"][:_MOST_STEPS]
        ],
    )


def show_review(console: Console, review: dict[str, Any], shop: Shop) -> None:
    console.print(f"As of {moment(review['now'])}:", *verdicts(review), sep="\n")
    for title, header, rows in (s for s in _sections(review, shop) if s.rows):
        more = f", the first {_IN_TERMINAL} of {counted(len(rows), 'row')}" * (
            len(rows) > _IN_TERMINAL
        )
        table = Table(*header, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        for _, cells in rows[:_IN_TERMINAL]:
            table.add_row(*cells)
        console.print(f"\n{title}{more}")
        console.print(table, soft_wrap=False)


def write_review(review: dict[str, Any], shop: Shop, path: Path) -> None:
    def cells(tag: str, texts: Sequence[str]) -> str:
        return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)

    style = (Path(__file__).parents[1] / "page/page.css").read_text("utf-8")
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,"><title>Review · islands</title>',
        f"<style>{style}{_STYLE}</style>",
        cells("h1", [f"The plan and what happened, as of {moment(review['now'])}"]),
        cells("p", [*verdicts(review)]),
    ]
    for title, header, rows in (s for s in _sections(review, shop) if s.rows):
        lines.append(f"<h2>{title}</h2><table><thead><tr>{cells('th', header)}</thead><tbody>")
        lines += [f'<tr class="{"late" * marked}">{cells("td", row)}' for marked, row in rows]
        lines.append("</tbody></table>")
    with replacing(path) as file:
        file.write("\n".join(lines).encode())
