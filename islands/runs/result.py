"""A result as users hold it: its data, and the ways to save and export it."""

import os
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from islands.formats.read import Reader
from islands.formats.runs import folder as names
from islands.formats.runs.folder import refuse_existing
from islands.formats.runs.record import write_record
from islands.formats.shop_json import write_shop_json
from islands.report.text.quotes import quote_rows
from islands.result.data import ResultData, Solution
from islands.runs.stored import opened

if TYPE_CHECKING:
    from islands.report.analysis.answers import Answers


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
        At up to 256 generations: its number, the seconds, the hypervolume, and each objective's
        best.
    """

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the shop, the front, the recommended schedule and the report to a folder.

        Raises
        ------
        InputError
            If the folder holds anything, unless `overwrite` allows an earlier run to be replaced.
        """
        from islands.report.files import write_result_files  # Late, as Numba is slow to load.

        own = opened(Path(folder), overwrite)
        with own.claimed(), own.writing() as place:
            write_shop_json(self.shop, place / names.SHOP)
            write_record(self._asked, place / names.RECORD)
            write_result_files(self, place)

    def export(
        self,
        path: str | os.PathLike[str],
        solution: Solution | None = None,
        *,
        overwrite: bool = False,
    ) -> None:
        """Write a schedule, by default the recommended one, in the form that the ending asks for.

        ``.csv`` is a table, ``.png`` and ``.svg`` are Gantt charts. ``.xlsx`` adds to the table
        the orders, what to buy, the loads, and a dispatch list for each machine and each operator.
        """
        from islands.report.export import export_schedule

        refuse_existing(Path(path), overwrite)
        export_schedule(self, solution or self.recommended, Path(path))

    def orders(self, solution: Solution | None = None) -> list[dict[str, Any]]:
        """A row for each job of a schedule, by default the recommended one.

        Here and in `delays`, `work` and `loads`, a moment is a date in a shop with a calendar, and
        a length of time is in the shop's unit.

        Returns
        -------
        rows
            With ``job``, ``due``, ``planned_end``, ``late_by`` (by the clock), ``promise`` (met in
            nine draws of ten, or None if the job may never end), ``on_time`` (the chance of that),
            ``routes`` (by choice), the date that it was ``promised`` for and the chance that
            this is ``kept``, for a job that is late or at risk ``why``, and for one with odds what
            its promise ``hangs_on``.

        Examples
        --------
        >>> from islands import Job, Shop, Stop, solve
        >>> jobs = [Job("A", [{"Lathe": 4}], due=4, weight=9), Job("B", [{"Lathe": 3}], due=5)]
        >>> solve(Shop(jobs), Stop(1)).orders()[1]["why"]
        '4 waiting for Lathe behind A; 3 of its own work'
        """
        return self._answers(solution).orders()

    def changes(self, solution: Solution | None = None) -> list[dict[str, Any]]:
        """What a schedule changes for each order, if the run began from an earlier one.

        Returns
        -------
        rows
            With ``job``, ``earlier_end``, ``planned_end``, ``earlier_promise``, ``promise``,
            ``steps_moved`` and ``news``. That is ``newly at risk``, ``new``, ``later``,
            ``sooner``, ``finished``, ``gone``, ``steps moved`` or empty, and the rows come in this
            order.
        """
        return self._answers(solution).changes()

    def delays(self, solution: Solution | None = None) -> list[dict[str, Any]]:
        """Where each job's time goes, along the chain of its operations that decides its end.

        Returns
        -------
        rows
            With ``job``, ``cause``, ``time``, ``step``, the ``name`` of the machine, operator,
            item or order, the first 100 jobs that it waited ``behind``, and the number of all such
            ``jobs_ahead``. A job's times add up to the time on the wall from the plan's start to
            its end. The causes are ``work``, ``outside``, ``machine``, ``operator``, ``crew``,
            ``tool``, ``stock``, ``part`` (for its earliest start), ``pin``, ``load``, ``hold`` (to
            fit before a pause, or for a later step's max wait), ``setup``, ``wait``, ``release``,
            ``order``, ``shift``, ``downtime``, ``absence``, ``past`` (waiting before `now`) and
            ``uncertainty``.
        """
        return self._answers(solution).delays

    def work(self, solution: Solution | None = None) -> list[dict[str, Any]]:
        """What each machine and operator does, in the order of the starts.

        Returns
        -------
        rows
            With ``kind`` (``"work"`` or ``"setup"``), ``machine``, ``operator``, ``start``,
            ``end``, ``job``, ``step``, ``label``, ``route`` and ``batch``. Work has a row for each
            person who takes a turn at it, and one without a person where it runs on alone.
        """
        return self._answers(solution).work()

    def loads(self, solution: Solution | None = None) -> list[dict[str, Any]]:
        """How busy each machine and operator is on each day, from now to the schedule's end.

        A plan of over 92 days has weeks, and one without dates round stretches of time.

        Returns
        -------
        rows
            With ``name``, ``kind`` (``"machine"`` or ``"operator"``), ``day``, ``load``,
            ``available`` (None where nothing queues) and ``is_bottleneck``.
        """
        return self._answers(solution).loads()

    def stock(self, solution: Solution | None = None) -> list[dict[str, Any]]:
        """Each item's level over time, from now on.

        Returns
        -------
        rows
            With ``item``, ``time``, the ``change``, the ``level`` after it, and the ``job`` and
            ``step`` that it is for. Its ``kind`` is ``there``, ``delivered``, ``yielded``,
            ``bought`` or ``taken``.
        """
        return self._answers(solution).stock()

    def purchases(self, solution: Solution | None = None) -> list[dict[str, Any]]:
        """What has to be bought, the most pressing first.

        Returns
        -------
        rows
            With ``item``, ``quantity``, ``order_by``, ``needed_by``, ``job`` and ``step``.

        Examples
        --------
        >>> from islands import Job, Operation, Shop, Stock, Stop, solve
        >>> job = Job("A", [{"Bench": 9}, Operation({"Bench": 1}, needs={"Rod": 3})])
        >>> (row,) = solve(Shop([job], stock=[Stock("Rod", 1, lead_time=5)]), Stop(1)).purchases()
        >>> row["quantity"], row["order_by"]
        (2.0, 4.0)
        """
        return self._answers(solution).purchases()

    def quotes(self) -> list[dict[str, Any]]:
        """For each schedule, and each job that the run's `warm_start` lacked, as after `quote`.

        Returns
        -------
        rows
            With the ``schedule``'s id, ``job``, its ``promise``, the other jobs whose promises
            that schedule ``breaks``, by how much on the clock in ``breaks_by``, and whether it
            ``is_recommended``.
        """
        return quote_rows(self)

    def review(
        self,
        progress: Any,
        solution: Solution | None = None,
        *,
        now: float | str | datetime | None = None,
    ) -> dict[str, Any]:
        """Set a schedule against what has happened since. `progress` and `now` are as for `solve`.

        Returns
        -------
        review
            With ``now``; how many promises were ``kept``, ``broken`` and are still ``open``; and
            three lists of rows. ``orders`` have ``job``, ``promise``, ``end`` and ``verdict``,
            and for the date that the first run of the warm starts gave, ``first_promise`` and
            ``first_verdict``.
            ``steps`` have ``job``, ``step``, ``label``, ``machine``, the ``p50`` and ``p90`` of
            their triangle, the ``time`` worked, ``is_within`` and ``is_running``. ``estimates``
            sum those by ``label`` and ``machine``, with the counts ``steps`` and ``within``, and
            the median ``ratio`` of time to P50. In the last two, the furthest off come first.
        """
        reader = Reader.for_progress(self._asked.reading)
        return self._review(reader, progress, solution or self.recommended, now)

    def _review(
        self, reader: Reader, progress: Any, solution: Solution, now: object
    ) -> dict[str, Any]:
        from islands.report.analysis.arrays import ResultArrays
        from islands.report.analysis.review import review_of

        later = reader.read_state(self.shop, progress, now, None, has_newer_orders=True)
        reader.announce([text for text in later.warnings if text not in self.shop.warnings])
        return review_of(
            self, solution if solution.promises else ResultArrays(self).of(solution).solution, later
        )

    def _answers(self, solution: Solution | None) -> "Answers":
        from islands.report.analysis.answers import Answers

        return Answers(self, solution or self.recommended)

    def __repr__(self) -> str:
        return f"Result({len(self.solutions)} solutions, objectives={self.objectives})"
