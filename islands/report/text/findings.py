"""What each order's promise hangs on, in words."""

import math
from collections import defaultdict

from islands.report.text.words import moment
from islands.result.data import Outcome, Solution
from islands.shop.model.job import Job
from islands.shop.model.moments import on_clock
from islands.shop.model.shop import Shop


def outcomes(shop: Shop, solution: Solution) -> list[tuple[int, str, float]]:
    """The job, a phrase such as "if Shaft: Repair (30%)", and the promise then."""
    jobs, promises = {job.name: j for j, job in enumerate(shop.jobs)}, defaultdict(set)
    for outcome in solution.hinges:
        promises[outcome.job].add(outcome.promise)
    telling = (outcome for outcome in solution.hinges if len(promises[outcome.job]) > 1)
    return [(jobs[h.job], _phrase(shop.jobs[jobs[h.job]], h), h.promise) for h in telling]


def hangs_on(shop: Shop, solution: Solution) -> dict[int, str]:
    """By job."""
    said = defaultdict(list)
    for j, phrase, promise in outcomes(shop, solution):
        time = on_clock(shop, promise, is_end=True) if promise < math.inf else promise
        said[j].append(f"{moment(time)} {phrase}")
    return {j: "; ".join(phrases) for j, phrases in said.items()}


def _phrase(job: Job, outcome: Outcome) -> str:
    (position, *_), *others = job._findings[outcome.choice].values()
    step = job.operations[position]
    if step.choice and outcome.route:
        found = f"{outcome.choice}: {outcome.route}"
    elif step.choice:
        found = f"{outcome.choice}: {'none of these' if others else f'not {step.route}'}"
    else:
        name = step.label or f"step {job._steps[position]}"
        found = f"{name} is {'needed' if outcome.route else 'not needed'}"
    return f"if {found} ({outcome.odds:.0%})"
