"""Pictures of fronts in their first two objectives, and of the differences between mean ranks."""

from collections.abc import Iterator, Mapping, Sequence

import moocore
import numpy as np

from islands.report.charts.svg import BLUE, Axis, Drawing, text_width
from islands.report.comparison.pictures import Panels
from islands.report.comparison.scores import HYPERVOLUME, Floats, Scored
from islands.report.text.words import figure, title


def draw_fronts(shops: Sequence[Scored]) -> Drawing:
    panels = _panels("Fronts: of each setting, the run with the median hypervolume", shops)
    for shop, x, y in _framed(panels, shops):
        for name, entries in shop.groups().items():
            ranked, style = np.argsort(shop.by_settings(HYPERVOLUME)[name]), panels.styles[name]
            front = entries[ranked[(len(ranked) - 1) // 2]].front[:, :2]
            panels.drawing.line(*_staircase(front, x, y), **style | {"stroke_width": 1})
            for across, up in front.tolist():
                place = {"cx": x(across), "cy": y(up), "r": 2.5}
                panels.drawing.add("circle", None, **place, fill=style["stroke"], fill_opacity=0.7)
    return panels.drawing


def draw_attainment(shops: Sequence[Scored]) -> Drawing:
    panels = _panels("Attainment: what half the runs reach; shaded from one run to all", shops)
    for shop, x, y in _framed(panels, shops):
        for name, entries in shop.groups().items():
            points = np.concatenate([entry.front[:, :2] for entry in entries])
            runs = np.repeat(np.arange(len(entries)), [len(entry.front) for entry in entries])
            best, half, worst = (
                _staircase(moocore.eaf(points, runs, percentiles=[level])[:, :2], x, y)
                for level in (0, 50, 100)
            )
            shade = {"stroke": "none", "fill": panels.styles[name]["stroke"], "fill_opacity": 0.15}
            panels.drawing.line(*best, *worst[::-1], **shade)
            panels.drawing.line(*half, **panels.styles[name])
    return panels.drawing


def draw_ranks(ranks: Mapping[str, float], critical: float) -> Drawing:
    """Demšar's diagram. A bar joins settings that are no further apart than is critical."""
    names = sorted(ranks, key=ranks.__getitem__)
    values = np.array([ranks[name] for name in names])
    reach = np.searchsorted(values, values + critical, "right") - 1
    bars = [(i, end) for i, end in enumerate(reach) if end > i and (not i or end > reach[i - 1])]
    left, top = 40 + int(max(map(text_width, names))), 110 + 10 * len(bars)
    drawing = Drawing(left + 600, top + 22 * len(names) + 10)
    x = Axis(1, len(names), left + 20, left + 560)
    heading = f"Mean ranks by hypervolume; bars join those within the critical {critical:.2f}"
    drawing.text((left + 600) / 2, 26, heading, font_size=15)
    drawing.line((x.first, 75), (x.last, 75))
    for rank in range(1, len(names) + 1):
        drawing.line((x(rank), 69), (x(rank), 75))
        drawing.text(x(rank), 62, str(rank))
    for row, (name, rank) in enumerate(zip(names, values.tolist(), strict=True)):
        drawing.line((x(rank), 75), (x(rank), top + 22 * row), (left, top + 22 * row))
        drawing.text(left - 8, top + 22 * row + 4, name, "end")
    for row, (first, last) in enumerate(bars):
        drawing.box(x(values[first]) - 4, x(values[last]) + 4, 88.0 + 10 * row, 2.0, fill=BLUE)
    return drawing


def _panels(heading: str, shops: Sequence[Scored]) -> Panels:
    return Panels(heading, [*{name: 0 for shop in shops for name in shop.groups()}], len(shops))


def _framed(panels: Panels, shops: Sequence[Scored]) -> Iterator[tuple[Scored, Axis, Axis]]:
    for panel, shop in enumerate(shops):
        names = shop.name, *map(title, shop.problem.objectives[:2])
        x, y = panels.axes(panel, names, *np.array([shop.ideal, shop.worst]).T[:2])
        for tick in x.ticks(4):
            panels.tick(x(tick), y, figure(tick))
        yield shop, x, y


def _staircase(points: Floats, x: Axis, y: Axis) -> list[tuple[float, float]]:
    """The edge of what they dominate, from the top of the panel to its right side."""
    corners, height = [], y.last
    for across, up in sorted(moocore.filter_dominated(points).tolist()):
        corners += [(x(across), height), (x(across), height := y(up))]
    return [*corners, (x.last, height)]
