"""From the archive's fish, which hold only open work, to the solutions that users get."""

import math
from collections.abc import Sequence

import numpy as np

from islands.kernels.core.arrays import PackedShop, School, fish_at, take
from islands.kernels.core.layout import Layout
from islands.kernels.core.replay import IMPOSSIBLE, new_workspace, replay_school
from islands.kernels.pareto import non_dominated
from islands.result.data import Risk, Solution
from islands.search.judge import Judge
from islands.search.risk import Outlook, draws_for, outlook
from islands.shop.errors import InputError
from islands.shop.fuzzy import Triangle


def check_constraints(packed: PackedShop, judge: Judge, front: School) -> None:
    """Until some schedule keeps them all, the front has only the one that comes nearest."""
    if front.values.max() >= IMPOSSIBLE and judge.functions.constraints:
        nearest = take(front, np.array([0]))
        spans = judge.without_constraints().evaluate(packed, nearest)
        if nearest.values.max() < IMPOSSIBLE:
            pairs = zip(
                judge.functions.constraints, judge.breaches(judge.plan(spans, 0)), strict=True
            )
            broken = " and ".join(f"{each.name} by {breach:g}" for each, breach in pairs if breach)
            raise InputError(
                f"found no schedule that keeps the constraints; the nearest breaks {broken}. "
                "Search longer, or loosen them. No schedule leaves work waiting on purpose"
            )


def solutions_of(
    layout: Layout, packed: PackedShop, objectives: Sequence[str], front: School
) -> tuple[Solution, ...]:
    if front.values.max() >= IMPOSSIBLE:
        shop, hours = layout.shop, layout.available.of
        ends = [(m.name, hours(m.name)) for m in shop.machines] + [
            (p.name, hours("", p.name)) for p in shop.operators
        ]
        closing = (
            ", ".join(name for name, own in ends if own.closes < math.inf)
            or "a machine with its operator"
        )
        raise InputError(
            f"found no schedule that is done before {closing} goes down for good or has its last "
            "shift; give that downtime an end, add shifts, or search longer"
        )
    risks, workspace = outlook(packed, front, draws_for(packed.operations)), new_workspace(packed)
    front = front._replace(values=front.values.copy())
    if packed.uncertainty.objective >= 0:  # The search has favoured its own draws.
        front.values[:, packed.uncertainty.objective] = risks.tardiness
    rows = np.flatnonzero(non_dominated(front.values))
    rows = rows[np.lexsort(front.values[rows].T[::-1])]
    front, risks = take(front, rows), Outlook(*(each[rows] for each in risks))
    names = [job.name for job in layout.shop.jobs]

    def solution(row: int) -> Solution:
        replay_school(packed, take(front, np.array([row])), workspace, True)
        fish = fish_at(front, row)
        chances = zip(layout.shop.jobs, risks.on_time[row].tolist(), strict=True)
        sequence, operations, assignment, operators = (
            part.astype(np.int32) for part in layout.schedule(fish)
        )
        return Solution(
            id=row + 1,
            values=dict(zip(objectives, fish.values.tolist(), strict=True)),
            makespan=Triangle(*(workspace.fuzzy.makespan[0] / packed.ticks).tolist()),
            risk=Risk(*risks.makespans[row].tolist()),
            on_time={job.name: chance for job, chance in chances if job.due is not None},
            sequence=sequence,
            assignment=assignment,
            operations=operations,
            operators=operators,
            promises=dict(zip(names, risks.promises[row].tolist(), strict=True)),
            unfinished=float(risks.unfinished[row]),
        )

    return tuple(map(solution, range(len(front.values))))
