"""The Python entry points. They import late, so that `import islands` does not wait for Numba."""

import os
from collections.abc import Callable, Iterable
from dataclasses import asdict
from datetime import datetime
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from islands.formats.read import Reader
from islands.runs.generation import Callback
from islands.runs.inheritance import model_in_words, read_alike
from islands.runs.loading import load_result
from islands.runs.result import Result
from islands.search.settings import OwnSearch, Scale, Stop, default_scale, named_search
from islands.shop.errors import InputError, warn_all
from islands.shop.model.functions import Function, Objective, functions_among
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop


def solve(
    shop: Shop,
    stop: Stop | None = None,
    *,
    objectives: Iterable[str | Objective] | None = None,
    constraints: Iterable[Function] = (),
    model: Model | None = None,
    search: str | Callable[..., Any] = "hybrid",
    scale: Scale | None = None,
    seed: int = 1,
    search_elites: int | None = None,
    archive_size: int = 100,
    archive_lag: int = 0,
    runtime: str = "threads",
    progress: str | os.PathLike[str] | Any = None,
    now: float | str | datetime | None = None,
    findings: str | os.PathLike[str] | Any = None,
    warm_start: Result | str | os.PathLike[str] | Any = None,
    baseline: int | None = None,
    callback: Callback | None = None,
    display: bool = False,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    pictures: bool = True,
) -> Result:
    """Search for the schedules that best trade the objectives against each other.

    Ctrl-C ends the search after the current generation, and the front so far is returned.

    Parameters
    ----------
    shop
        The shop to schedule.
    stop
        When to end; by default after 200 generations.
    objectives
        Any of ``makespan``, ``load_balance``, ``cost``, ``energy``, ``total_workload``,
        ``max_workload``, ``tardiness``, ``expected_tardiness``, ``late_jobs``,
        ``weighted_flow_time`` and ``changes``, or an `Objective` of your own. By default the first
        four, or for a shop without rates the makespan and the two workloads. If any job is
        due, also ``expected_tardiness``, or ``tardiness`` where nothing is uncertain.
    constraints
        Functions of a `Plan`. Each gives how far it is broken, and 0 or less when it is kept.
    model
        By default that of the `warm_start` run, or else ``Model()``.
    search
        ``"hybrid"``; or the paper's own ``"paper"``, ``"paper_single"`` and ``"paper_ga"``. Or
        your own: a function of a `SearchProblem`, a population, elites and a random generator,
        which returns the next population as `Schedules`.
    scale
        By default four islands of ten fish, and for the paper's searches five of 40.
    seed
        The same seed and number of generations give the same schedules, on any runtime.
    search_elites
        How many of the archive's schedules each island is sent in a generation.
    archive_size
        The most schedules to return.
    archive_lag
        The generations by which islands may run ahead of the archive.
    runtime
        ``"threads"``, or ``"ray"``. That uses a Ray which is already initialised and leaves it
        running, or else starts one on this machine and stops it again. ``"cluster"`` joins the
        cluster that ``RAY_ADDRESS`` names.
    progress
        To plan again: a file, rows or a data frame of job, operation, machine, start and end.
    now
        No open work starts before this. By default the latest time in `progress`.
    findings
        What inspection found: a file, rows or a data frame of order, choice and route, or of order,
        operation and needed.
    warm_start
        An earlier result, or its folder. Its front seeds the search, and its spread holds for a
        shop that was read without one. Or one schedule: a file, rows or a data frame in the form
        of ``schedule.csv``, a `Solution`, a `Timetable`, or a sequence and an assignment.
    baseline
        The id of the schedule in `warm_start` that ``changes`` counts against; by default the
        recommended one.
    callback
        Called with a `Generation` after each one. If it returns true, the run ends there.
    display
        Whether to show the run's progress, in a terminal or a notebook.
    out
        A new or empty folder for all that the command writes: the checkpoint that `resume` goes on
        from, TensorBoard's events and the result's files. By default nothing is written.
    overwrite
        Whether an earlier run in `out` may be replaced.
    pictures
        Whether `out` gets the pictures and the page.

    Raises
    ------
    InputError
        If a setting is impossible, or no schedule is found that keeps the constraints.
    RunError
        If the runtime fails for good, or a function of yours raises or gives NaN. Its ``result``
        holds the front so far.

    Examples
    --------
    >>> from islands import Job, Shop
    >>> shop = Shop([Job("Pump", [{"Lathe": 4, "Mill": 5}]), Job("Axle", [{"Lathe": (2, 3, 6)}])])
    >>> solve(shop, Stop(generations=5), objectives=["makespan"]).recommended.values
    {'makespan': 5.0}
    """
    from islands.report.text.console import new_console
    from islands.runs.earlier import earlier_of, run_of
    from islands.runs.launch import Caller, begin_run
    from islands.runs.replan import News, as_it_stands

    tuning = {} if search_elites is None else {"elites": search_elites}
    own = {"function": search} if callable(search) else {}
    method = OwnSearch("", "", **tuning) if callable(search) else named_search(search, **tuning)  # type: ignore[arg-type]
    stop, scale = stop or Stop(), scale or default_scale(method)
    check_kinds((shop, Shop), (stop, Stop), (model or Model(), Model), (scale, Scale))
    known, run = shop.warnings, run_of(warm_start)
    if run:
        shop, remarks = read_alike(shop, run._asked)
        warn_all([*remarks, *(() if model else model_in_words(run._asked))])
    model, reader = model or (run.model if run else Model()), Reader.for_progress(shop._reading)
    earlier = earlier_of(run or warm_start, shop, reader)
    shop = as_it_stands(shop, reader, News(progress, now, findings), earlier, baseline)
    reader.announce([doubt for doubt in shop.warnings if doubt not in known])
    config = {
        "shop": None,
        "objectives": objectives,
        "constraints": constraints,
        "model": asdict(model),
        "stop": asdict(stop),
        "archive": {"size": archive_size, "lag": archive_lag},
        "seed": seed,
        "warm_start": warm_start
        if isinstance(warm_start, str | os.PathLike | None)
        else "in memory",
        "baseline": baseline,
        "out": out,
        "overwrite": overwrite,
        "pictures": pictures,
        "scale": asdict(scale),
        "search": asdict(method) | own,
        "runtime": {"name": runtime},
    }
    result = begin_run(shop, _plain(config), earlier, Caller(new_console(display), callback))
    reader.announce(result._doubts)
    return result


def resume(
    folder: str | os.PathLike[str],
    stop: Stop | None = None,
    *,
    objectives: Iterable[str | Objective] = (),
    constraints: Iterable[Function] = (),
    search: Callable[..., Any] | None = None,
    runtime: str = "threads",
    callback: Callback | None = None,
    display: bool = False,
    overwrite: bool = False,
) -> Result:
    """Go on from the checkpoint in a run's folder, and end with the schedules of an unbroken run.

    Parameters
    ----------
    folder
        The `out` of `solve` or of the command. Its files are brought up to date.
    stop
        Replaces the run's limits, and counts from its beginning.
    objectives, constraints, search
        The run's functions of your own, with the same arguments. It has stored no code.
    runtime, callback, display
        As for `solve`.
    overwrite
        Whether files of the run that you have changed may be replaced.

    Raises
    ------
    InputError
        If the folder holds no whole checkpoint, or a file of yours would be replaced.
    """
    from islands.report.text.console import new_console
    from islands.runs.launch import Caller, resume_run

    check_kinds((stop or Stop(), Stop))
    changes = _plain({"runtime": {"name": runtime}} | ({"stop": asdict(stop)} if stop else {}))
    caller = Caller(new_console(display), callback)
    result = resume_run(
        Path(folder),
        lambda _: changes,
        caller,
        functions_among(objectives, constraints, search),
        overwrite,
    )
    Reader().announce(result._doubts)
    return result


def quote(
    run: Result | str | os.PathLike[str],
    shop: Shop,
    stop: Stop | None = None,
    *,
    progress: str | os.PathLike[str] | Any = None,
    now: float | str | datetime | None = None,
    findings: str | os.PathLike[str] | Any = None,
    baseline: int | None = None,
    seed: int = 1,
    constraints: Iterable[Function] | None = None,
) -> Result:
    """Find the earliest dates that can be promised for the jobs of `shop` that `run` lacks.

    No other job's promise may pass the later of its due date and the date that it was `promised`
    for, which by default is its promise in `run`.

    Parameters
    ----------
    run
        The plan in force, or its folder.
    shop
        Today's shop.
    stop
        By default a few seconds' worth of generations.
    progress, now, findings, baseline, seed
        As for `solve`. The model and the spread are the run's.
    constraints
        By default the run's. One that was read from its folder needs them given again, or ``()``.

    Returns
    -------
    result
        Its recommended schedule has those dates. The others have sooner ones, and
        `Result.quotes` says whose promises they break. It can be the next `warm_start`.

    Examples
    --------
    >>> from islands import Job, Shop
    >>> old, new = Job("Pump", [{"Lathe": 4}], due=9), Job("Axle", [{"Lathe": 3}])
    >>> quote(solve(Shop([old]), Stop(1)), Shop([old, new])).recommended.promises
    {'Pump': 7.0, 'Axle': 3.0}
    """
    from islands.runs.quote import QuoteRequest, quoted
    from islands.runs.replan import News

    run = load_result(run) if isinstance(run, str | os.PathLike) else run
    check_kinds((run, Result), (shop, Shop), (stop or Stop(), Stop))
    shop, remarks = read_alike(shop, run._asked)
    warn_all(remarks)
    reader, request = (
        Reader.for_progress(shop._reading),
        QuoteRequest(stop or Stop(), run.model, seed, baseline, constraints),
    )
    result = quoted(run, shop, request, reader, News(progress, now, findings))
    reader.announce(result._doubts)
    return result


def check_kinds(*pairs: tuple[object, type]) -> None:
    for value, kind in pairs:
        if not isinstance(value, kind):
            name = kind.__name__
            raise InputError(f"{name.lower()}: expected an islands.{name}, got {value!r}")


def _plain(value: Any) -> Any:
    """Without tuples, paths and NumPy's numbers, which a stored config cannot hold."""
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, os.PathLike | str):
        return str(os.fspath(value))
    return list(map(_plain, value)) if isinstance(value, tuple | list) else value
