"""The fuzzy Gantt chart: the paper's Figure 2."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from islands.report.canvas import INK, JOB_COLOURS
from islands.report.words import figure as figure_text
from islands.report.words import heading as name_with_unit
from islands.shop.replay import Timetable
from islands.shop.shop import Shop, on_clock
from islands.shop.timeline import Task

_Shape: TypeAlias = list[tuple[float, float]]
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
    working_key = _draw_working_shop(axes, shop, tasks, rows, half, end)
    axes.axvspan(makespan.optimistic, makespan.pessimistic, color=INK, alpha=0.06, lw=0, zorder=0)
    axes.axvline(timetable.values["makespan"], color=INK, lw=0.9, ls="--")

    named = list(rows)[:: -(-len(rows) // _MOST_NAMED_ROWS)]
    axes.set_yticks([rows[name] for name in named], [_shortened(name) for name in named])
    axes.set(xlim=(0, end), ylim=(len(rows) - 0.4, -0.6))
    key = "; triangles: uncertain start (below) and end (above)" if detailed else ""
    time = "date and time" if shop.calendar else name_with_unit("time", shop.units)
    axes.set_xlabel(
        f"{time}\nbars: planned times{key}; grey band: the makespan's triangle{working_key}"
    )
    triangle = ", ".join(map(figure_text, makespan))
    axes.set_title(f"{heading}: makespan {figure_text(makespan.expected)} ({triangle})")
    return figure


def _draw_working_shop(
    axes: Axes, shop: Shop, tasks: tuple[Task, ...], rows: dict[str, int], half: float, end: float
) -> str:
    """Add what the paper's shop lacks, and return the key to it."""
    setups = [_box(*t.setup, rows[t.machine], half / 3) for t in tasks if t.setup]
    down = [
        _box(d.start, end if d.end is None else d.end, rows[d.machine], 0.45) for d in shop.downtime
    ]
    done, moved = (
        [_bar(t, rows[t.machine], half) for t in tasks if t.status == status]
        for status in ("finished", "changed")
    )
    marks: dict[str, tuple[list[_Shape], dict[str, Any]]] = {
        "thin bars: setups": (setups, {"fc": "#555555", "lw": 0}),
        "hatched: downtime": (down, {"fc": "none", "ec": "#555555", "hatch": "///", "lw": 0}),
        "pale: finished": (done, {"fc": "white", "alpha": 0.6, "lw": 0}),
        "outlined: moved": (moved, {"fc": "none", "ec": INK, "lw": 1}),
    }
    for shapes, style in marks.values():
        axes.add_collection(PolyCollection(shapes, **style))
    key = [name for name, (shapes, _) in marks.items() if shapes]
    if shop.standing.now:
        axes.axvline(shop.standing.now, color=INK, lw=1.2)
        key.append("solid line: now")
    if shop.calendar:
        axes.xaxis.set_major_formatter(lambda time, _: f"{on_clock(shop, time):%a %d %b\n%H:%M}")
        key.append("time outside shifts is left out")
    return "\n" * bool(key) + "; ".join(key)


def _bar(task: Task, row: int, half: float) -> _Shape:
    return _box(task.planned_start, task.planned_end, row, half)


def _box(left: float, right: float, row: int, half: float) -> _Shape:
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
