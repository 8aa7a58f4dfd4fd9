"""The front as scatter plots, one for each pair of objectives: the paper's Figure 1."""

import math
from collections.abc import Sequence
from itertools import combinations

from islands.kernels.vectors import Floats
from islands.report.charts.svg import BLUE, GRID, INK, ORANGE, Axis, Drawing
from islands.report.text.words import counted, figure, title

_WIDTH, _HEIGHT, _TOP = 420, 330, 36  # Of a panel, and of the heading.


def draw_front(
    objectives: Sequence[str], values: Floats, recommended: int | None = None
) -> Drawing:
    pairs = list(combinations(range(len(objectives)), 2)) or [(0, 0)]
    columns = 5 if len(pairs) > 6 else min(3, len(pairs))
    width = max(560, _WIDTH * columns)
    drawing = Drawing(width, _TOP + _HEIGHT * math.ceil(len(pairs) / columns))
    for panel, (across, up) in enumerate(pairs):
        left, top = panel % columns * _WIDTH + 100, _TOP + panel // columns * _HEIGHT + 10
        right, bottom = left + width // columns - 125, top + _HEIGHT - 65
        x, y = Axis.around(values[:, across], left, right), Axis.around(values[:, up], bottom, top)
        for tick in x.ticks(4):
            drawing.line((x(tick), top), (x(tick), bottom), stroke=GRID)
            drawing.text(x(tick), bottom + 17, figure(tick))
        for tick in y.ticks(5):
            drawing.line((left, y(tick)), (right, y(tick)), stroke=GRID)
            drawing.text(left - 6, y(tick) + 4, figure(tick), "end")
        drawing.line((left, top), (left, bottom), (right, bottom))
        drawing.text((left + right) / 2, bottom + 37, title(objectives[across]))
        drawing.text(-(top + bottom) / 2, left - 76, title(objectives[up]), transform="rotate(-90)")
        for row in values.tolist():
            drawing.add(
                "circle", cx=x(row[across]), cy=y(row[up]), r=3.5, fill=BLUE, fill_opacity=0.75
            )
        if recommended is not None:
            corner = f"M{x(values[recommended, across]):.2f} {y(values[recommended, up]) - 9:.2f}"
            drawing.add("path", d=f"{corner}l9 9-9 9-9-9z", fill=ORANGE, stroke=INK)
    key = "" if recommended is None else "; the diamond is recommended"
    heading = f"Front of {counted(len(values), 'schedule')}, lower is better{key}"
    drawing.text(width / 2, 24, heading, font_size=16)
    return drawing
