"""`report.html`: one file that holds the shop, the front and the code that draws them."""

import base64
import json
import zlib
from dataclasses import asdict
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.formats.writing import replacing
from islands.kernels.floor import Floor
from islands.kernels.packing import open_jobs, open_steps, pack_shop
from islands.report.advice import risk_of, trade_off, why_recommended
from islands.report.canvas import JOB_COLOURS
from islands.report.overview import size_of
from islands.report.words import unit_of
from islands.result.data import ResultData
from islands.search.risk import draws_for
from islands.shop.shop import SECONDS

_HERE = Path(__file__).parent
_SCRIPTS = ("draw.js", "replay.js", "schedule.js", "front.js", "gantt.js", "details.js", "main.js")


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
        "jobs": [{"name": job.name, "due": job.due} for job in shop.jobs],
        "openJobs": open_jobs(shop),
        "labels": [job.operations[number - 1].label for job, number in open_steps(shop)],
        "isLabelled": any(operation.label for operation in shop.operations),
        "isReplanned": bool(shop.standing.earlier),
        "now": shop.standing.now,
        "begun": _begun(result),
        "floor": packed.floor and _floor(packed.floor),
        "calendar": shop.calendar
        and shop.calendar._table() | {"unitSeconds": SECONDS[shop.units.time]},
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
                "onTime": _packed(
                    np.rint(100 * np.array([*solution.on_time.values()])).astype(int)
                ),
                "sequence": _packed(solution.sequence),
                "assignment": _packed(solution.assignment),
            }
            for solution in result.solutions
        ],
    }


def _begun(result: ResultData) -> list[dict[str, Any]]:
    shop = result.shop
    jobs = {job.name: j for j, job in enumerate(shop.jobs)}
    machines = {machine.name: k for k, machine in enumerate(shop.machines)}
    return [
        {
            "job": jobs[task.job],
            "machine": machines[task.machine],
            "number": task.operation,
            "label": shop.jobs[jobs[task.job]].operations[task.operation - 1].label,
            "start": task.start,
            "end": task.end,
            "plannedStart": task.planned_start,
            "plannedEnd": task.planned_end,
            "status": task.status,
        }
        for task in (
            result.timetable().tasks[: len(shop.standing.begun)] if shop.standing.begun else ()
        )
    ]


def _floor(floor: Floor) -> dict[str, Any]:
    names = (
        "release family setup_table free last_family begun_load begun_end begun_makespan "
        "earlier_machine earlier_before"
    )
    machinery = floor.machinery
    arrays = floor._asdict() | machinery._asdict()
    return {name: arrays[name].tolist() for name in names.split()} | {
        "setups": machinery.setups[..., :3].tolist(),
        "windows": [
            part.tolist() for part in np.split(machinery.windows, machinery.first_window[1:-1])
        ],
        "begun_start": [start if start < np.inf else None for start in floor.begun_start.tolist()],
    }


def _packed(array: NDArray[Any]) -> list[str]:
    """The name of a JavaScript typed array, and its bytes: deflated, then in base 64."""
    narrow = (
        array if array.dtype.kind == "f" else array.astype(np.min_scalar_type(array.max(initial=0)))
    )
    data = zlib.compress(narrow.astype(narrow.dtype.newbyteorder("<")).tobytes(), 1)
    return [f"{narrow.dtype.name.capitalize()}Array", base64.b64encode(data).decode()]
