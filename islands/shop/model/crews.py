"""Who can do an operation together: enough people, who hold its certificates between them."""

from collections.abc import Sequence
from typing import NamedTuple

from islands.shop.model.operation import Operation


class Member(NamedTuple):
    """One who could have a place in a crew."""

    name: str
    post: tuple[str, ...]  # It is one pair of hands, and so fills one place.
    certificates: frozenset[str]


def filled(step: Operation, crew: Sequence[Member], others: Sequence[Member]) -> list[Member]:
    """The crew with its open places filled by the first of the others who will do; or none."""
    missing = [name for name in step.certificates if not any(name in m.certificates for m in crew)]
    if len(crew) >= step.crew:
        return [] if missing else [*crew]
    posts = {member.post for member in crew}
    for member in (other for other in others if other.post not in posts):
        if not missing:
            return filled(step, [*crew, member], others)
        if missing[0] in member.certificates and (found := filled(step, [*crew, member], others)):
            return found
    return []
