"""Which routes a shop has taken, and so which operations are skipped."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TypeAlias

from islands.shop.job import Job

Taken: TypeAlias = Mapping[tuple[str, str], str]  # By job and choice: the route.


def routes_of(work: Iterable[tuple[Job, int]]) -> dict[tuple[str, str], str]:
    """Those that this work, by job and position, lies on. Of several in a choice, the last."""
    pairs = ((job.name, job.operations[position]) for job, position in work)
    return {(name, step.choice): step.route for name, step in pairs if step.choice}


def skipped(job: Job, taken: Taken) -> Iterator[int]:
    """The positions on the other routes of each choice that is made."""
    for choice, routes in job._choices.items():
        for route, positions in routes.items():
            if taken.get((job.name, choice), route) != route:
                yield from positions


def ruled_out(job: Job, taken: Taken, begun: Collection[int]) -> set[int]:
    """Those, and the routes that begun work would have had to wait for, if another is left."""
    out = set(skipped(job, taken))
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
