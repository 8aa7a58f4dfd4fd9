"""What each order's promise hangs on, in words."""

import math
from collections import defaultdict

from islands.report.words import moment
from islands.result.data import Hinge, Solution
from islands.shop.job import Job
from islands.shop.shop import Shop, on_clock


def outcomes(shop: Shop, solution: Solution) -> list[tuple[int, str, float]]:
    """The job, a phrase such as "if Shaft: Repair (30%)", and the promise then."""
    jobs, promises = {job.name: j for j, job in enumerate(shop.jobs)}, defaultdict(set)
    for hinge in solution.hinges:
        promises[hinge.job].add(hinge.promise)
    telling = (hinge for hinge in solution.hinges if len(promises[hinge.job]) > 1)
    return [(jobs[h.job], _phrase(shop.jobs[jobs[h.job]], h), h.promise) for h in telling]


def hangs_on(shop: Shop, solution: Solution) -> dict[int, str]:
    """By job."""
    said = defaultdict(list)
    for j, phrase, promise in outcomes(shop, solution):
        time = on_clock(shop, promise, is_end=True) if promise < math.inf else promise
        said[j].append(f"{moment(time)} {phrase}")
    return {j: "; ".join(phrases) for j, phrases in said.items()}


def _phrase(job: Job, hinge: Hinge) -> str:
    (position, *_), *others = job._findings[hinge.choice].values()
    step = job.operations[position]
    if step.choice and hinge.route:
        found = f"{hinge.choice}: {hinge.route}"
    elif step.choice:
        found = f"{hinge.choice}: {'none of these' if others else f'not {step.route}'}"
    else:
        name = step.label or f"step {job._steps[position]}"
        found = f"{name} is {'needed' if hinge.route else 'not needed'}"
    return f"if {found} ({hinge.odds:.0%})"
