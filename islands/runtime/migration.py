"""A snapshot from a checkpoint of format 1, in today's form.

There every job was a chain, and an order held jobs, numbered among those with open work.
"""

from typing import Any

import numpy as np

from islands.kernels.arrays import new_school
from islands.kernels.evaluation import evaluate_school
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack
from islands.kernels.tally import Tally
from islands.kernels.timing.replay import new_workspace
from islands.kernels.vectors import Indices, Ints
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop


def from_format_1(snapshot: dict[str, Any], shop: Shop, config: dict[str, Any]) -> dict[str, Any]:
    layout = Layout(shop)
    packed = pack(layout, Model(**config["model"]), config["objectives"])
    machines = _machines_of_options(layout)

    def fish(sequences: Indices, choices: Indices, _values: Any) -> dict[str, Any]:
        school = new_school(packed, len(sequences))
        for row, sequence in enumerate(sequences):
            school.orders[row, np.argsort(sequence, kind="stable")] = np.arange(packed.operations)
            found = layout.options_with(machines[choices[row]], np.full(packed.operations, -1))
            school.choices[row] = np.where(found < 0, packed.first_option[:-1], found)
        evaluate_school(packed, school, new_workspace(packed))
        return school._asdict()

    def state(old: dict[str, Any]) -> dict[str, Any]:
        new = fish(old.pop("sequences"), old.pop("choices"), old.pop("values"))
        return new | {"weights" if key == "tastes" else key: array for key, array in old.items()}

    def findings(school: list[Any], tally: list[Any], diversity: float) -> dict[str, Any]:
        return {
            "candidates": fish(*school),
            "tally": Tally(*tally)._asdict(),
            "diversity": diversity,
        }

    return {
        "generation": snapshot["generation"],
        "archive": state(snapshot["archive"]),
        "islands": [state(island) for island in snapshot["islands"]],
        "ahead": [[findings(*each) for each in generation] for generation in snapshot["ahead"]],
    }


def _machines_of_options(layout: Layout) -> Ints:
    """Options were numbered in the order of their machines, less those that were down for good."""
    shop = layout.shop
    closed = {d.machine for d in shop.downtime if d.end is None and d.start <= shop.state.now}
    machines = []
    for j, position in layout.open:
        times = shop.jobs[j].operations[position].times.items()
        machines += sorted(
            layout.machine_ids[str(m)] for m, t in times if m not in closed or not t[2]
        )
    return np.array(machines, np.int64)
