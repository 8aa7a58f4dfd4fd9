"""Runs side by side: hypervolume and IGD against each shop's pooled front, over seeds."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import moocore
import numpy as np
from matplotlib.figure import Figure
from rich import box
from rich.console import Console
from rich.table import Table

from islands.kernels.arrays import Floats
from islands.kernels.pareto import non_dominated
from islands.report.canvas import BLUE
from islands.search.quality import Bounds, hypervolume


class Entry(NamedTuple):
    shop: str
    problem: Hashable  # Fronts are pooled only if the shop, objectives and model all agree.
    settings: Mapping[str, object]
    front: Floats


class Row(NamedTuple):
    shop: str
    settings: str
    runs: int
    hypervolume_median: float
    hypervolume_min: float
    hypervolume_max: float
    igd_median: float
    igd_min: float
    igd_max: float


COLUMNS = Row._fields


def compare(entries: Sequence[Entry]) -> list[Row]:
    keys = dict.fromkeys(key for entry in entries for key in entry.settings)
    varied = [k for k in keys if len({str(e.settings[k]) for e in entries if k in e.settings}) > 1]
    problems: dict[Hashable, list[Entry]] = defaultdict(list)
    for entry in entries:
        problems[entry.problem].append(entry)
    return [row for rivals in problems.values() for row in _rows(rivals, varied)]


def show_comparison(console: Console, rows: Sequence[Row]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("shop", "settings", "runs", "hypervolume share", "IGD"):
        table.add_column(heading, overflow="fold")
    for row in rows:
        spreads = ("{:.3f} ({:.3f} to {:.3f})".format(*three) for three in (row[3:6], row[6:]))
        table.add_row(row.shop, row.settings, str(row.runs), *spreads)
    console.print(table, soft_wrap=False)
    console.print("Median (least to greatest) over seeds, against each shop's pooled front.")


def draw_comparison(rows: Sequence[Row]) -> Figure:
    figure = Figure((10, min(60, 1.2 + 0.32 * len(rows))), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    labels = "hypervolume share (higher is better)", "IGD (lower is better)"
    for axes, label, first in zip(panels, labels, (3, 6), strict=True):
        middle, least, greatest = np.array([row[first : first + 3] for row in rows], float).T
        axes.hlines(range(len(rows)), least, greatest, color=BLUE, alpha=0.5, lw=3)
        axes.plot(middle, range(len(rows)), "o", color=BLUE)
        axes.set_xlabel(label)
        axes.grid(alpha=0.2)
    panels[0].set_yticks(range(len(rows)), [f"{row.shop}  {row.settings}"[:70] for row in rows])
    panels[0].set_ylim(len(rows) - 0.5, -0.5)
    figure.suptitle("Median and range over seeds")
    return figure


def _rows(rivals: Sequence[Entry], varied: Sequence[str]) -> Iterator[Row]:
    pooled = np.concatenate([entry.front for entry in rivals])
    reference = pooled[non_dominated(pooled)]
    least, span = reference.min(axis=0), np.ptp(reference, axis=0)
    # Where the pooled front has no width, as with one objective, its own value is the scale.
    span = np.where(span > 1e-12 * least, span, np.where(least > 0, least, 1))
    bounds = Bounds(least, least + 1.1 * span)
    whole, scores = hypervolume(reference, bounds), defaultdict(list)
    for entry in rivals:
        label = " ".join(f"{k}={entry.settings[k]}" for k in varied if k in entry.settings)
        igd = moocore.igd((entry.front - least) / span, ref=(reference - least) / span)
        scores[label.replace(".name=", "=")].append((hypervolume(entry.front, bounds) / whole, igd))
    for label, pairs in scores.items():
        spreads = np.percentile(pairs, [50, 0, 100], axis=0).T.ravel().tolist()
        yield Row(rivals[0].shop, label, len(pairs), *spreads)
