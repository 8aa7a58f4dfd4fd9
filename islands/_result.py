"""What a run returns."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from islands.shop.errors import InputError, check_choice
from islands.shop.fuzzy import Triangle
from islands.shop.model import Model
from islands.shop.replay import Timetable, replay
from islands.shop.shop import Shop

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Risk(NamedTuple):
    """True makespans, with each machine keeping its order.

    `optimistic` and `pessimistic` have every time so. `p50` and `p90` are met in half and in nine
    tenths of a simulation that draws each time from its triangle.
    """

    optimistic: float
    p50: float
    p90: float
    pessimistic: float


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
        The makespan as a triangle, which follows one critical path and so flatters.
    risk
        How far to trust it: ``optimistic``, ``p50``, ``p90`` and ``pessimistic`` makespans.
    on_time
        For each job with a due time, the share of that simulation in which it is met.
    sequence, assignment
        Side by side: indices into the shop's jobs and into its machines.
    """

    id: int
    values: dict[str, float]
    makespan: Triangle
    risk: Risk
    on_time: dict[str, float]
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
        ``"generations"``, ``"seconds"``, ``"stall"``, ``"interrupt"``, ``"fault"``, or ``"done"``
        if no work was left to plan.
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
    history
        At up to 256 generations: its number, the seconds, the hypervolume, each objective's best.
    """

    shop: Shop
    model: Model
    objectives: tuple[str, ...]
    solutions: tuple[Solution, ...]
    run: Run
    history: Sequence[Sequence[float]]

    @property
    def values(self) -> NDArray[np.float64]:
        """The front as an array: a row for each solution, a column for each objective."""
        import numpy as np

        return np.array([list(solution.values.values()) for solution in self.solutions])

    @property
    def recommended(self) -> Solution:
        """The schedule nearest the ideal point, with each objective scaled from 0 to 1."""
        return self.pick()

    def pick(
        self,
        *,
        weights: Mapping[str, float] | None = None,
        limits: Mapping[str, float] | None = None,
        least: str | None = None,
    ) -> Solution:
        """Choose a schedule by the objectives' names, or by ``"p50"`` and ``"p90"``.

        Parameters
        ----------
        weights
            Take the least weighted sum, with each value scaled from 0 to 1 over the front.
        limits
            The most that is allowed of each.
        least
            Instead of weights: take the least of this one.

        Raises
        ------
        InputError
            If no schedule keeps the limits.
        """
        import numpy as np

        from islands.search.choice import choose

        measures = dict(zip(self.objectives, self.values.T, strict=True))
        _, measures["p50"], measures["p90"], _ = np.array([s.risk for s in self.solutions]).T
        if least is not None:
            check_choice("least", least, measures)
            if weights:
                raise InputError("expected weights or least, not both")
            weights = {least: 1}
        return self.solutions[choose(measures, self.objectives, weights or {}, limits or {})]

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
        """Write the shop, the front, the recommended schedule and the report to a folder.

        Raises
        ------
        InputError
            If the folder holds anything, unless `overwrite` allows an earlier run to be replaced.
        """
        from islands.formats.folder import claimed
        from islands.report.files import write_result_files

        with claimed(Path(folder), overwrite) as path:
            write_result_files(self, path)

    def export(
        self,
        path: str | os.PathLike[str],
        solution: Solution | None = None,
        *,
        overwrite: bool = False,
    ) -> None:
        """Write a schedule, by default the recommended one, in the form that the ending asks for.

        ``.csv`` is a table, ``.xlsx`` adds a dispatch list for each machine, and ``.png`` and
        ``.svg`` are Gantt charts.
        """
        from islands.formats.folder import refuse_existing
        from islands.report.export import export_schedule

        refuse_existing(Path(path), overwrite)
        solution = solution or self.recommended
        export_schedule(self.shop, self.timetable(solution), f"Schedule {solution.id}", Path(path))

    def __repr__(self) -> str:
        return f"Result({len(self.solutions)} solutions, objectives={self.objectives})"


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Read what a run, or `Result.save`, left in a folder.

    Raises
    ------
    InputError
        If the folder holds no whole result.
    """
    import numpy as np

    from islands.formats.folder import RESULT, SHOP
    from islands.formats.read import read_shop
    from islands.formats.results import read_result

    path = Path(folder, RESULT)
    data, shop = read_result(path), read_shop(Path(folder, SHOP))
    try:
        solutions = tuple(
            Solution(
                id=entry["id"],
                values={name: float(entry["values"][name]) for name in data["objectives"]},
                makespan=Triangle(*entry["makespan"]),
                risk=Risk(**entry["risk"]),
                on_time=entry["on_time"],
                sequence=np.array(entry["sequence"], np.int32),
                assignment=np.array(entry["assignment"], np.int32),
            )
            for entry in data["solutions"]
        )
        model, run = Model(**data["model"]), Run(**data["run"])
        result = Result(shop, model, tuple(data["objectives"]), solutions, run, data["history"])
        result.timetable(solutions[0])
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: is damaged, or is not for {SHOP}: {error}") from None
    return result
