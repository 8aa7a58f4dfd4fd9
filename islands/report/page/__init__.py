"""`report.html`: one file that holds the shop, the front and the code that draws them."""

import json
from dataclasses import asdict
from pathlib import Path
from string import Template
from typing import Any

from islands.formats.writing import replacing
from islands.report.advice import risk_of, room_left, trade_off, why_recommended
from islands.report.drawing import JOB_COLOURS
from islands.report.gantt import MOST_DETAILED, MOST_LANES
from islands.report.overview import size_of
from islands.report.page.schedules import deflated, work_data
from islands.report.words import unit_of
from islands.result.data import ResultData
from islands.search.risk import draws_for
from islands.shop.objectives import OBJECTIVES

_HERE = Path(__file__).parent
_SCRIPTS = ("draw.js", "unpack.js", "csv.js", "front.js", "gantt.js", "details.js", "main.js")


def write_page(result: ResultData, path: Path) -> None:
    # With every "<" escaped, no name can end the script element or open a comment.
    data = json.dumps(_data(result), separators=(",", ":")).replace("<", "\\u003c")
    page = Template((_HERE / "page.html").read_text("utf-8")).substitute(
        style=(_HERE / "page.css").read_text("utf-8"),
        script="\n".join((_HERE / name).read_text("utf-8") for name in _SCRIPTS),
        data=data,
    )
    with replacing(path) as file:
        file.write(page.encode())


def _data(result: ResultData) -> dict[str, Any]:
    shop, recommended = result.shop, result.recommended
    shared, schedules = work_data(result)
    return {
        "size": size_of(shop),
        "run": asdict(result.run),
        "objectives": result.objectives,
        "units": {name: unit_of(name, shop.units) for name in OBJECTIVES},
        "why": f"{why_recommended(result)} {room_left(result)}",
        "recommended": recommended.id,
        "history": result.history,
        "draws": draws_for(len(shop.operations) - len(shop.state.begun)),
        "colours": JOB_COLOURS,
        "mostDetailed": MOST_DETAILED,
        "mostLanes": MOST_LANES,
        "isLabelled": any(operation.label for operation in shop.operations),
        "isReplanned": bool(shop.state.earlier),
        **shared,
        "solutions": [
            {
                "id": solution.id,
                "values": solution.values,
                "makespan": solution.makespan,
                "risk": solution.risk._asdict(),
                "riskText": risk_of(solution, shop.units.time),
                "tradeOff": trade_off(solution, recommended),
                "onTime": deflated(percent=[round(100 * p) for p in solution.on_time.values()]),
                "columns": columns,
            }
            for solution, columns in zip(result.solutions, schedules, strict=True)
        ],
    }
