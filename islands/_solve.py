"""The Python entry point."""

import os
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from islands._result import Result
from islands.formats.read import Reader
from islands.search.settings import Scale, Settings, Stop, default_scale, named_search
from islands.shop.errors import InputError
from islands.shop.model import Model, choose_objectives
from islands.shop.shop import Shop


def solve(
    shop: Shop,
    stop: Stop | None = None,
    *,
    objectives: Iterable[str] | None = None,
    model: Model | None = None,
    search: str = "hybrid",
    scale: Scale | None = None,
    seed: int = 1,
    archive_size: int = 100,
    runtime: str = "threads",
    progress: str | os.PathLike[str] | Any = None,
    now: float | str | datetime | None = None,
    warm_start: Result | str | os.PathLike[str] | None = None,
    baseline: int | None = None,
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
        ``max_workload``, ``tardiness`` and ``changes``. By default the first four, or for a shop
        without rates the makespan and the two workloads; and tardiness if any job is due.
    model
        By default ``Model()``.
    search
        ``"hybrid"``; or the paper's own ``"paper"``, ``"paper_single"`` and ``"paper_ga"``.
    scale
        By default four islands of ten fish, and for the paper's searches five of 40.
    seed
        The same seed and number of generations give the same schedules, on any runtime.
    archive_size
        The most schedules to return.
    runtime
        ``"threads"``, or ``"ray"``. That uses a Ray which is already initialised and leaves it
        running, or else starts one on this machine and stops it again. ``"cluster"`` joins the
        cluster that ``RAY_ADDRESS`` names.
    progress
        To plan again: a file, rows or a data frame of job, operation, machine, start and end.
    now
        No open work starts before this. By default the latest time in `progress`.
    warm_start
        An earlier result, or its folder. Its front seeds the search.
    baseline
        The id of the schedule in `warm_start` that ``changes`` counts against; by default the
        recommended one.

    Raises
    ------
    InputError
        If a setting is impossible.
    RunError
        If the runtime fails for good; its ``result`` holds the front so far.

    Examples
    --------
    >>> from islands import Job, Shop
    >>> shop = Shop([Job("Pump", [{"Lathe": 4, "Mill": 5}]), Job("Axle", [{"Lathe": (2, 3, 6)}])])
    >>> solve(shop, Stop(generations=5), objectives=["makespan"]).recommended.values
    {'makespan': 5.0}
    """
    # Imported late, so that `import islands` does not wait for Numba.
    from islands._replan import as_it_stands, earlier_result, first_bookmark
    from islands._run import run
    from islands.runtime.places import Runtime

    method = named_search(search)
    stop, model, scale = stop or Stop(), model or Model(), scale or default_scale(method)
    for value, kind in ((shop, Shop), (stop, Stop), (model, Model), (scale, Scale)):
        if not isinstance(value, kind):
            name = kind.__name__
            raise InputError(f"{name.lower()}: expected an islands.{name}, got {value!r}")
    earlier = earlier_result(warm_start)
    shop = as_it_stands(shop, Reader(), progress, now, earlier, baseline)
    chosen = choose_objectives(shop, objectives)
    settings = Settings(chosen, model, method, scale, seed, archive_size)
    return run(
        shop, settings, stop, Runtime(runtime), start=first_bookmark(shop, settings, earlier)
    )
