"""The fuzzy Gantt chart: the paper's Figure 2."""

from collections import Counter
from collections.abc import Iterator, Sequence

from islands.report.analysis.clock import Clock, pauses_until
from islands.report.charts.svg import GRID, INK, JOB_COLOURS, Axis, Drawing, text_width
from islands.report.text.words import figure
from islands.report.text.words import heading as with_unit
from islands.shop.model.job import waits_for
from islands.shop.model.machine import is_unlimited
from islands.shop.model.moments import on_clock
from islands.shop.model.shop import Shop
from islands.shop.replay.replay import Timetable
from islands.shop.replay.task import Task
from islands.shop.time.availability import Availabilities

MOST_DETAILED = 400  # Operations; more would hide each other's triangles.
MOST_LANES = 12  # For work that overlaps on a machine where nothing queues.
MOST_PAUSES = 1000  # Of a machine; more would be thinner than a pixel.
_WIDTH, _TALLEST, _TOP = 1600, 3000, 40
_LONGEST_NAME, _DATE_WIDTH, _FEWEST_DAYS = 28, 100, 3
_STYLES: dict[str, dict[str, object]] = {
    "finished": {"fill_opacity": 0.4},
    "changed": {"stroke": INK},
}


def draw_gantt(shop: Shop, timetable: Timetable, heading: str) -> Drawing:
    """Bars are the planned times. The triangle under a bar is its start, that over it its end."""
    chart, makespan = _Chart(shop, timetable), timetable.makespan
    drawing, x, bottom = chart.drawing, chart.x, chart.bottom
    middle, half = (_TOP + bottom) / 2, (bottom - _TOP) / 2
    drawing.box(x(makespan.optimistic), x(makespan.pessimistic), middle, half, fill_opacity=0.06)
    key = ["bars: planned times", "grey band: the makespan's triangle"]
    key += [
        *chart.axes(),
        *chart.links(),
        *chart.work(),
        *chart.overlaps(),
        *chart.marks(),
        *chart.pauses(),
    ]
    drawing.line(
        (x(makespan.expected), _TOP), (x(makespan.expected), bottom), stroke_dasharray="5 4"
    )
    if shop.state.now:
        drawing.line((x(shop.state.now), _TOP), (x(shop.state.now), bottom), stroke_width=1.5)
        key.append("solid line: now")
    triangle = ", ".join(map(figure, makespan))
    drawing.text(
        _WIDTH / 2,
        26,
        f"{heading}: makespan {figure(makespan.expected)} ({triangle})",
        font_size=16,
    )
    drawing.text(_WIDTH / 2, bottom + 72, "; ".join(key[: max(4, len(key) // 2)]))
    drawing.text(_WIDTH / 2, bottom + 90, "; ".join(key[max(4, len(key) // 2) :]))
    return drawing


class _Chart:
    """Each method draws one part, and gives the key to what it drew."""

    def __init__(self, shop: Shop, timetable: Timetable) -> None:
        self.shop, self.tasks = shop, timetable.tasks
        self.is_detailed = len(self.tasks) <= MOST_DETAILED
        lanes, counts = _lanes(shop, self.tasks)
        self.row = min(60 if self.is_detailed else 22, _TALLEST / sum(counts.values()))
        self.half = self.row * (0.16 if self.is_detailed else 0.4)
        self.rows, self.bottom = {}, float(_TOP)  # By machine: its top and its bottom.
        for name, count in counts.items():
            self.rows[name] = self.bottom, (bottom := self.bottom + count * self.row)
            self.bottom = bottom
        pairs = zip(self.tasks, lanes, strict=True)
        self.middles = [
            self.rows[task.machine][0] + (lane + 0.5) * self.row for task, lane in pairs
        ]
        self.end = 1.02 * max(task.end.pessimistic for task in self.tasks) or 1
        left = 30 + max(text_width(_shortened(name)) for name in counts)
        self.x = Axis(0, self.end, max(left, 50), _WIDTH - 45)
        self.drawing = Drawing(_WIDTH, int(self.bottom) + 104)

    def axes(self) -> Iterator[str]:
        drawing, x, bottom, shop, named = self.drawing, self.x, self.bottom, self.shop, 0.0
        for name, (top, end) in self.rows.items():
            if (top + end) / 2 >= named + 14:
                named = (top + end) / 2
                drawing.text(x(0) - 8, named + 4, _shortened(name), "end")
        for tick in self._ticks():
            drawing.line((x(tick), _TOP), (x(tick), bottom), stroke=GRID)
            text = f"{on_clock(shop, tick):%a %d %b|%H:%M}" if shop.calendar else figure(tick)
            for line, part in enumerate(text.split("|"), 1):
                drawing.text(x(tick), bottom + 17 * line, part)
        drawing.line((x(0), _TOP), (x(0), bottom), (x(self.end), bottom))
        if shop.calendar:
            yield "time in which no machine is on shift is left out"
        else:
            drawing.text(_WIDTH / 2, bottom + 40, with_unit("time", shop.units))

    def _ticks(self) -> list[float]:
        """Where days begin, in a plan of several; or else round numbers."""
        days = Clock(self.shop, self.end).periods(0.0) if self.shop.calendar else []
        if len(days) < _FEWEST_DAYS:
            return self.x.ticks(12)
        ticks = [0.0]
        for day in days:
            if self.x(day.start) >= self.x(ticks[-1]) + _DATE_WIDTH:
                ticks.append(day.start)
        return ticks

    def links(self) -> Iterator[str]:
        """From the parts to their assembly."""
        jobs, x, has_any = {job.name: job for job in self.shop.jobs}, self.x, False
        ends = {
            (task.job, task.operation - 1): (x(task.planned_end), middle)
            for task, middle in zip(self.tasks, self.middles, strict=True)
        }
        for task, middle in zip(self.tasks, self.middles, strict=True) if self.is_detailed else ():
            job = jobs[task.job]
            skipped = {n for n in range(len(job.operations)) if (job.name, n) not in ends}
            before = set(waits_for(job, task.operation - 1, skipped)) - skipped
            sources = [ends[job.name, position] for position in sorted(before) if len(before) > 1]
            for other in () if before else job.after:
                sources += sorted(end for (name, _), end in ends.items() if name == other)[-1:]
            for source in sources:
                has_any = True
                self.drawing.line(source, (x(task.planned_start), middle), stroke_opacity=0.3)
        if has_any:
            yield "thin lines: parts that meet"

    def overlaps(self) -> Iterator[str]:
        """From a step whose first pieces go on, to the one that begins on them."""
        jobs, has_any = {job.name: job for job in self.shop.jobs if job._transfers}, False
        pairs = zip(self.tasks, self.middles, strict=True)
        bars = {(t.job, t.operation - 1): (t, middle) for t, middle in pairs if t.job in jobs}
        for (name, position), (task, middle) in bars.items() if self.is_detailed else ():
            skipped = {n for n in range(len(jobs[name].operations)) if (name, n) not in bars}
            for other in sorted(set(waits_for(jobs[name], position, skipped)) - skipped):
                if bars[name, other][0].planned_end > task.planned_start:
                    x, has_any = self.x(task.planned_start), True
                    self.drawing.line(
                        (x, bars[name, other][1]), (x, middle), stroke_dasharray="2 2"
                    )
        if has_any:
            yield "dotted: the first pieces go on"

    def work(self) -> Iterator[str]:
        drawing, x, half = self.drawing, self.x, self.half
        colours = {
            job.name: JOB_COLOURS[j % len(JOB_COLOURS)] for j, job in enumerate(self.shop.jobs)
        }
        sizes, seen = Counter(task.batch for task in self.tasks), Counter[int]()
        for task, middle in zip(self.tasks, self.middles, strict=True):
            colour, left, right = colours[task.job], x(task.planned_start), x(task.planned_end)
            if task.setup:
                drawing.box(x(task.setup[0]), x(task.setup[1]), middle, half / 3, fill="#555")
            share = 1 / sizes[task.batch] if task.batch else 1
            seen[task.batch] += bool(task.batch)
            drawing.box(
                left,
                right - self.is_detailed,
                middle + (half * ((2 * seen[task.batch] - 1) * share - 1) if task.batch else 0),
                half * share,
                fill=colour,
                **_STYLES.get(task.status, {}),
            )
            if not self.is_detailed:
                continue
            for (a, b, c), side in ((task.start, 1), (task.end, -1)):
                base, peak = middle + side * half, middle + side * 0.46 * self.row
                if a < c:
                    corners = (x(a), base), (x(b), peak), (x(c), base)
                    drawing.line(*corners, stroke=colour, fill=colour, fill_opacity=0.35)
            labels = f"{task.job}·{task.step}", task.job
            if share < 1:
                is_last = seen[task.batch] == sizes[task.batch]
                labels = f"load of {sizes[task.batch]}" * is_last, str(sizes[task.batch]) * is_last
            if label := next((text for text in labels if text_width(text, 11) <= right - left), ""):
                drawing.text((left + right) / 2, middle + 4, label, font_size=11)
        statuses = {task.status for task in self.tasks}
        marks = {
            "triangles: uncertain start (below) and end (above)": self.is_detailed,
            "thin bars: setups": any(task.setup for task in self.tasks),
            "striped: a load": any(count > 1 for batch, count in sizes.items() if batch),
            "pale: finished": "finished" in statuses,
            "outlined: moved": "changed" in statuses,
        }
        yield from (name for name, is_there in marks.items() if is_there)

    def marks(self) -> Iterator[str]:
        drawing, x, half, key = self.drawing, self.x, self.half, dict[str, None]()
        jobs = {job.name: job for job in self.shop.jobs}
        for task, middle in zip(self.tasks, self.middles, strict=True):
            is_pinned = jobs[task.job].operations[task.operation - 1].fixed_start is not None
            if is_pinned or task.held:
                key["black dot: pinned" if is_pinned else "white dot: held back for a max wait"] = (
                    None
                )
                fill = INK if is_pinned else "white"
                drawing.add(
                    "circle",
                    cx=x(task.planned_start),
                    cy=middle - half,
                    r=3.5,
                    fill=fill,
                    stroke=INK,
                )
            for place in range(len(task.crew)) if task.crew[1:] and self.is_detailed else ():
                key["small squares: the people of a crew"], left = (
                    None,
                    x(task.planned_start) + 4 * place,
                )
                if left + 4 <= x(task.planned_end):
                    drawing.box(left + 1, left + 4, middle + half - 2.5, 1.5, fill=INK)
            reliefs = (stint for place in task.crew for stint in place[1:])
            for stint in reliefs if self.is_detailed else ():
                key["tick: the next person takes over"] = None
                drawing.line(
                    (x(stint.start), middle + half / 2), (x(stint.start), middle + 1.5 * half)
                )
        yield from key

    def pauses(self) -> Iterator[str]:
        drawing, x, has_any = self.drawing, self.x, False
        hatch = drawing.add("pattern", id="hatch", width=7, height=7, patternUnits="userSpaceOnUse")
        drawing.add("path", hatch, d="M0 7L7 0", stroke="#777")
        available = Availabilities(self.shop)
        for name, (top, bottom) in self.rows.items():
            pauses = pauses_until(available.of(name), self.end)[:MOST_PAUSES]
            if pauses:
                has_any = True
                boxes = (
                    f"M{x(down):.2f} {top:.1f}H{x(up):.2f}V{bottom:.1f}H{x(down):.2f}z"
                    for down, up in pauses
                )
                drawing.add("path", d="".join(boxes), fill="url(#hatch)")
        if has_any:
            yield "hatched: down or off shift"


def _lanes(shop: Shop, tasks: Sequence[Task]) -> tuple[list[int], dict[str, int]]:
    """Each task's lane within its machine's row, and how many each machine has."""
    ends: dict[str, list[float]] = {m.name: [0.0] for m in shop.machines if is_unlimited(m)}
    lanes = [0] * len(tasks)
    outside = [
        (task.planned_start, i, task) for i, task in enumerate(tasks) if task.machine in ends
    ]
    for start, index, task in sorted(outside):
        free = ends[task.machine]
        if min(free) > start and len(free) < MOST_LANES:
            free.append(0.0)
        lanes[index] = free.index(min(free))
        free[lanes[index]] = task.planned_end
    return lanes, {m.name: len(ends.get(m.name, [0])) for m in shop.machines}


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
