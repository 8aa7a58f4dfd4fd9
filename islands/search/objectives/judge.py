"""Giving fish their values, in a run with users' own objectives or constraints."""

import math
import threading
from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from islands.kernels.arrays import PackedShop, School, new_school
from islands.kernels.evaluation import evaluate_school, simulate_values
from islands.kernels.packing.layout import Layout
from islands.kernels.timing.columns import Numbering, Spans, numbering_of, replay_spans
from islands.kernels.timing.replay import IMPOSSIBLE, Workspace, new_workspace
from islands.kernels.timing.shortages import mend_shortages
from islands.kernels.vectors import Floats
from islands.shop.model.functions import Functions, Plan, value_of
from islands.shop.model.rules import Model
from islands.shop.replay.replay import exactly
from islands.shop.replay.timeline import Timeline

# Users' functions need not be safe for threads. Nor could threads gain by calling them at once.
CALLING = threading.RLock()


class Judge:
    """It travels to the islands, and holds no more of the shop than a `Plan` needs.

    A schedule that breaks a constraint counts as one that cannot be run, and by how far it does.
    """

    def __init__(
        self, functions: Functions, objectives: Sequence[str], layout: Layout, model: Model
    ) -> None:
        self.functions, self.numbering = functions, numbering_of(layout)
        numbering, self._begun = self.numbering, _begun_spans(layout, model, self.numbering)
        self.columns = [list(objectives).index(each.name) for each in functions.objectives]
        self._job = np.repeat(np.arange(len(numbering.first) - 1), np.diff(numbering.first))
        self._position = np.arange(len(self._job)) - numbering.first[self._job]
        self._skips = bool(
            (numbering.machine < 0).any()
            or (self._begun.machine[0, numbering.packed < 0] < 0).any()
        )

    def without_constraints(self) -> Self:
        lenient = copy(self)
        lenient.functions = self.functions._replace(constraints=())
        return lenient

    def new_spans(self, rows: int) -> Spans:
        return Spans._make(each.repeat(rows, axis=0) for each in self._begun)

    def plan(self, spans: Spans, row: int) -> Plan:
        start, end, machine, operator = spans
        arrays = [
            start[row],
            end[row],
            machine[row],
            self._job[:],
            self._position[:],
            operator[row],
        ]
        if self._skips:
            is_done = machine[row] >= 0
            arrays = [array[is_done] for array in arrays]
        for array in arrays:
            array.setflags(write=False)
        return Plan._make(arrays)

    def breaches(self, plan: Plan) -> list[float]:
        return [max(0.0, value_of("constraint", each, plan)) for each in self.functions.constraints]

    def fill_in(self, plan: Plan, values: Floats, shop: PackedShop) -> float:
        """Put the own objectives among the values. Returns how far the constraints are broken."""
        for column, objective in zip(self.columns, self.functions.objectives, strict=True):
            cost = shop.side.breach_cost[column]
            for_breaches = cost * math.floor(values[column] / cost) if cost else 0.0
            values[column] = value_of("objective", objective, plan) + for_breaches
        return sum(self.breaches(plan)) if self.functions.constraints else 0.0

    def evaluate(
        self, shop: PackedShop, school: School, workspace: Workspace | None = None
    ) -> Spans:
        spans = self.new_spans(len(school.values))
        replay_spans(shop, self.numbering, school, workspace or new_workspace(shop), spans)
        simulate_values(shop, school)
        with CALLING:
            for row in np.flatnonzero(school.values[:, 0] < IMPOSSIBLE).tolist():
                if breach := self.fill_in(self.plan(spans, row), school.values[row], shop):
                    school.values[row] = IMPOSSIBLE * (1 + math.log1p(breach))
        return spans


def _begun_spans(layout: Layout, model: Model, numbering: Numbering) -> Spans:
    size = 1, len(numbering.packed)
    spans = Spans(np.zeros(size), np.zeros(size), np.full(size, -1), np.full(size, -1))
    with exactly():
        tasks = Timeline(layout.rest, model, {}).tasks
    for task, (job, position, machine, operator) in zip(
        tasks, layout.begun.T.tolist(), strict=True
    ):
        for array, value in zip(
            spans, (task.planned_start, task.planned_end, machine, operator), strict=True
        ):
            array[0, numbering.first[job] + position] = value
    return spans


def evaluated(
    shop: PackedShop, school: School, judge: Judge | None, workspace: Workspace | None = None
) -> School:
    """The school, with all its values."""
    if judge:
        mend_shortages(shop, school)
        judge.evaluate(shop, school, workspace)
    else:
        evaluate_school(shop, school, workspace or new_workspace(shop))
    return school


def with_values(shop: PackedShop, school: School, judge: Judge | None) -> School:
    """A copy of fish whose values may be for other objectives."""
    own = new_school(shop, len(school.values))
    own.orders[:], own.choices[:] = school.orders, school.choices
    own.priorities[:], own.unbroken[:] = school.priorities, school.unbroken
    own.crewmates[:] = school.crewmates
    return evaluated(shop, own, judge)
