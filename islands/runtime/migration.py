"""Snapshots from checkpoints of earlier formats, in today's form."""

from typing import Any

import numpy as np

from islands.kernels.arrays import School, new_school
from islands.kernels.evaluation import evaluate_school, needs_draws
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack
from islands.kernels.tally import Tally
from islands.kernels.timing.replay import IMPOSSIBLE, new_workspace
from islands.kernels.vectors import Indices, Ints
from islands.search.objectives.preparation import with_breach_costs
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop


def from_format_1(snapshot: dict[str, Any], shop: Shop, config: dict[str, Any]) -> dict[str, Any]:
    """There every job was a chain, and an order held jobs, numbered among those with open work."""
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


def from_format_3(
    snapshot: dict[str, Any], shop: Shop, config: dict[str, Any], evaluations: int
) -> dict[str, Any]:
    """Fish had no lists. Draws had another floor, and promised dates did not count."""
    spent = evaluations // max(1, len(snapshot["islands"]))
    packed = with_breach_costs(
        pack(Layout(shop), Model(**config["model"]), config["objectives"]), None
    )
    is_own = np.diff(packed.terms.first) == 0

    def state(old: dict[str, Any]) -> dict[str, Any]:
        new = old | {"listed": np.zeros(1, np.int64), "spent": np.array([spent])}
        for prefix in (key.removesuffix("orders") for key in old if key.endswith("orders")):
            school = new_school(packed, len(values := old[f"{prefix}values"]))
            school.orders[:], school.choices[:] = old[f"{prefix}orders"], old[f"{prefix}choices"]
            if needs_draws(packed):
                evaluate_school(packed, school, new_workspace(packed))
                values = np.where(is_own | (values >= IMPOSSIBLE), values, school.values)
                new.pop("rule", None)
            new |= {prefix + k: v for k, v in school._replace(values=values)._asdict().items()}
        return new

    def findings(old: dict[str, Any]) -> dict[str, Any]:
        own = state(old["candidates"])
        kept = {
            key: value for key, value in old.items() if key != "rule" or not needs_draws(packed)
        }
        return kept | {"candidates": {name: own[name] for name in School._fields}}

    return snapshot | {
        "archive": state(snapshot["archive"]),
        "islands": list(map(state, snapshot["islands"])),
        "ahead": [list(map(findings, generation)) for generation in snapshot["ahead"]],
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
