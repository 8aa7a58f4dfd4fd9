"""A simulation as people read it."""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from rich.console import Console

from islands.formats.runs import folder as names
from islands.formats.writing import write_csv
from islands.report.text.advice import new_orders
from islands.report.text.tables import Section, show_sections, write_sections
from islands.report.text.words import counted, figure, heading
from islands.result.simulation import PLANS, SimulationData


def show_simulation(console: Console, simulation: SimulationData) -> None:
    console.print(*_verdicts(simulation), sep="\n")
    show_sections(console, [policies := _policies(simulation)], len(policies.rows))


def write_simulation(simulation: SimulationData, place: Path) -> None:
    rows = simulation.rows
    write_csv(place / names.SIMULATION, [list(rows[0]), *(list(row.values()) for row in rows)])
    days = counted(simulation.days, "working day")
    title = f"{simulation.shop._name or 'The plant'}: {days}, simulated"
    sections = _policies(simulation), _runs(simulation)
    write_sections(
        place / names.SIMULATION_PAGE,
        title,
        [*_verdicts(simulation), _METHOD],
        sections,
        "selected",
    )


_METHOD = (
    "Each run has the same orders, times, findings and breakdowns under every policy. The policy "
    f"{PLANS} is a new plan every morning, whose lists the floor follows. Tardiness counts each "
    "order's weight, and an order that is still open counts until the last day's end. A promise is "
    "judged once its date has come."
)


def _verdicts(simulation: SimulationData) -> Iterator[str]:
    rule, runs = simulation.best_rule, len(simulation.tardiness(PLANS))
    (ratio, width), kept = simulation.ratio(rule), simulation.promises_kept
    coming = f"{new_orders(simulation.arrivals)} a day"
    if not simulation.arrivals:
        coming = "no new orders (give model.arrivals, or the orders a column ordered)"
    yield f"{counted(runs, 'run')} of {counted(simulation.days, 'working day')}, with {coming}."
    if math.isnan(ratio):
        yield f"Under the best rule, {rule}, no order was late."
    else:
        sure = (
            "that is better" if ratio + width < 1 else "that is worse" if ratio - width > 1 else ""
        )
        yield (
            f"With a new plan every morning, tardiness was {_ratio(ratio, width)} times that of "
            f"the best rule, {rule}: {sure or 'these runs cannot tell which is better'}."
        )
    yield (
        "No promise's date was reached."
        if math.isnan(kept)
        else f"Of first promises, {kept:.0%} held."
    )


def _ratio(ratio: float, width: float) -> str:
    return "" if math.isnan(ratio) else f"{ratio:.2f}" + f" ± {width:.2f}" * (not math.isnan(width))


def _policies(simulation: SimulationData) -> Section:
    rows, lines = simulation.rows, []
    has_waits = any(step.max_wait is not None for step in simulation.shop.operations)
    columns = ["tardiness", "late_orders", "finished", *["waits_breached"] * has_waits]
    for policy in sorted(
        {row["policy"]: 0 for row in rows}, key=lambda p: sum(simulation.tardiness(p))
    ):
        means = (fmean(row[name] for row in rows if row["policy"] == policy) for name in columns)
        against = "" if policy == PLANS else _ratio(*simulation.ratio(policy))
        lines.append((policy == PLANS, (policy, *(figure(round(m, 1)) for m in means), against)))
    header = (
        "policy",
        *(heading(name, simulation.shop.units) for name in columns),
        f"{PLANS} over it",
    )
    return Section("The mean of a run", header, list(lines))


def _runs(simulation: SimulationData) -> Section:
    rule, ours = simulation.best_rule, [row for row in simulation.rows if row["policy"] == PLANS]
    lines = [
        (
            False,
            (
                *map(figure, (row["run"], row["orders"], row["tardiness"], theirs)),
                f"{row['promises_kept']:,} of {row['promises']:,}",
            ),
        )
        for row, theirs in zip(ours, simulation.tardiness(rule), strict=True)
    ]
    header = (
        "run",
        "orders",
        heading("tardiness", simulation.shop.units),
        f"under {rule}",
        "promises kept",
    )
    return Section("Each run", header, list(lines))
