"""Which routes a shop has taken, and so which operations are skipped."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TypeAlias

from islands.shop.model.job import Job
from islands.shop.model.routing import ancestors

Taken: TypeAlias = Mapping[tuple[str, str], str]  # By job and choice: the route.


def routes_of(work: Iterable[tuple[Job, int]]) -> dict[tuple[str, str], str]:
    """Those that this work, by job and position, lies on. Of several in a choice, the last."""
    pairs = ((job.name, job.operations[position]) for job, position in work)
    return {(name, step.choice): step.route for name, step in pairs if step.choice}


def skipped(job: Job, taken: Taken) -> Iterator[int]:
    """The positions on the other routes of each choice that is made, and those never needed."""
    if job._findings:
        yield from (position for position, step in enumerate(job.operations) if step.odds == 0)
    for choice, routes in job._choices.items():
        for route, positions in routes.items():
            if taken.get((job.name, choice), route) != route:
                yield from positions


def odds_now(job: Job, taken: Taken, begun: Collection[int]) -> dict[int, float | None]:
    """For each operation that has odds: None if it has become certain, and 0 if it is not needed.

    A route is certain once it has begun, or has odds of 1. One that has odds of 0 is gone, and so
    is one that later work has passed.
    """
    odds: dict[int, float | None] = {}
    passed = ancestors(job._predecessors, begun) if job._findings else set()
    for choice, routes in job._findings.items():
        given = {
            route: job.operations[positions[0]].odds or 0.0 for route, positions in routes.items()
        }
        found = [r for r in routes if given[r] == 1] + [
            r for r, own in routes.items() if not set(own).isdisjoint(begun)
        ]
        found += filter(None, [taken.get((job.name, choice))])
        certain = next((r for r in reversed(found) if given.get(r) != 0), None)
        gone = {route for route, positions in routes.items() if not passed.isdisjoint(positions)}
        rest = 1 - sum(given[route] for route in gone)
        for route, positions in routes.items():
            if certain:
                odds |= dict.fromkeys(positions, None if route == certain else 0.0)
            else:
                odds |= dict.fromkeys(
                    positions,
                    0.0
                    if route in gone
                    else min(1.0, round(given[route] / max(rest, 1e-9), 6))
                    if gone
                    else given[route],
                )
    return odds


def ruled_out(job: Job, taken: Taken, begun: Collection[int]) -> set[int]:
    """Those, and the routes that begun work would have had to wait for, if another is left."""
    out = set(skipped(job, taken)) | {
        p for p, odds in odds_now(job, taken, begun).items() if odds == 0
    }
    if not (begun and job._choices):
        return out
    passed: set[int] = set()
    front = list(begun)
    for position in front:
        earlier = {p for p in job._predecessors[position] if job.operations[p].choice} - passed
        passed |= earlier
        front += earlier
    for choice, routes in job._choices.items():
        closed = [positions for positions in routes.values() if not passed.isdisjoint(positions)]
        if (job.name, choice) not in taken and len(closed) < len(routes):
            out.update(position for positions in closed for position in positions)
    return out
