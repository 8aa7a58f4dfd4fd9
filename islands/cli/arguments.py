"""The commands' arguments and their help."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from islands._version import __version__

_SOLVE_HELP = """\
SHOP is a workbook, a folder of tables, an operations table, benchmark text or JSON;
see `islands check --help`. With no SHOP, the paper's shop is solved. Try also
example:overhauls, a week with shifts, people and repair or replace.

settings (the default comes first):
  stop.generations=200   end after this many generations,
  stop.seconds=30        or after this much search,
  stop.stall=50          or after this many generations without a better front,
  stop.evaluations=N     or after so many schedules have been judged
  objectives=[makespan,cost]
                         any of makespan, load_balance, cost, energy (the default
                         four), expected_tardiness (with due dates), tardiness,
                         total_workload, max_workload, late_jobs, weighted_flow_time,
                         changes; or a function of yours, as {_target_:my_module.tariff}
  constraints=[...]      functions of yours, each giving how far it is broken
  search=                hybrid; the paper's own: paper, paper_single, paper_ga
  scale=                 laptop (4 islands), workstation (16), cluster (64), paper
                         (5 x 40 fish); or set scale.islands and scale.fish
  runtime=               ray, threads (starts at once, same schedules), cluster
                         (with runtime.address=HOST:PORT)
  model.max=             rank, componentwise: the later of two uncertain times
  model.idle=            until_last, horizon, between: when machines draw idle power
  model.wear=0           up to 1: how far a job that is slow at one step is slow at all
  model.floor=           ready, order: whether the floor follows lists or the planned order
  model.arrivals=        new orders a working day; by default as measured, and 0 for none
  seed=1                 the same seed and generations give the same schedules
  archive.size=100       the most schedules to return
  out=FOLDER             by default runs/<shop>-<date>-<time>
  overwrite=false        whether an earlier run in out may be replaced
  resume=false           whether the same run or sweep in out is gone on with
  pictures=true          false leaves out the pictures and the page

to plan again:
  progress=done.csv      job, operation, machine, start, end; a schedule.csv will do
  findings=found.csv     order, choice, route; or order, operation, needed
  now=TIME               a working time, or a date and time
  warm_start=RUN         an earlier run, whose front seeds the search, and whose
                         read., columns. and model. hold unless you give others;
                         or any schedule in the form of schedule.csv

what if:
  scenario=lathe.csv     tables to lay over the shop's; see the difference with
                         -m scenario=null,lathe.csv and `islands compare`

Hydra's options (--hydra-help lists them all):
  -m                     a run for each of seed=1,2,3 and the like
  --cfg job              show the config, and run nothing
  --config-dir DIR       add your own folder of configs, as for +experiment=night
  --config-dir RUN --config-name config
                         repeat a run from what it stored

examples:
  islands solve
  islands solve my-shop stop.seconds=30 out=runs/monday
  islands solve mk10.fjs 'objectives=[makespan]' runtime=threads
  islands solve a.fjs b.fjs seed=1,2,3 scale.islands=2,4 -m
"""
_RESUME_HELP = """\
A new stop.generations, stop.seconds, stop.stall or stop.evaluations replaces a run's
limits, and counts from its beginning. The runtime may change too. A file of the run
that you have changed is replaced only with overwrite=true.

Of a sweep, finished jobs are left untouched, those that were cut off go on, and the
rest are run. Only its runtime may change.

examples:
  islands resume runs/monday stop.seconds=600
  islands resume runs/night
"""
_QUOTE_HELP = """\
The date holds nine times in ten. No other order's promise passes the later of its due
date and its earlier promise, or the date in its column promised. Sooner dates are
listed with the promises that they would break.

The settings out, overwrite, progress, now, findings, baseline, scenario, seed,
stop.generations, stop.seconds, model., read. and columns. are as for solve. The last
three are RUN's unless you give them. A run with constraints needs them again, as
constraints=[...].

example:
  islands quote runs/monday my-shop progress=clockings.csv out=runs/quote
"""
_SIMULATE_HELP = """\
Orders come, and times, findings and breakdowns are drawn. Each run is played with a new
plan every morning, and under six dispatching rules, with the same luck.

settings (the default comes first):
  days=20 runs=30        so many working days, so many times
  model.arrivals=N       new orders a working day; measured from the column ordered
  stop.generations=20    of each morning's search, or stop.seconds
  scale.islands=1        in that search
  objectives=[expected_tardiness]
  runtime=               ray or cluster, on which runs go side by side; threads
The settings out, overwrite, seed, progress, now, findings, scenario, model., read. and
columns. are as for solve. It writes simulation.csv and simulation.html.

example:
  islands simulate my-shop days=15 runs=10 model.arrivals=4 out=runs/weeks
"""
_COMPARE_HELP = """\
A FRONT.csv is another optimiser's: a column for each objective, and perhaps the
columns optimiser, shop and seed. Without them a file is one run, named by the file.

It writes runs.csv, compare.csv, tests.csv, compare.txt, compare.tex and three pictures.
Runs with a scenario are set against their base, also in scenarios.csv.

example:
  islands compare runs/night nsga2.csv --reference best-known.csv --out table
"""
_READ_HELP = """\
An operations table has the columns job, operation, machine and time, or optimistic,
likely and pessimistic for the time; or else a column of times for each machine.
A machines table may give machine, group, power, idle_power, cost_rate and capacity.
A column after lets branches of a job overlap, and capacity may be a number or unlimited.
A working shop adds tables of jobs, setups, downtime, shifts and holidays.
A table of operators gives operator, machines and cost_rate; shifts, downtime and operations
may then have a column operator. The columns choice, route and cost give alternatives.
The column tools names what an operation holds, and a table of tools gives tool and count.
The column wait after keeps the next steps waiting, as for curing.
A machine may have a batch size, and operations a size and a recipe. Operators with the same
post relieve each other. Operations may also have attended, earliest start, fixed start,
max wait and odds; and machines an mtbf and a repair time.
check also says which engines the search will use, for objectives=[...] if that is given.
Orders (job, part, quantity, due, priority, status, promised) may go with routings, which are
operations by part, with a setup and a time per piece.
For a workbook to fill in: islands convert my-shop.xlsx, with --orders for that form.

settings, for solve and convert too:
  columns.job=Auftrag    your header for a field that is not recognised
  read.encoding=gbk      of text files, where the guess is wrong
  read.decimal=comma     or point, where the numbers do not settle it
  read.start=2026-03-02  the date, and perhaps time, at which the plan starts
  read.time_zone=Europe/Berlin  by whose clocks the shop works
  read.dates=dmy         or mdy, for dates such as 03/04/2026
  read.times=per_piece   or total, for a time beside a quantity
  read.priority=low_first  or high_first: which numbers are urgent
  read.spread=[A,C]      a guess: each certain time t stands for (A t, t, C t);
                         `islands learn` measures the spread instead
  read.ignore=Bin,Old    headers, sheets and files to leave aside
  read.open_status=A,B   your words for work that is to be done;
  read.closed_status=C   and for work that is not
  read.strict=true       each warning is an error
  scenario=lathe.csv     tables to lay over the shop's
"""
_LEARN_HELP = """\
LOG is a table, a workbook, a folder of such, or XES. It has a row for each clocking, with
job, step, machine, start and end, and perhaps part, quantity and operator.
The settings columns. and read. are as for `islands check`.

example:
  islands learn clockings.csv my-shop
"""
_PICK_HELP = """\
Without a choice, the recommended schedule. Besides objectives, p50 and p90 can be named.

examples:
  --pick 12
  --weights makespan=2,cost=1
  --limits makespan=80 --least energy
"""


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["-sc"]:  # This is how Hydra's shell completion calls us.
        words.insert(0, "solve")
    arguments, rest = parser.parse_known_args(words)
    # argparse takes the words on only one side of an option. Those of `solve` are all Hydra's.
    unknown = "words" not in arguments or any(word.startswith("-") for word in rest)
    if rest and unknown and arguments.command != "solve":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    arguments.words = [*getattr(arguments, "words", ()), *rest]
    return arguments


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
    solve.usage = "islands solve [SHOP ...] [key=value ...] [-m] [Hydra's options]"

    resume = command("resume", "go on from a run's checkpoint, or finish a sweep", _RESUME_HELP)
    resume.add_argument("run", type=Path, metavar="RUN_OR_SWEEP")
    resume.add_argument("words", nargs="*", metavar="key=value")

    quote = command("quote", "find the earliest date to promise a new order for", _QUOTE_HELP)
    quote.add_argument("run", type=Path, metavar="RUN", help="the plan in force")
    quote.add_argument("shop", type=Path, metavar="SHOP", help="today's shop, with the new orders")
    quote.add_argument("words", nargs="*", metavar="key=value")

    simulate = command(
        "simulate", "play a plant for weeks, beside a foreman's rules", _SIMULATE_HELP
    )
    simulate.add_argument("shop", type=Path, metavar="SHOP")
    simulate.add_argument("words", nargs="*", metavar="key=value")

    status = command("status", "say where a run or a sweep stands")
    status.add_argument("run", type=Path, metavar="RUN_OR_SWEEP")
    status.add_argument("--json", action="store_true", help="for programs")

    compare = command("compare", "tabulate, test and plot the quality of runs", _COMPARE_HELP)
    compare.add_argument("words", nargs="+", metavar="RUN", help="a run, a sweep or a FRONT.csv")
    compare.add_argument("--out", type=Path, help="a folder for the tables and pictures")
    compare.add_argument(
        "--reference",
        type=Path,
        metavar="FRONT.csv",
        help="the front to measure against; by default the best of all",
    )
    compare.add_argument(
        "--ref-point", metavar="N,N,...", help="for the hypervolume, in the objectives' own units"
    )
    compare.add_argument(
        "--best-known", type=Path, metavar="BEST.csv", help="with the columns shop and best_known"
    )
    compare.add_argument(
        "--target", type=float, default=1, metavar="PERCENT", help="above the best known value (1)"
    )

    report = command("report", "explain a run's choices and write report.html", _PICK_HELP)
    export = command("export", "write one schedule of a run", _PICK_HELP)
    for picking in (report, export):
        picking.add_argument("run", type=Path, metavar="RUN")
        picking.add_argument("--pick", type=int, metavar="ID", help="as in front.csv")
        for option, meaning in (
            ("--weights", "how much each counts"),
            ("--limits", "the most allowed"),
        ):
            picking.add_argument(
                option, action="append", default=[], metavar="NAME=N,...", help=meaning
            )
        picking.add_argument("--least", metavar="NAME", help="within the limits, the least of this")
    report.add_argument("--against", type=int, metavar="ID", help="compare with this schedule")
    export.add_argument("out", type=Path, metavar="OUT", help=".csv, .xlsx, .png or .svg")

    check = command("check", "read a shop, validate it and summarise it", _READ_HELP)
    check.add_argument("shop", type=Path, metavar="SHOP")
    check.add_argument("words", nargs="*", metavar="key=value")

    convert = command(
        "convert", "write a shop as a folder of tables, .xlsx, .json or .fjs", _READ_HELP
    )
    convert.usage = "islands convert [SHOP] OUT [key=value ...] [--orders] [--lossy] [--overwrite]"
    convert.add_argument("words", nargs="+", metavar="OUT", help=argparse.SUPPRESS)
    convert.add_argument("--orders", action="store_true", help="a template of orders and routings")
    convert.add_argument("--lossy", action="store_true", help="drop what .fjs cannot hold")

    learn = command("learn", "write routings and operators from a log of clockings", _LEARN_HELP)
    learn.add_argument("log", type=Path, metavar="LOG")
    learn.add_argument("out", type=Path, metavar="OUT", help="a folder or .xlsx")
    learn.add_argument("words", nargs="*", metavar="key=value")

    review = command("review", "set a plan against what happened, and write review.html")
    review.add_argument("run", type=Path, metavar="RUN")
    review.add_argument("progress", type=Path, metavar="PROGRESS", help="as for progress= of solve")
    review.add_argument("words", nargs="*", metavar="key=value", help="now=, columns. and read.")
    review.add_argument("--pick", type=int, metavar="ID", help="the schedule that was followed")

    generate = command("generate", "make up a remanufacturing shop")
    generate.add_argument("out", type=Path, metavar="OUT", help="a folder, .xlsx, .json or .fjs")
    generate.add_argument("--jobs", type=int, default=30, help="of about ten operations (30)")
    generate.add_argument("--machines", type=int, default=15, help="(15)")
    generate.add_argument("--seed", type=int, default=1, help="(1)")

    generate.add_argument(
        "--working", action="store_true", help="add releases, due dates and setups"
    )
    generate.add_argument(
        "--branches", action="store_true", help="make overhauls, whose parts go side by side"
    )
    generate.add_argument("--operators", type=int, metavar="N", help="add so many people")
    generate.add_argument(
        "--routes", action="store_true", help="let each job repair or replace a part"
    )
    generate.add_argument(
        "--plant", action="store_true", help="add shifts, posts, batches, waits, tools and pins"
    )
    for flag, text in (
        ("--crews", "let some steps take several people, certificates and slings"),
        ("--stock", "add parts to buy, and a pool of rotables"),
        ("--lots", "add transfers and piece odds"),
    ):
        generate.add_argument(flag, action="store_true", help=text)
    generate.add_argument("--crisp", action="store_true", help="keep only the likely times")

    for writing in (export, convert, learn, generate):
        writing.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    for writing in (compare, report, review):
        writing.add_argument(
            "--overwrite",
            action="store_true",
            help="replace files that are yours, or that you changed",
        )
    return parser
