"""A result as users hold it: its data, and the ways to a folder and back."""

import os
from dataclasses import dataclass
from pathlib import Path

from islands.formats.folder import claimed, refuse_existing
from islands.formats.results import read_result
from islands.result.data import ResultData, Solution


@dataclass(frozen=True, repr=False)
class Result(ResultData):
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

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the shop, the front, the recommended schedule and the report to a folder.

        Raises
        ------
        InputError
            If the folder holds anything, unless `overwrite` allows an earlier run to be replaced.
        """
        from islands.report.files import write_result_files  # Late, as Numba is slow to load.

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
    return Result(**vars(read_result(Path(folder))))
