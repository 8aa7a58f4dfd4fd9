"""The commands for a run's schedules: `islands report`, `export` and `review`."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from islands.cli.shops import reader_with
from islands.formats.runs import folder as names
from islands.report.page import write_page
from islands.report.text.advice import trade_off
from islands.report.text.console import new_console, say
from islands.report.text.review import show_review, write_review
from islands.report.text.terminal import show_choices, show_warnings
from islands.result.data import Solution
from islands.runs.loading import load_result
from islands.runs.result import Result
from islands.runs.stored import opened
from islands.shop.errors import InputError


def report_command(arguments: Namespace) -> int:
    result = _loaded(arguments.run)
    picked = _picked(result, arguments)
    with opened(arguments.run, arguments.overwrite).writing() as place:
        write_page(result, place / names.PAGE, picked)
    console = new_console()
    show_choices(console, result, picked)
    if arguments.against is not None:
        other = _with_id(result, arguments.against, "--against")
        difference = trade_off(picked, other, result.shop) or "has the same values"
        console.print(f"Against schedule {other.id}, schedule {picked.id} {difference}.")
    console.print(f"Open {arguments.run / names.PAGE} to see them all.")
    show_warnings(result)
    return 0


def export_command(arguments: Namespace) -> int:
    result = _loaded(arguments.run)
    picked = _picked(result, arguments)
    result.export(arguments.out, picked, overwrite=arguments.overwrite)
    against = trade_off(picked, result.recommended, result.shop)
    remark = f"against the recommended one, it {against}" if against else "the recommended one"
    say(f"{arguments.out}: schedule {picked.id}; {remark}")
    show_warnings(result)
    return 0


def review_command(arguments: Namespace) -> int:
    result, nows = _loaded(arguments.run), [w for w in arguments.words if w.startswith("now=")]
    reader = reader_with(
        [word for word in arguments.words if word not in nows], result._asked.reading
    )
    picked = result.recommended if arguments.pick is None else _with_id(result, arguments.pick)
    review = result._review(reader, arguments.progress, picked, nows[-1][4:] if nows else None)
    with opened(arguments.run, arguments.overwrite).writing() as place:
        write_review(review, result.shop, place / names.REVIEW)
    show_review(console := new_console(), review, result.shop)
    console.print(f"\nOpen {arguments.run / names.REVIEW} to see them all.")
    return 0


def _loaded(folder: Path) -> Result:
    result = load_result(folder)
    if result.run.stopped_by == "checkpoint":
        say(
            "The run has not ended; these are its schedules as of generation "
            f"{result.run.generations:,}."
        )
    return result


def _picked(result: Result, arguments: Namespace) -> Solution:
    weights, limits = _pairs("--weights", arguments.weights), _pairs("--limits", arguments.limits)
    if arguments.pick is None:
        return result.pick(weights=weights, limits=limits, least=arguments.least)
    if weights or limits or arguments.least:
        raise InputError("--pick: expected an id alone, without weights or limits")
    return _with_id(result, arguments.pick)


def _with_id(result: Result, id: int, option: str = "--pick") -> Solution:
    if not 1 <= id <= len(result.solutions):
        raise InputError(f"{option}: expected an id from 1 to {len(result.solutions)}, got {id}")
    solution: Solution = result.solutions[id - 1]
    return solution


def _pairs(option: str, words: Sequence[str]) -> dict[str, float]:
    try:
        pairs = (pair.split("=") for word in words for pair in word.split(","))
        return {name.strip(): float(number) for name, number in pairs}
    except ValueError:
        raise InputError(
            f"{option}: expected pairs such as makespan=80,cost=3, got {' '.join(words)}"
        ) from None
