"""What the person at the terminal sees during and after a run."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from islands.formats.runs import folder as names
from islands.report.analysis.answers import Answers
from islands.report.analysis.moves import summary_of_changes
from islands.report.text.advice import (
    floor_in_words,
    hints,
    risk_of,
    room_left,
    trade_off,
    why_recommended,
)
from islands.report.text.console import complain
from islands.report.text.dates import summary_of_orders
from islands.report.text.quotes import summary_of_quotes
from islands.report.text.words import counted, figure, heading, time_in_words, title
from islands.result.data import ResultData, Solution
from islands.search.cooperation.archive import Summary
from islands.search.loop import Progress, shares_used
from islands.search.settings import Stop


class ProgressView:
    """A bar with the best values so far; when piped, a plain line now and then."""

    def __init__(self, console: Console, objectives: Sequence[str], stop: Stop) -> None:
        self._console = console
        self._objectives = objectives
        self._stop = stop
        self._live = Live(console=console, auto_refresh=False, transient=True)
        self._next_seconds = 0.0

    def __call__(self, progress: Progress, summary: Summary) -> None:
        if self._console.quiet or progress.seconds < self._next_seconds:
            return
        pairs = zip(self._objectives, progress.best, strict=False)
        best = (
            ", ".join(f"{title(name)} {figure(value)}" for name, value in pairs)
            or "none that can be run"
        )
        if summary.gap is not None:
            best += f"; makespan bound {figure(summary.bound)}, gap {summary.gap:.1%}"
        where = (
            f"generation {progress.generation:,}, {progress.seconds:.1f} s, "
            f"{counted(len(summary.front), 'schedule')}"
        )
        if self._console.is_terminal:
            done = min(1.0, max(shares_used(self._stop, progress).values()))
            line = Table.grid(padding=(0, 1))
            line.add_row(ProgressBar(1, done, width=24), f"{done:.0%}", where)
            self._live.start()
            self._live.update(Group(line, f"best: {best}"), refresh=True)
            self._next_seconds = progress.seconds + 0.2
        else:
            self._console.print(f"{where}; best: {best}")
            self._next_seconds = progress.seconds + min(60, max(1, progress.seconds / 5))

    def close(self) -> None:
        self._live.stop()


def show_result(console: Console, result: ResultData, folder: Path) -> None:
    run = result.run
    ending = "Interrupted after" if run.stopped_by == "interrupt" else "Searched"
    console.print(
        "All work has begun, so there was nothing to search."
        if run.stopped_by == "done"
        else f"{ending} {counted(run.generations, 'generation')} in {run.search_seconds:.1f} s "
        f"(start-up {run.startup_seconds:.1f} s) and kept "
        f"{counted(len(result.solutions), 'schedule')}."
    )
    if used := [use.name for use in run.engines if use.used]:
        others = f"; {names.RESULT} says why not others" * (len(used) < len(run.engines))
        console.print(f"Engines: {', '.join(used)}{others}.")
    _show_table(console, result, _notable(result))
    if room := room_left(result, result.recommended):
        console.print(room)
    risk = risk_of(result.recommended, result.shop)
    console.print(risk.replace(" it ", " the recommended schedule ", 1).replace("; ", ";\n"))
    console.print(floor_in_words(result))
    for line in summary_of_orders(result, result.recommended):
        console.print(line)
    console.print(f"Files are in {folder}")
    has_pictures = (folder / names.PAGE).exists()
    for files, meaning in (
        ([names.PAGE] * has_pictures, "every schedule, in a browser"),
        ([names.SCHEDULE, names.GANTT_PICTURE][: 1 + has_pictures], "the recommended schedule"),
        ([names.FRONT, names.FRONT_PICTURE][: 1 + has_pictures], "all schedules, by their values"),
    ):
        if files:
            console.print(f"  {', '.join(files):26}{meaning}")
    if run.stopped_by == "interrupt":
        console.print(f"Go on:  islands resume {shlex.quote(str(folder))}")
    console.print(f"Curves: tensorboard --logdir {shlex.quote(str(folder))}")
    show_warnings(result)


def show_quote(console: Console, result: ResultData, folder: Path) -> None:
    moves = summary_of_changes(Answers(result, result.recommended).changes())
    for line in (*summary_of_quotes(result), floor_in_words(result).partition("\n")[2], *moves):
        console.print(line)
    console.print(f"Open {folder / names.PAGE} to see each schedule.")
    console.print(f"To take the order, plan on with warm_start={shlex.quote(str(folder))}")
    show_warnings(result)


def show_warnings(result: ResultData) -> None:
    for warning in result.warnings:
        complain(f"warning: {warning}")


def show_choices(console: Console, result: ResultData, picked: Solution) -> None:
    rows, recommended = _notable(result), result.recommended
    if picked is not recommended:
        rows = {"your pick": picked, **rows}
    _show_table(console, result, rows)
    console.print(why_recommended(result))
    for label, solution in rows.items():
        if solution is not recommended:
            console.print(
                f"  {solution.id} ({label}) {trade_off(solution, recommended, result.shop)}"
            )
    console.print(f"Schedule {picked.id}: {risk_of(picked, result.shop)}")
    console.print(floor_in_words(result))
    for line in (*summary_of_orders(result, picked), *hints(result.shop, result.objectives)):
        console.print(line)


def _notable(result: ResultData) -> dict[str, Solution]:
    bests = result.objectives if len(result.solutions) > 1 else ()
    return {"recommended": result.recommended} | {f"best {title(n)}": result.best(n) for n in bests}


def _show_table(console: Console, result: ResultData, rows: dict[str, Solution]) -> None:
    table = Table("", box=box.SIMPLE_HEAD, pad_edge=False, padding=(0, 0, 0, 1))
    for text in ("id", *(heading(name, result.shop.units) for name in result.objectives), "P90"):
        table.add_column(text, justify="right", overflow="fold")
    for label, solution in rows.items():
        p90 = time_in_words(solution.risk.p90, result.shop)
        cells = label, str(solution.id), *map(figure, solution.values.values()), p90
        table.add_row(*cells, style=None if table.rows else "bold")
    console.print(table, soft_wrap=False)
