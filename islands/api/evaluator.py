"""Our compiled replay, for other optimisers to use."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from islands.shop.errors import InputError
from islands.shop.model.functions import Objective, functions_among
from islands.shop.model.objectives import choose_objectives
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.replay.replay import replay

if TYPE_CHECKING:
    from islands.kernels.arrays import Fish
    from islands.kernels.timing.columns import Rows

_GENES_AT_ONCE = 50_000  # So that they stay in the processor's cache.


class Evaluator:
    """Gives many schedules their values, as fast as the search does. Each thread needs its own.

    Parameters
    ----------
    shop
        The shop that the schedules are for.
    objectives, model
        As for `solve`.

    Attributes
    ----------
    objectives
        The names of the columns that it returns.

    Examples
    --------
    >>> from islands import Job, Shop
    >>> shop = Shop([Job("A", [{"M": 4, "N": 5}]), Job("B", [{"M": 3}])])
    >>> evaluate = Evaluator(shop, objectives=["makespan", "total_workload"])
    >>> evaluate([[0, 1], [0, 1]], [[0, 0], [1, 0]]).tolist()
    [[7.0, 7.0], [5.0, 8.0]]
    """

    def __init__(
        self,
        shop: Shop,
        objectives: Iterable[str | Objective] | None = None,
        model: Model | None = None,
    ) -> None:
        # Late, so that `import islands` does not wait for Numba.
        from islands.kernels.construct.ordering import new_sorter
        from islands.kernels.packing.layout import Layout
        from islands.kernels.packing.pack import pack
        from islands.kernels.timing.columns import numbering_of
        from islands.kernels.timing.replay import new_workspace
        from islands.search.objectives.judge import Judge

        if not (isinstance(shop, Shop) and isinstance(model, Model | None)):
            raise InputError(
                f"expected an islands.Shop and an islands.Model, got {shop!r}, {model!r}"
            )
        wanted = objectives if isinstance(objectives, str | Objective | None) else list(objectives)
        self.objectives = choose_objectives(shop, wanted, model or Model())
        self._shop, self._model, layout = shop, model or Model(), Layout(shop)
        self._layout = layout
        self._packed = packed = pack(layout, self._model, self.objectives)
        self._numbering, self._workspace = numbering_of(layout), new_workspace(packed)
        self._sorter = new_sorter(packed, np.zeros(packed.operations))
        functions = functions_among(wanted, ())
        self._judge = (
            Judge(functions, self.objectives, layout, self._model) if any(functions) else None
        )
        self([], [])  # Compiles.

    def __call__(
        self,
        sequences: Any,
        assignments: Any,
        operations: Any = None,
        operators: Any = None,
        batches: Any = None,
        crewmates: Any = None,
    ) -> NDArray[np.float64]:
        """The values: a row for each schedule, and a column for each objective.

        Each argument has a row for each schedule, which is as for `replay` and in ``result.json``.
        Rows may differ in length, as they do with routes. A schedule with work that can never end
        has infinite values, and so has one that misses a pin. Work is held back for a `max_wait`,
        but the values do not show a breach. An operation joins the last load on its machine if it
        fits and is ready; `batches` are needed only where that makes a load longer.
        Without `crewmates`, or where they make no crew, those are taken who are free first.

        Raises
        ------
        InputError
            If a row is no schedule of the shop. It names the row and the cause.
        """
        from islands.kernels.timing.columns import Rows

        given = {
            "sequences": sequences,
            "assignments": assignments,
            "operations": operations,
            "operators": operators,
            "batches": batches,
        }
        tables = {name: _as_table(name, rows) for name, rows in given.items() if rows is not None}
        if len(shapes := {table.shape for table in tables.values()}) > 1:
            raise InputError(f"expected {', '.join(tables)} of one shape, got {sorted(shapes)}")
        rows = Rows._make(tables.get(name, np.zeros((0, 0), np.int64)) for name in given)
        step, count = 1 + _GENES_AT_ONCE // (1 + rows.sequences.shape[1]), len(rows.sequences)
        parts = (
            Rows._make(t[first : first + step] for t in rows)
            for first in range(0, count or 1, step)
        )
        crews = [] if crewmates is None else [_as_table("crewmates", each) for each in crewmates]
        if crews and len(crews) != count:
            raise InputError(f"crewmates: expected them for {count} schedules, got {len(crews)}")
        return np.concatenate(
            [self._values(part, i * step, crews[i * step :][:step]) for i, part in enumerate(parts)]
        )

    def _values(
        self, rows: "Rows", first: int, crews: list[NDArray[np.int64]]
    ) -> NDArray[np.float64]:
        from islands.kernels.arrays import fish_at, new_school, take
        from islands.kernels.evaluation import replay_school
        from islands.kernels.timing.columns import allow_longer_loads, as_school
        from islands.kernels.timing.replay import IMPOSSIBLE
        from islands.search.objectives.risk import draws_for, outlook

        packed, school = self._packed, new_school(self._packed, len(rows.sequences))
        for row in as_school(packed, self._numbering, rows, school, self._sorter)[:1].tolist():
            raise InputError(f"schedule {first + row}: {self._fault_in(rows, row)}")
        if packed.side.exist and len(rows.batches):
            allow_longer_loads(packed, self._numbering, rows, school)
        for row, people in enumerate(crews if packed.crewmates else ()):
            self._name_crewmates(fish_at(school, row), people, first + row)
        if self._judge:
            self._judge.evaluate(packed, school, self._workspace)
        else:
            replay_school(packed, school, self._workspace, False)
        can_run = school.values[:, 0] < IMPOSSIBLE
        if (simulated := packed.uncertainty.objective) >= 0 and can_run.any():
            draws = draws_for(packed)  # Those that results are reported on.
            school.values[can_run, simulated] = outlook(
                packed, take(school, can_run), draws
            ).tardiness
        school.values[~can_run] = np.inf
        return school.values

    def _name_crewmates(self, fish: "Fish", people: NDArray[np.int64], number: int) -> None:
        packed, begun = self._packed, self._numbering.begun
        done = fish.order[packed.machine[fish.choices[fish.order]] != packed.routes.skipping]
        if len(people) != begun + len(done) or people.max(initial=-1) >= len(self._shop.operators):
            raise InputError(
                f"schedule {number}: expected as its crewmates a row of operators for each entry"
            )
        named = np.full((packed.operations, people.shape[1]), -1)
        named[done] = np.maximum(-1, people[begun:])
        fish.crewmates[:] = self._layout.crewmates_of(named, fish.choices)

    def _fault_in(self, rows: "Rows", row: int) -> object:
        length = int((rows.sequences[row] >= 0).sum())
        sequence, assignment, operations, operators = (
            t[row, :length].tolist() if len(t) else None for t in rows[:4]
        )
        try:
            replay(
                self._shop,
                sequence or [],
                assignment or [],
                self._model,
                operations=operations,
                operators=operators,
            )
        except InputError as error:
            return error
        return (
            "takes a machine or a route that cannot be used, as it works no more or its time is "
            "1e15 or more"
        )


def _as_table(name: str, rows: Any) -> NDArray[np.int64]:
    """Short rows are filled up with -1."""
    try:
        if not isinstance(rows, np.ndarray):
            lists = [np.asarray(row) for row in rows]
            rows = np.full(
                (len(lists), max(map(len, lists), default=0)),
                -1,
                np.result_type(int, *{row.dtype for row in lists}),
            )
            for table_row, row in zip(rows, lists, strict=True):
                table_row[: len(row)] = row
        table = np.ascontiguousarray(rows, np.int64)
        if table.ndim == 2 and (rows.dtype.kind in "iu" or np.array_equal(table, rows)):
            return np.require(table, requirements="W")
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name}: expected a row of whole numbers for each schedule")
