"""A comparison's pictures: the spread over seeds, and quality against time and evaluations."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from islands.report.charts.svg import BLUE, GRID, ORANGE, Axis, Drawing, text_width
from islands.report.comparison.scores import HYPERVOLUME, IGD_PLUS, Floats, Scored
from islands.report.text.words import figure, title
from islands.shop.errors import LARGEST_NUMBER

_COLOURS = BLUE, ORANGE, "#222222", "#8c6bb1", "#1b9e9e", "#a6761d", "#e7298a", "#888888"
_DASHES = "none", "7 4", "2 3"
_WIDTH, _HEIGHT, _POINTS = 420, 290, 80


def draw_spreads(shops: Sequence[Scored]) -> Drawing:
    names = [
        f"{shop.name}  {each}"[:70] for shop in shops for each in shop.by_settings(HYPERVOLUME)
    ]
    left, top, bottom = 30 + int(max(map(text_width, names))), 44, 44 + 26 * len(names)
    drawing, middles = Drawing(left + 980, bottom + 56), range(top + 13, bottom, 26)
    drawing.text(left + 480, 26, "Median, quartiles and range over seeds", font_size=16)
    for name, middle in zip(names, middles, strict=True):
        drawing.text(left - 12, middle + 4, name, "end")
    labels = {
        HYPERVOLUME: "hypervolume share (higher is better)",
        IGD_PLUS: "IGD+ (lower is better)",
    }
    for panel, (indicator, label) in enumerate(labels.items()):
        groups = (values for shop in shops for values in shop.by_settings(indicator).values())
        spreads = np.array([np.percentile(values, [0, 25, 50, 75, 100]) for values in groups])
        x = Axis.around(spreads.ravel(), left + 490 * panel, left + 490 * panel + 450)
        for tick in x.ticks(5):
            drawing.line((x(tick), top), (x(tick), bottom), stroke=GRID)
            drawing.text(x(tick), bottom + 17, figure(tick))
        drawing.line((x.first, top), (x.first, bottom), (x.last, bottom))
        drawing.text((x.first + x.last) / 2, bottom + 40, label)
        for (least, lower, median, upper, most), middle in zip(
            spreads.tolist(), middles, strict=True
        ):
            drawing.box(x(least), x(most), middle, 1.0, fill=BLUE)
            drawing.box(x(lower), x(upper), middle, 6.0, fill=BLUE, fill_opacity=0.4)
            drawing.add("circle", cx=x(median), cy=middle, r=4, fill=BLUE)
    return drawing


class Panels:
    """A panel for each shop, under a heading and a legend."""

    def __init__(self, heading: str, names: Sequence[str], count: int) -> None:
        self._columns, self._top = min(3, count), 48 + 18 * len(names)
        self._width = max(640, _WIDTH * self._columns)
        self.drawing = Drawing(self._width, self._top + _HEIGHT * math.ceil(count / self._columns))
        self.drawing.text(self._width / 2, 24, heading, font_size=16)
        self.styles: dict[str, dict[str, object]] = {
            name: {
                "stroke": _COLOURS[i % len(_COLOURS)],
                "stroke_dasharray": _DASHES[i // len(_COLOURS) % len(_DASHES)],
                "stroke_width": 2,
            }
            for i, name in enumerate(names)
        }
        for i, name in enumerate(names):
            self.drawing.line((90, 44 + 18 * i), (120, 44 + 18 * i), **self.styles[name])
            self.drawing.text(128, 48 + 18 * i, name, "start")

    def axes(self, panel: int, names: Sequence[str], x: Floats, y: Floats) -> tuple[Axis, Axis]:
        """Draw its frame around these values. The names are the panel's, and those of its axes."""
        drawing, (row, column) = self.drawing, divmod(panel, self._columns)
        left, upper = column * _WIDTH + 90, self._top + row * _HEIGHT + 24
        right, bottom = left + self._width // self._columns - 115, upper + _HEIGHT - 80
        across, up = Axis.around(x, left, right), Axis.around(y, bottom, upper)
        for tick in up.ticks(5):
            drawing.line((left, up(tick)), (right, up(tick)), stroke=GRID)
            drawing.text(left - 6, up(tick) + 4, figure(tick), "end")
        drawing.text((left + right) / 2, upper - 8, names[0], font_size=14)
        drawing.line((left, upper), (left, bottom), (right, bottom))
        drawing.text((left + right) / 2, bottom + 37, names[1])
        drawing.text(-(upper + bottom) / 2, left - 66, names[2], transform="rotate(-90)")
        return across, up

    def tick(self, x: float, y: Axis, text: str) -> None:
        self.drawing.line((x, y.last), (x, y.first), stroke=GRID)
        self.drawing.text(x, y.first + 17, text)


def draw_progress(shops: Sequence[Scored], by_evaluations: bool) -> Drawing:
    """A run without a history is left out."""
    curves = [_curves(shop, by_evaluations) for shop in shops]
    names = list(dict.fromkeys(name for each in curves for name in each))
    across = "evaluations" if by_evaluations else "seconds"
    heading = f"Quality against {across}: median and quartiles over seeds"
    panels = Panels(heading, names, len(shops))
    for panel, (shop, own) in enumerate(zip(shops, curves, strict=True)):
        if own:
            every, titles = (
                np.concatenate([*own.values()]),
                (shop.name, across, _quality_name(shop)),
            )
            x, y = panels.axes(panel, titles, every[:, 0], every[:, 1:].ravel())
            _draw_powers(panels, x, y)
            for name, curve in own.items():
                _draw_curve(panels.drawing, x, y, curve, panels.styles[name])
    return panels.drawing


def _quality_name(shop: Scored) -> str:
    (first, *others) = shop.problem.objectives
    return "hypervolume on the run's own scale" if others else f"best {title(first)}"


def _curves(shop: Scored, by_evaluations: bool) -> dict[str, Floats]:
    """Rows of the effort's logarithm, and the quality's lower quartile, median and upper one."""
    count, runs = len(shop.problem.objectives), dict[str, list[Floats]]()
    for entry in shop.problem.entries:
        spent = entry.evaluations if by_evaluations else [point[1] for point in entry.history]
        if spent:
            history = np.column_stack([spent, np.array(entry.history)[:, 2 if count > 1 else 3]])
            if len(history := history[(history[:, 0] > 0) & (history[:, 1] < LARGEST_NUMBER)]):
                runs.setdefault(entry.settings, []).append(history)
    curves = {}
    for name, histories in runs.items():
        first, last = (max(history[end, 0] for history in histories) for end in (0, -1))
        efforts = np.maximum(first, np.geomspace(first, last, _POINTS))
        values = [each[np.searchsorted(each[:, 0], efforts, "right") - 1, 1] for each in histories]
        curves[name] = np.vstack([np.log10(efforts), np.percentile(values, [25, 50, 75], axis=0)]).T
    return curves


def _draw_powers(panels: Panels, x: Axis, y: Axis) -> None:
    powers = range(math.floor(x.least), math.ceil(x.most) + 1)
    factors = (
        (1,)
        if x.most - x.least > 1.7
        else (1, 2, 5)
        if x.most - x.least > 0.6
        else (1, 1.5, 2, 3, 5, 7)
    )
    for tick in (factor * 10.0**power for power in powers for factor in factors):
        if x.least <= (place := math.log10(tick)) <= x.most:
            panels.tick(x(place), y, f"{tick / 1e6:g} M" if tick >= 1e6 else figure(tick))


def _draw_curve(
    drawing: Drawing, x: Axis, y: Axis, curve: Floats, style: Mapping[str, object]
) -> None:
    lower, median, upper = ([(x(row[0]), y(row[i])) for row in curve.tolist()] for i in (1, 2, 3))
    drawing.line(*lower, *upper[::-1], stroke="none", fill=style["stroke"], fill_opacity=0.15)
    drawing.line(*median, **style)
    drawing.add("circle", cx=median[-1][0], cy=median[-1][1], r=3, fill=style["stroke"])
