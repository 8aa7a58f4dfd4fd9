"""`report.html`: one file that holds the shop, the front and the code that draws them."""

import json
from dataclasses import asdict
from datetime import date
from pathlib import Path
from string import Template
from typing import Any

from islands.formats.runs.results import never_as_null
from islands.formats.writing import replacing
from islands.report.analysis.answers import MOST_AHEAD
from islands.report.analysis.delays import BY_OPERATOR, CAUSES
from islands.report.analysis.moves import NEWS, as_foreseen, gone_from
from islands.report.charts.gantt import MOST_DETAILED, MOST_LANES
from islands.report.charts.svg import JOB_COLOURS
from islands.report.page.schedules import work_data
from islands.report.text.advice import (
    floor_in_words,
    hints,
    phrases_of,
    proviso_of,
    risk_of,
    room_left,
    why_recommended,
)
from islands.report.text.doubts import chance_of, riskiest_first
from islands.report.text.overview import size_of
from islands.report.text.quotes import NO_SOONER, QUOTE, quote_rows, slips_in
from islands.report.text.words import moment, percent, unit_of
from islands.result.data import ResultData, Solution
from islands.shop.model.moments import on_clock
from islands.shop.model.objectives import OBJECTIVES
from islands.shop.model.rules import SAFE
from islands.shop.model.shop import Shop

_HERE = Path(__file__).parent
_SCRIPTS = (
    "draw unpack dates csv orders changes compare search gantt work loads stock front details "
    "layout main"
)


def write_page(result: ResultData, path: Path, first: Solution) -> None:
    """It opens on that schedule."""
    # With every "<" escaped, no name can end the script element or open a comment.
    data = json.dumps(_data(result) | {"first": first.id}, separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    page = Template((_HERE / "page.html").read_text("utf-8")).substitute(
        style="\n".join((_HERE / f"{name}.css").read_text("utf-8") for name in ("page", "print")),
        script="\n".join((_HERE / f"{name}.js").read_text("utf-8") for name in _SCRIPTS.split()),
        data=data,
    )
    with replacing(path) as file:
        file.write(page.encode())


def _data(result: ResultData) -> dict[str, Any]:
    shop, recommended = result.shop, result.recommended
    shared, schedules = work_data(result)
    return {
        "title": _title(shop),
        "size": size_of(shop),
        "news": NEWS,
        "baseline": [
            [name, [_moment(time) for time in as_foreseen(shop, was)]]
            for name, was in shop.state.orders.items()
        ],
        "gone": list(gone_from(shop).items()),
        "quotes": [
            {
                "schedule": row["schedule"],
                "job": row["job"],
                "promise": _moment(row["promise"]),
                "breaks": slips_in(row, shop),
            }
            for row in (quote_rows(result) if result.run.search == QUOTE else ())
        ],
        "noSooner": NO_SOONER * (len(result.solutions) == 1),
        "proviso": proviso_of(result),
        "phrases": {name: phrases_of(name) for name in result.objectives},
        "safe": percent(SAFE),
        "run": asdict(result.run),
        "objectives": result.objectives,
        "units": {name: unit_of(name, shop.units) for name in OBJECTIVES},
        "why": why_recommended(result),
        "recommended": recommended.id,
        "warnings": result.warnings,
        "hints": [
            floor_in_words(result),
            *hints(shop, result.objectives) * bool(recommended.on_time),
        ],
        "causes": list(CAUSES.items()),
        "byOperator": BY_OPERATOR,
        "mostAhead": MOST_AHEAD,
        "history": result.history,
        "colours": JOB_COLOURS,
        "mostDetailed": MOST_DETAILED,
        "mostLanes": MOST_LANES,
        "isReplanned": bool(shop.state.earlier),
        **shared,
        "solutions": [
            {
                "id": solution.id,
                "values": solution.values,
                "makespan": solution.makespan,
                "risk": never_as_null(solution.risk._asdict()),
                "riskText": risk_of(solution, shop),
                "waits": [
                    [w.job, w.step, w.length, w.limit, w.is_breached, chance_of(w)]
                    for w in riskiest_first(solution.waits)
                ],
                "room": room_left(result, solution),
                **own,
            }
            for solution, own in zip(result.solutions, schedules, strict=True)
        ],
    }


def _title(shop: Shop) -> str:
    is_dated = shop.calendar or shop.state.now
    since = f" from {moment(on_clock(shop, float(shop.state.now)))}" if is_dated else ""
    return f"{shop._name}: the plan{since}" if shop._name else f"The plan{since}"


def _moment(time: date | float | None) -> str | float | None:
    return str(time) if isinstance(time, date) else time
