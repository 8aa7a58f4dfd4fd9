"""The `islands` command: its arguments, its help and its exit status."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from islands._version import __version__
from islands.runtime.interrupt import handling
from islands.shop.errors import InputError, RunError

_SOLVE_HELP = """\
SHOP is a folder with operations.csv and machines.csv, or a benchmark text file.
With no SHOP, the paper's shop is solved.

settings (the default comes first):
  stop.generations=200   end after this many generations,
  stop.seconds=30        or after this much search,
  stop.stall=50          or after this many generations without a better front
  objectives=[makespan,cost]
                         any of makespan, load_balance, cost, energy (the default
                         four), total_workload, max_workload
  search=                hybrid; the paper's own: paper, paper_single, paper_ga
  scale=                 laptop (4 islands), workstation (16), cluster (64), paper
                         (5 x 40 fish); or set scale.islands and scale.fish
  runtime=               ray, threads (starts at once, same schedules), cluster
                         (with runtime.address=HOST:PORT)
  model.max=             rank, componentwise: the later of two uncertain times
  model.idle=            until_last, horizon, between: when machines draw idle power
  seed=1                 the same seed and generations give the same schedules
  archive.size=100       the most schedules to return
  out=FOLDER             by default runs/<shop>-<date>-<time>
  overwrite=false        whether an earlier run in out may be replaced

examples:
  islands solve
  islands solve my-shop stop.seconds=30 out=runs/monday
  islands solve mk10.fjs 'objectives=[makespan]' runtime=threads
  islands solve a.fjs b.fjs seed=1,2,3 scale.islands=2,4 -m
"""
_RESUME_HELP = """\
A new stop.generations, stop.seconds or stop.stall replaces the run's limits, and
counts from its beginning. The runtime may change too.

example:
  islands resume runs/monday stop.seconds=600
"""


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    # argparse takes the words on only one side of an option such as -m.
    if rest and ("words" not in arguments or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    arguments.words = [*getattr(arguments, "words", ()), *rest]
    try:
        with handling([signal.SIGTERM], signal.default_int_handler):
            return _dispatch(arguments)
    except (InputError, RunError) as error:
        print(f"islands: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("islands: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT


def _dispatch(arguments: argparse.Namespace) -> int:
    # Each command imports what it needs, so that help and checks do not wait for the search.
    if arguments.command in ("check", "generate"):
        from islands.cli.shops import check_command, generate_command

        if arguments.command == "check":
            return check_command(arguments.shop)
        return generate_command(arguments.out, arguments.jobs, arguments.machines, arguments.seed)

    _keep_font_cache_with_kernels()
    if arguments.command == "compare":
        from islands.cli.compare import compare_command

        return compare_command(arguments.runs, arguments.out)

    from islands.cli.config import split_words
    from islands.cli.solve import resume_command, solve_command
    from islands.cli.sweep import sweep_command

    if arguments.command == "resume":
        return resume_command(arguments.run, arguments.words)
    paths, overrides = split_words(arguments.words)
    if arguments.multirun or len(paths) > 1:
        return sweep_command(paths, overrides)
    return solve_command(paths[0] if paths else None, overrides)


def _keep_font_cache_with_kernels() -> None:
    """Matplotlib would otherwise make folders in the user's home."""
    from islands.kernels.jit import cache_root

    os.environ.setdefault("MPLCONFIGDIR", str(cache_root() / "matplotlib"))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="islands", description="Schedules for remanufacturing shops with uncertain times."
    )
    parser.add_argument("--version", action="version", version=f"islands {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    solve = command("solve", "search a shop for its best schedules", _SOLVE_HELP)
    solve.usage = "islands solve [SHOP ...] [key=value ...] [-m]"
    solve.add_argument("words", nargs="*", help=argparse.SUPPRESS)

    solve.add_argument(
        "-m", "--multirun", action="store_true", help="a run for each of seed=1,2,3 and the like"
    )

    resume = command("resume", "go on from a run's checkpoint", _RESUME_HELP)
    resume.add_argument("run", type=Path, metavar="RUN")
    resume.add_argument("words", nargs="*", metavar="key=value")

    compare = command("compare", "tabulate and plot the quality of runs")
    compare.add_argument("runs", nargs="+", type=Path, metavar="RUN", help="a run or a sweep")
    compare.add_argument("--out", type=Path, help="a folder for compare.csv and compare.png")

    check = command("check", "read a shop, validate it and summarise it")
    check.add_argument("shop", type=Path, metavar="SHOP")

    generate = command("generate", "make up a remanufacturing shop")
    generate.add_argument("out", type=Path, metavar="OUT", help="a new folder for its tables")
    generate.add_argument("--jobs", type=int, default=30, help="of about ten operations (30)")
    generate.add_argument("--machines", type=int, default=15, help="(15)")
    generate.add_argument("--seed", type=int, default=1, help="(1)")
    return parser
