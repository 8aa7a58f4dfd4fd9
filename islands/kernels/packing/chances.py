"""Packing a shop's odds and breakdowns."""

import math
from collections.abc import Callable
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from islands.kernels.arrays import Chances, Pieces
from islands.kernels.links import Arcs, as_arcs
from islands.kernels.packing.layout import Layout
from islands.kernels.random import keys_of
from islands.kernels.vectors import Floats, as_indices
from islands.shop.model.pieces import as_expected, counts_of, lot_of, pieces_of
from islands.shop.model.rules import Model
from islands.shop.model.traits import floor_of
from islands.shop.time.fuzzy import as_triangle


class Finding(NamedTuple):
    job: int
    choice: str
    routes: dict[str, list[int]]  # Each one's open operations.


def findings_of(layout: Layout) -> list[Finding]:
    found = []
    for j, job in enumerate(layout.rest.jobs):
        for choice, routes in job._findings.items():
            keys = {route: [(job.name, p + 1) for p in own] for route, own in routes.items()}
            if still_open := {
                r: [layout.ids[key] for key in own]
                for r, own in keys.items()
                if own[0] in layout.ids
            }:
                found.append(Finding(j, choice, still_open))
    return found


def pack_chances(layout: Layout, model: Model, scaled: Callable[[Any], Floats]) -> Chances:
    findings, takes_ready = findings_of(layout), floor_of(layout.shop, model) == "ready"
    pieces = _pieces(layout)
    exist = bool(layout.open) and bool(
        findings or len(pieces.mean) or takes_ready or any(m.mtbf for m in layout.shop.machines)
    )
    count, machines = len(layout.open) * exist, layout.machines * exist
    finding, least, odds = np.full(count, -1), np.zeros(count), np.ones(count)
    for number, each in enumerate(findings):
        below = 0.0
        for operations in each.routes.values():
            own = layout.steps[operations[0]].odds or 0.0
            finding[operations], least[operations], odds[operations] = number, below, own
            below += own
    mtbf = scaled([m.mtbf if m and m.mtbf else math.inf for m in machines])
    repair = scaled([as_triangle(m.repair_time if m else 0) for m in machines]).reshape(-1, 3)
    keys = keys_of(f"{layout.shop.jobs[each.job].name}\n\n{each.choice}" for each in findings)
    return Chances(
        exist, takes_ready, len(findings), keys, finding, least, odds, mtbf, repair, pieces
    )


def _pieces(layout: Layout) -> Pieces:
    jobs, has_any = layout.shop.jobs, any(job._by_piece for job in layout.shop.jobs)
    steps = {
        i: jobs[j].operations[position]
        for i, (j, position) in enumerate(layout.open if has_any else ())
        if layout.steps[i].piece_odds
    }
    if not steps:
        return Pieces(Arcs(as_indices([]), as_indices([]), np.zeros(0)), *np.zeros((4, 0)))
    counts: list[list[tuple[int, float]]] = [[] for _ in layout.open]
    mean, (setup, per_run, batch) = np.ones(len(counts)), np.ones((3, len(layout.machine)))
    for i, step in steps.items():
        chances, planned = counts_of(step), as_expected(step)
        counts[i] = list(zip(chances, accumulate(chances.values()), strict=True))
        mean[i] = pieces_of(planned) or 1
        for option, key in layout.keys_of(i):
            lot, usual = lot_of(step, key), planned.times[key].expected or 1
            work = lot.work_on(step.times[key], lot.pieces).expected
            setup[option], batch[option] = lot.setup.expected / usual, lot.batch or 1
            per_run[option] = work / (lot.runs(lot.pieces) or 1) / usual
    return Pieces(as_arcs(counts), mean, setup, per_run, batch)
