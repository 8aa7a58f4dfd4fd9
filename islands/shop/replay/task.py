"""An operation in a schedule, as users see it."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from islands.shop.time.fuzzy import Triangle


class Stint(NamedTuple):
    operator: str
    start: float
    end: float


Places: TypeAlias = tuple[tuple[Stint, ...], ...]  # Of a crew, each with its people in turn.


def people_in(places: Iterable[Iterable[str]]) -> str:
    """As `schedule.csv` has them."""
    return " + ".join("; ".join(names) for names in places)


class _TaskFields(NamedTuple):
    job: str
    operation: int
    machine: str
    start: Triangle
    end: Triangle
    planned_start: float
    planned_end: float
    setup: tuple[float, float] | None
    status: str


class Task(_TaskFields):
    """An operation in a schedule.

    Attributes
    ----------
    operation, step
        Its position in the job, from 1, and the number or name that the shop gives it.
    start, end
        As triangles.
    planned_start, planned_end
        Their expected values. The start is the first moment at which it is worked on.
    setup
        The planned start and end of the setup before it, or None.
    status
        When planning again, perhaps ``"finished"``, ``"running"``, ``"paused"``, ``"changed"``
        or ``"new"``.
    operator
        Who does it, or begins it; or an empty text.
    stints
        The people who work on it in turn: a name, and a planned start and end for each.
    crew
        The same for each place in its crew. `stints` has them all, place after place.
    batch
        On a machine with a batch size, a number that the operations of one load share; else 0.
    held
        Whether it is held back, until it fits before a pause, or so that a later step need not
        wait too long.
    priority, not_before, unbroken
        What the floor's list says of it, as in a `Solution`. Only a result's timetable has these.
    """

    # Not among the fields, which programs may unpack.
    step: str = ""
    operator: str = ""
    crew: Places = ()
    batch: int = 0
    held: bool = False
    priority: int = 0
    not_before: float = 0.0
    unbroken: bool = False

    @property
    def stints(self) -> tuple[Stint, ...]:
        return tuple(stint for place in self.crew for stint in place)

    @property
    def people(self) -> str:
        """Its crew in words, such as ``Ann; Bob + Cem``, where Bob relieves Ann."""
        return people_in((s.operator for s in place) for place in self.crew) or self.operator
