"""The front as scatter plots, one for each pair of objectives: the paper's Figure 1."""

from collections.abc import Sequence
from itertools import combinations

from matplotlib.figure import Figure

from islands.kernels.arrays import Floats
from islands.report.canvas import BLUE, INK, ORANGE
from islands.report.words import counted, title


def draw_front(objectives: Sequence[str], values: Floats, recommended: int | None = None) -> Figure:
    pairs = list(combinations(range(len(objectives)), 2)) or [(0, 0)]
    columns = 5 if len(pairs) > 6 else min(3, len(pairs))
    rows = len(pairs) // columns
    width, height = max(5.5, 3.6 * columns), 3.1 * rows + 0.8
    figure = Figure((width, height))
    # Fixed margins: a layout engine would triple the time that a live picture takes.
    margins = {"left": 0.9 / width, "right": 0.98, "bottom": 0.55 / height, "top": 1 - 0.6 / height}
    grid = figure.subplots(
        rows, columns, squeeze=False, gridspec_kw={**margins, "wspace": 0.32, "hspace": 0.28}
    )
    for axes, (x, y) in zip(grid.flat, pairs, strict=True):
        axes.scatter(values[:, x], values[:, y], s=16, color=BLUE, alpha=0.75, linewidths=0)
        if recommended is not None:
            point = values[recommended, [x, y]]
            axes.scatter(*point, s=170, marker="*", color=ORANGE, edgecolors=INK, linewidths=0.6)
        axes.set(xlabel=title(objectives[x]), ylabel=title(objectives[y]))
        axes.locator_params(nbins=5)
        axes.grid(alpha=0.2)
    star = "" if recommended is None else "; ★ is recommended"
    figure.suptitle(f"Front of {counted(len(values), 'schedule')}, lower is better{star}")
    return figure
