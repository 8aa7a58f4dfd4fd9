"""`report.html`: one file that holds the shop, the front and the code that draws them."""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import asdict
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from islands.formats.writing import replacing
from islands.kernels.arrays import pack_shop
from islands.report.advice import risk_of, trade_off, why_recommended
from islands.report.canvas import JOB_COLOURS
from islands.report.overview import size_of
from islands.report.words import unit_of
from islands.search.risk import draws_for

if TYPE_CHECKING:
    from islands._result import Result

_HERE = Path(__file__).parent
_SCRIPTS = ("draw.js", "replay.js", "front.js", "gantt.js", "details.js", "main.js")


def write_page(result: Result, path: Path) -> None:
    # With every "<" escaped, no name can end the script element or open a comment.
    data = json.dumps(_data(result), separators=(",", ":")).replace("<", "\\u003c")
    page = Template((_HERE / "page.html").read_text("utf-8")).substitute(
        style=(_HERE / "page.css").read_text("utf-8"),
        script="\n".join((_HERE / name).read_text("utf-8") for name in _SCRIPTS),
        data=data,
    )
    with replacing(path) as file:
        file.write(page.encode())


def _data(result: Result) -> dict[str, Any]:
    shop, recommended = result.shop, result.recommended
    packed = pack_shop(shop, result.model, result.objectives)
    return {
        "size": size_of(shop),
        "run": asdict(result.run),
        "model": asdict(result.model),
        "objectives": result.objectives,
        "units": {
            name: unit_of(name, shop.units)
            for name in (*result.objectives, "makespan", "cost", "energy")
        },
        "why": why_recommended(result),
        "recommended": recommended.id,
        "history": result.history,
        "draws": draws_for(len(packed.job)),
        "colours": JOB_COLOURS,
        "jobs": [job.name for job in shop.jobs],
        "labels": [operation.label for operation in shop.operations],
        "machines": [asdict(machine) for machine in shop.machines],
        "ticks": packed.ticks,
        "arrays": {
            "firstOperation": _packed(packed.first_operation),
            "firstOption": _packed(packed.first_option),
            "machine": _packed(packed.machine),
            "triangle": _packed(packed.triangle),
        },
        "solutions": [
            {
                "id": solution.id,
                "values": solution.values,
                "risk": solution.risk._asdict(),
                "riskText": risk_of(solution, shop.units.time),
                "tradeOff": trade_off(solution, recommended),
                "sequence": _packed(solution.sequence),
                "assignment": _packed(solution.assignment),
            }
            for solution in result.solutions
        ],
    }


def _packed(array: NDArray[Any]) -> list[str]:
    """The name of a JavaScript typed array, and its bytes: deflated, then in base 64."""
    narrow = array if array.dtype.kind == "f" else array.astype(np.min_scalar_type(array.max()))
    data = zlib.compress(narrow.astype(narrow.dtype.newbyteorder("<")).tobytes(), 1)
    return [f"{narrow.dtype.name.capitalize()}Array", base64.b64encode(data).decode()]
