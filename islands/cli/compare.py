"""`islands compare`."""

import math
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from islands.api.compared import add_fronts, problems_in, set_best_known, set_reference
from islands.api.scenarios import what_if
from islands.formats.writing import replacing, write_csv
from islands.report.comparison.contests import Arrival, arrival_table, arrivals, duel_table
from islands.report.comparison.differences import Difference, what_if_tables
from islands.report.comparison.exact import critical_difference
from islands.report.comparison.fronts import draw_attainment, draw_fronts, draw_ranks
from islands.report.comparison.pictures import draw_progress, draw_spreads
from islands.report.comparison.ranks import (
    LEVEL,
    Finding,
    mean_ranks,
    median_losses,
    rank_tests,
    too_few,
)
from islands.report.comparison.scores import HYPERVOLUME, Problem, Scored
from islands.report.comparison.tables import Table, run_rows, summary_rows, tables
from islands.report.comparison.writing import as_latex, as_text
from islands.report.text.console import complain, say
from islands.runs.stored import opened
from islands.shop.errors import InputError, as_number


def compare_command(arguments: Namespace) -> int:
    percent = as_number("--target", arguments.target)
    paths = list(map(Path, arguments.words))
    fronts = [
        path for path in paths if path.is_file() or (path.suffix == ".csv" and not path.is_dir())
    ]
    if not (folders := [path for path in paths if path not in fronts]):
        raise InputError("expected a run or a sweep too, which says what the objectives are")
    doubts: list[str] = []
    problems = problems_in(folders, doubts.append)
    runs = [Path(entry.source) for problem in problems for entry in problem.entries]
    scenarios = what_if(runs, doubts.append)
    for path in fronts:
        add_fronts(problems, path)
    if arguments.reference:
        set_reference(problems, arguments.reference, doubts.append)
    if arguments.best_known:
        set_best_known(problems, arguments.best_known, doubts.append)
    for problem in problems if arguments.ref_point else ():
        _set_point(problem, arguments.ref_point)
    shops = list(map(Scored, problems))
    for shop in shops:
        if nothing := sum(not scores[HYPERVOLUME] for scores in shop.scores):
            doubts.append(
                f"{shop.name}: {nothing} of the runs have no schedule within --ref-point, and "
                "score 0"
            )
    try:
        findings = [] if scenarios else rank_tests(shops)
        doubts += () if scenarios else too_few(shops)
    except ImportError:
        findings = []
        doubts.append('the rank tests need SciPy; in the checkout, pip install ".[stats]"')
    out = arguments.out or (folders[0] if len(folders) == 1 else Path())
    reached = list(arrivals(shops, percent))
    usual = *tables(shops, findings), *duel_table(shops, findings), arrival_table(reached, percent)
    shown = list(what_if_tables(scenarios) if scenarios else usual)
    with opened(out, arguments.overwrite).writing() as place:
        _write_figures(shops, findings, scenarios, place)
        write_csv(place / "targets.csv", [Arrival._fields, *reached])
        pictures = _write_pictures(shops, bool(findings), place)
        _write_text(shown, doubts, place)
    say(as_text(shown))
    say(f"Files are in {out}")
    say("  compare.txt, compare.tex                   these tables")
    if scenarios:
        say("  scenarios.csv                              the same, for a spreadsheet")
    say("  runs.csv, compare.csv, tests.csv           each run, each setting, each test")
    say("  targets.csv                                time to target")
    say(f"  {', '.join(pictures)}")
    for doubt in doubts:
        complain(f"warning: {doubt}")
    return 0


def _set_point(problem: Problem, given: str) -> None:
    """As numbers in the order of the objectives, or as pairs of a name and a number."""
    pairs = [word.rpartition("=") for word in given.strip("[] ").split(",")]
    try:
        point = {
            name.strip() or own: float(number)
            for own, (name, _, number) in zip(problem.objectives, pairs, strict=True)
        }
        values = [point[name] for name in problem.objectives]
    except (KeyError, ValueError):
        values = [math.nan]
    if not np.isfinite(values).all():
        raise InputError(
            f"--ref-point: expected a number for each of {', '.join(problem.objectives)}, got "
            f"{given}"
        )
    problem.point = np.array(values)


def _write_figures(
    shops: Sequence[Scored], findings: Sequence[Finding], scenarios: Sequence[Difference], out: Path
) -> None:
    write_csv(out / "runs.csv", run_rows(shops))
    write_csv(out / "compare.csv", summary_rows(shops))
    write_csv(out / "tests.csv", [Finding._fields, *findings])
    if scenarios:
        write_csv(out / "scenarios.csv", [Difference._fields, *scenarios])


def _write_pictures(shops: Sequence[Scored], has_tests: bool, out: Path) -> list[str]:
    pictures = {
        "compare.png": draw_spreads(shops),
        "time.png": draw_progress(shops, by_evaluations=False),
        "evaluations.png": draw_progress(shops, by_evaluations=True),
    }
    if several := [shop for shop in shops if len(shop.problem.objectives) > 1]:
        pictures |= {"fronts.png": draw_fronts(several), "attainment.png": draw_attainment(several)}
    if has_tests and (ranks := mean_ranks(median_losses(shops, HYPERVOLUME))):
        critical = critical_difference(len(ranks), len(shops), LEVEL)
        pictures["ranks.png"] = draw_ranks(ranks, critical)
    for name, picture in pictures.items():
        picture.save(out / name)
    return list(pictures)


def _write_text(shown: Sequence[Table], doubts: Sequence[str], out: Path) -> None:
    notes = [" ".join(f"Warning: {doubt}".split()) for doubt in doubts]
    for name, text, mark in (
        ("compare.txt", as_text(shown), ""),
        ("compare.tex", as_latex(shown), "% "),
    ):
        with replacing(out / name) as file:
            file.write("".join([*(f"{mark}{note}\n" for note in notes), text]).encode())
