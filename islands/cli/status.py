"""`islands status`."""

import json
import os
import shlex
from argparse import Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from rich import box
from rich.table import Table

from islands.formats.runs.folder import is_held
from islands.formats.runs.sweep import read_sweep, runs_in
from islands.report.text.console import new_console, say
from islands.report.text.words import counted, figure, title
from islands.runs.status import FINISHED, NOT_BEGUN, RUNNING, STATES, Point, status_of
from islands.shop.errors import LARGEST_NUMBER, InputError


def status_command(arguments: Namespace) -> int:
    folder: Path = arguments.run
    plan, runs = read_sweep(folder), runs_in(folder)
    if not (plan or runs or is_held(folder)):
        raise InputError(f"{folder}: expected the folder of a run or of a sweep")
    jobs = [_job(run, folder) for run in runs or [folder] * (not plan)]
    counts = Counter(job["state"] for job in jobs)
    counts[NOT_BEGUN] += max(0, (plan.total if plan else 0) - len(jobs))
    if arguments.json:
        summary = {state: counts[state] for state in STATES}
        say(json.dumps({"counts": summary, "jobs": jobs}, indent=1))
        return 0
    _show(jobs)
    states = ", ".join(f"{counts[state]} {state}" for state in STATES if counts[state])
    say(f"{counted(counts.total(), 'job' if plan else 'run')}: {states}")
    can_resume = plan or runs == [Path(os.path.normpath(folder))]
    if (
        can_resume
        and counts[FINISHED] < counts.total()
        and not (counts[RUNNING] or is_held(folder))
    ):
        say(f"Go on:  islands resume {shlex.quote(str(folder))}")
    return 0


def _job(run: Path, top: Path) -> dict[str, Any]:
    state, point, error = status_of(run)
    facts = point._asdict() if point else dict.fromkeys(Point._fields)
    facts["best"] = {
        name: value for name, value in (facts["best"] or {}).items() if value < LARGEST_NUMBER
    }
    name = os.path.relpath(run, top)
    return {
        "name": run.resolve().name if name == "." else name,
        "folder": str(run),
        "state": state,
        **facts,
        "error": error or None,
    }


def _show(jobs: list[dict[str, Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("run", "state", "generation", "seconds", "best"):
        table.add_column(
            heading,
            overflow="fold",
            justify="right" if heading in ("generation", "seconds") else "left",
        )
    for job in jobs:
        best = ", ".join(f"{title(name)} {figure(value)}" for name, value in job["best"].items())
        where = (
            ("", "")
            if job["generation"] is None
            else (f"{job['generation']:,}", f"{job['seconds']:.1f}")
        )
        table.add_row(job["name"], job["state"], *where, job["error"] or best)
    new_console().print(table, soft_wrap=False)
