"""What a run returns."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from islands.shop.errors import check_choice
from islands.shop.fuzzy import Triangle
from islands.shop.model import Model
from islands.shop.replay import Timetable, replay
from islands.shop.shop import Shop

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Solution:
    """A schedule of the front.

    Attributes
    ----------
    id
        From 1, in the order of the objectives' values.
    values
        Each objective of the run, by name.
    makespan
        The makespan as a triangle.
    sequence, assignment
        Side by side: indices into the shop's jobs and into its machines.
    """

    id: int
    values: dict[str, float]
    makespan: Triangle
    sequence: NDArray[np.int32]
    assignment: NDArray[np.int32]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Solution)
            and (self.id, self.values, self.makespan) == (other.id, other.values, other.makespan)
            and self.sequence.tobytes() == other.sequence.tobytes()
            and self.assignment.tobytes() == other.assignment.tobytes()
        )

    def __repr__(self) -> str:
        return f"Solution(id={self.id}, values={self.values})"


@dataclass(frozen=True)
class Run:
    """How a result came about. The same settings and `generations` give it again.

    Attributes
    ----------
    hypervolume
        From 0 to 1, on a scale that depends on the shop and the objectives alone.
    startup_seconds
        Starting the runtime and compiling, which `search_seconds` does not include.
    stopped_by
        ``"generations"``, ``"seconds"``, ``"stall"`` or ``"interrupt"``.
    """

    search: str
    islands: int
    fish: int
    seed: int
    generations: int
    evaluations: int
    hypervolume: float
    search_seconds: float
    startup_seconds: float
    stopped_by: str


@dataclass(frozen=True, repr=False)
class Result:
    """A front of schedules, none of which is better than another in every objective.

    Attributes
    ----------
    solutions
        The front.
    run
        The facts of the search, such as ``run.generations`` and ``run.search_seconds``.
    """

    shop: Shop
    model: Model
    objectives: tuple[str, ...]
    solutions: tuple[Solution, ...]
    run: Run

    @property
    def recommended(self) -> Solution:
        """The schedule nearest the ideal point, with each objective scaled from 0 to 1."""
        import numpy as np

        from islands.search.quality import normalised

        scaled = normalised(np.array([list(s.values.values()) for s in self.solutions]))
        return self.solutions[int(np.argmin(np.sum(scaled**2, axis=1)))]

    def best(self, objective: str) -> Solution:
        """The schedule with the least value in this objective."""
        check_choice("objective", objective, self.objectives)
        return min(self.solutions, key=lambda solution: solution.values[objective])

    def timetable(self, solution: Solution | None = None) -> Timetable:
        """Spell out a schedule, by default the recommended one."""
        solution = solution or self.recommended
        return replay(
            self.shop, solution.sequence.tolist(), solution.assignment.tolist(), self.model
        )

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the shop, the front, the recommended schedule and their pictures to a folder.

        Raises
        ------
        InputError
            If the folder holds anything, unless `overwrite` allows an earlier run to be replaced.
        """
        from islands.formats.folder import claimed
        from islands.report.files import write_result_files

        with claimed(Path(folder), overwrite) as path:
            write_result_files(self, path)

    def __repr__(self) -> str:
        return f"Result({len(self.solutions)} solutions, objectives={self.objectives})"
