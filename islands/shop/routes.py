"""Which routes a shop has taken, and so which operations are skipped."""

from collections.abc import Iterable, Iterator, Mapping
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
