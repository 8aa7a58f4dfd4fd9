"""The fuzzy Gantt chart: the paper's Figure 2."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from islands.report.canvas import INK, JOB_COLOURS
from islands.report.words import figure as figure_text
from islands.report.words import heading as name_with_unit
from islands.shop.replay import Task, Timetable
from islands.shop.shop import Shop

_WIDTH = 13.0  # Inches.
_MOST_DETAILED = 400  # Operations; more would hide each other's triangles.
_MOST_NAMED_ROWS = 120
_LONGEST_NAME = 28
_BAR, _PEAK = 0.15, 0.46  # From the middle of a row.


def draw_gantt(shop: Shop, timetable: Timetable, heading: str) -> Figure:
    """Bars are the planned times. The triangle under a bar is its start, that over it its end."""
    tasks, makespan = timetable.tasks, timetable.makespan
    rows = {machine.name: row for row, machine in enumerate(shop.machines)}
    shades = {job.name: JOB_COLOURS[i % len(JOB_COLOURS)] for i, job in enumerate(shop.jobs)}
    colours = [shades[task.job] for task in tasks]
    detailed = len(tasks) <= _MOST_DETAILED
    height = min(24, 1.5 + len(rows) * (0.62 if detailed else 0.2))
    figure = Figure((_WIDTH, height), layout="constrained")
    axes = figure.subplots()

    half = _BAR if detailed else 0.4
    bars = [_bar(task, rows[task.machine], half) for task in tasks]
    axes.add_collection(PolyCollection(bars, fc=colours, ec="white", lw=0.6 * detailed))
    end = 1.02 * max(makespan.pessimistic, *(task.end.pessimistic for task in tasks)) or 1
    if detailed:
        _draw_triangles(axes, tasks, rows, colours)
        _label_bars(axes, tasks, rows, end)
    axes.axvspan(makespan.optimistic, makespan.pessimistic, color=INK, alpha=0.06, lw=0, zorder=0)
    axes.axvline(timetable.values["makespan"], color=INK, lw=0.9, ls="--")

    named = list(rows)[:: -(-len(rows) // _MOST_NAMED_ROWS)]
    axes.set_yticks([rows[name] for name in named], [_shortened(name) for name in named])
    axes.set(xlim=(0, end), ylim=(len(rows) - 0.4, -0.6))
    key = "; triangles: uncertain start (below) and end (above)" if detailed else ""
    time = name_with_unit("time", shop.units)
    axes.set_xlabel(f"{time}\nbars: planned times{key}; grey band: the makespan's triangle")
    triangle = ", ".join(map(figure_text, makespan))
    axes.set_title(f"{heading}: makespan {figure_text(makespan.expected)} ({triangle})")
    return figure


def _bar(task: Task, row: int, half: float) -> list[tuple[float, float]]:
    left, right = task.planned_start, task.planned_end
    return [(left, row - half), (right, row - half), (right, row + half), (left, row + half)]


def _draw_triangles(
    axes: Axes, tasks: tuple[Task, ...], rows: dict[str, int], colours: Sequence[str]
) -> None:
    for side, times in ((1, [t.start for t in tasks]), (-1, [t.end for t in tasks])):
        shapes = [
            [(a, row + side * _BAR), (b, row + side * _PEAK), (c, row + side * _BAR)]
            for (a, b, c), row in zip(times, (rows[t.machine] for t in tasks), strict=True)
        ]
        axes.add_collection(PolyCollection(shapes, fc=colours, ec=colours, alpha=0.35, lw=0.8))


def _label_bars(axes: Axes, tasks: tuple[Task, ...], rows: dict[str, int], end: float) -> None:
    for task in tasks:
        letters = int((task.planned_end - task.planned_start) / end * _WIDTH * 14)
        label = f"{task.job}·{task.operation}"
        if label := next((text for text in (label, task.job) if _width(text) <= letters), ""):
            middle = (task.planned_start + task.planned_end) / 2
            axes.text(middle, rows[task.machine], label, ha="center", va="center", size=7.5)


def _width(text: str) -> int:
    return sum(2 if ord(letter) > 0x2E7F else 1 for letter in text)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
