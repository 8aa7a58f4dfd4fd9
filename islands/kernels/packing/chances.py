"""Packing a shop's odds and breakdowns."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from islands.kernels.arrays import Chances
from islands.kernels.packing.layout import Layout
from islands.kernels.random import keys_of
from islands.kernels.vectors import Floats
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
    exist = bool(layout.open) and bool(
        findings or takes_ready or any(m.mtbf for m in layout.shop.machines)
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
    return Chances(exist, takes_ready, len(findings), keys, finding, least, odds, mtbf, repair)
