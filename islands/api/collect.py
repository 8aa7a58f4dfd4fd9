"""From the archive's fish, which hold only open work, to the solutions that users get."""

from collections.abc import Sequence

import numpy as np

from islands.kernels.arrays import PackedShop, School, assignment_of, fish_at, take
from islands.kernels.decode import IMPOSSIBLE, makespan_triangle, new_ledger
from islands.kernels.packing import open_jobs
from islands.result.data import Risk, Solution
from islands.search.risk import outlook
from islands.shop.errors import InputError
from islands.shop.fuzzy import Triangle
from islands.shop.shop import Shop


def solutions_of(
    shop: Shop, packed: PackedShop, objectives: Sequence[str], front: School
) -> tuple[Solution, ...]:
    if front.values.max() >= IMPOSSIBLE:
        closing = ", ".join(dict.fromkeys(d.machine for d in shop.downtime if d.end is None))
        raise InputError(
            f"found no schedule that is done before {closing} goes down for good; give that "
            "downtime an end, or search longer"
        )
    front = take(front, np.lexsort(front.values.T[::-1]))
    ledger, risks = new_ledger(packed), outlook(packed, front)
    jobs = {job.name: j for j, job in enumerate(shop.jobs)}
    machines = {machine.name: k for k, machine in enumerate(shop.machines)}
    begun = shop.standing.begun
    begun_jobs, begun_machines = [jobs[e.job] for e in begun], [machines[e.machine] for e in begun]
    still_open = np.array([j for j, _ in open_jobs(shop)], int)

    # A job's chance comes from its open work, or else its running work, or else it is settled.
    dues = {job.name: job.due for job in shop.jobs if job.due is not None}
    settled = {
        e.job: float(e.end <= dues[e.job]) for e in begun if e.end is not None and e.job in dues
    }
    columns = {e.job: len(still_open) + machines[e.machine] for e in begun if e.end is None}
    columns |= {shop.jobs[j].name: column for column, j in enumerate(still_open)}

    def solution(row: int) -> Solution:
        fish, chances = fish_at(front, row), risks.on_time[row].tolist()
        return Solution(
            id=row + 1,
            values=dict(zip(objectives, fish.values.tolist(), strict=True)),
            makespan=Triangle(*makespan_triangle(packed, fish, ledger)),
            risk=Risk(*risks.makespans[row].tolist()),
            on_time={
                job: chances[columns[job]] if job in columns else settled[job] for job in dues
            },
            sequence=np.append(begun_jobs, still_open[fish.sequence]).astype(np.int32),
            assignment=np.append(begun_machines, assignment_of(packed, fish)).astype(np.int32),
        )

    return tuple(map(solution, range(len(front.values))))
