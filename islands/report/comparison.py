"""Runs side by side: hypervolume and IGD against each shop's pooled front, over seeds."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import moocore
import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from islands.kernels.pareto import non_dominated
from islands.kernels.vectors import Floats
from islands.report.drawing import BLUE, GRID, Axis, Drawing, text_width
from islands.report.words import figure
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


def draw_comparison(rows: Sequence[Row]) -> Drawing:
    names = [f"{row.shop}  {row.settings}"[:70] for row in rows]
    left, top, bottom = 30 + int(max(map(text_width, names))), 44, 44 + 26 * len(rows)
    drawing, middles = Drawing(left + 980, bottom + 56), range(top + 13, bottom, 26)
    drawing.text(left + 480, 26, "Median and range over seeds", font_size=16)
    for name, middle in zip(names, middles, strict=True):
        drawing.text(left - 12, middle + 4, name, "end")
    for panel, label in enumerate(
        ("hypervolume share (higher is better)", "IGD (lower is better)")
    ):
        spreads = np.array([row[3 + 3 * panel :][:3] for row in rows], float)
        x = Axis.around(spreads.ravel(), left + 490 * panel, left + 490 * panel + 450)
        for tick in x.ticks(5):
            drawing.line((x(tick), top), (x(tick), bottom), stroke=GRID)
            drawing.text(x(tick), bottom + 17, figure(tick))
        drawing.line((x.first, top), (x.first, bottom), (x.last, bottom))
        drawing.text((x.first + x.last) / 2, bottom + 40, label)
        for (median, least, most), middle in zip(spreads.tolist(), middles, strict=True):
            drawing.box(x(least), x(most), middle, 2.0, fill=BLUE, fill_opacity=0.5)
            drawing.add("circle", cx=x(median), cy=middle, r=5, fill=BLUE)
    return drawing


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
