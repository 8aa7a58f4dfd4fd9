"""Compiling a search's kernels, or loading them, before the clock starts."""

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from islands.kernels.construct.ordering import by_priority
from islands.kernels.core.arrays import PackedShop, School, fish_at, take
from islands.kernels.core.layout import Layout
from islands.kernels.core.packing import pack
from islands.kernels.jit import cache_folder
from islands.kernels.local.candidates import new_candidates
from islands.kernels.pareto import non_dominated
from islands.kernels.random import new_stream
from islands.kernels.timetable import times_of
from islands.kernels.variation import diversity
from islands.kernels.volume import most_voluminous
from islands.search.archive import Archive
from islands.search.distance import centre_of
from islands.search.engines.annealing import Annealing
from islands.search.engines.engine import Engine, Turn
from islands.search.engines.functions import FunctionAnnealing
from islands.search.engines.replaying import ReplayAnnealing
from islands.search.goal import goal_of
from islands.search.judge import Judge
from islands.search.kinds import island_kind, new_island
from islands.search.plan import ENGINES
from islands.search.risk import outlook
from islands.search.settings import HybridSearch, Scale, Settings
from islands.search.starts import priced_start
from islands.search.survey import Survey
from islands.shop.copies import remade
from islands.shop.functions import NO_FUNCTIONS
from islands.shop.generate import generate_shop
from islands.shop.model import Model
from islands.shop.objectives import choose_objectives
from islands.shop.shop import Shop

_TOY = generate_shop(jobs=2, machines=3, seed=0)
_loaded: set[Path] = set()


def needs_compiling(settings: Settings) -> bool:
    return not _receipt(settings).exists()


def warm_up(settings: Settings, shop: PackedShop | None = None) -> None:
    """Have the kernels ready in this process."""
    is_hybrid = isinstance(settings.search, HybridSearch)
    _load(
        _receipt(settings),
        partial(_rehearse, settings),
        _compile_in_two_processes if is_hybrid else None,
    )
    if shop and len(shop.side.pin):
        _load(cache_folder() / "side rules.compiled", _rehearse_side_rules)
    if settings.judge:
        _load(cache_folder() / "functions.compiled", _rehearse_functions)


def _load(
    receipt: Path, rehearse: Callable[[], None], compile_faster: Callable[[], None] | None = None
) -> None:
    """Of all the processes that share a cache, only one compiles."""
    if receipt in _loaded:
        return
    if not receipt.exists():
        with FileLock(cache_folder() / "compiling.lock"):
            if not receipt.exists():
                with _collecting_seldom():
                    if compile_faster:
                        compile_faster()
                    rehearse()
                receipt.touch()
    rehearse()
    _loaded.add(receipt)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Numba makes so many objects that looking for garbage would take a seventh of its time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _compile_in_two_processes() -> None:
    """Annealing takes a third of the time, so a helper does that. If it fails, we do it later."""
    code = f"import {__name__} as warmup; warmup._compile_annealing()"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with (
        suppress(OSError),
        subprocess.Popen([sys.executable, "-Pc", code], env=environment, **quiet) as helper,
    ):
        try:
            _rehearse_all_but_annealing()
        except BaseException:
            helper.kill()
            raise


def _compile_annealing() -> None:
    with _collecting_seldom():
        _rehearse_annealing()


def _rehearse_engines(*kinds: type[Engine], toy: Shop = _TOY) -> tuple[PackedShop, School]:
    shop = pack(Layout(toy), Model(), ["makespan"])
    survey, rng, stream = Survey(shop), np.random.default_rng(0), new_stream(0)
    goal = goal_of(survey, np.ones(1))
    school = priced_start(survey, goal, rng, stream)
    for kind in kinds:
        kind(survey).improve(
            school, goal, 1, Turn(rng, stream, new_candidates(shop, school.values, 1))
        )
    return shop, school


def _rehearse_annealing() -> None:
    _rehearse_engines(Annealing)


def _rehearse_all_but_annealing() -> None:
    shop, school = _rehearse_engines(
        *(kind for kind in ENGINES if kind not in (Annealing, ReplayAnnealing))
    )
    fish, rng = fish_at(school, 0), np.random.default_rng(0)
    centre_of(shop, fish, fish, fish, rng)
    most_voluminous(np.eye(3), 2)
    non_dominated(school.values)
    diversity(shop, school)
    _rehearse_reporting(shop, school)


def _rehearse_reporting(shop: PackedShop, school: School) -> None:
    by_priority(shop, np.zeros(shop.operations))
    times_of(shop, school, 0)
    outlook(shop, school, 1)


def _rehearse_side_rules() -> None:
    machines = [replace(machine, batch_size=2) for machine in _TOY.machines]
    _rehearse_reporting(*_rehearse_engines(ReplayAnnealing, toy=remade(_TOY, machines=machines)))


def _rehearse_functions() -> None:
    shop, school = _rehearse_engines()
    layout, stream = Layout(_TOY), new_stream(0)
    judge = Judge(NO_FUNCTIONS, (), layout, Model())
    turn = Turn(np.random.default_rng(0), stream, new_candidates(shop, school.values, 1))
    FunctionAnnealing(shop, judge).improve(school, np.ones(1), 1, turn)


def _receipt(settings: Settings) -> Path:
    return cache_folder() / f"{island_kind(settings).__name__}.compiled"


def _rehearse(settings: Settings) -> None:
    """Search a toy shop, far enough to call every kernel."""
    layout, kind = Layout(_TOY), type(settings.search)
    search = HybridSearch(effort=0.01) if kind is HybridSearch else kind()
    toy = Settings(
        choose_objectives(layout.shop, None), search=search, scale=Scale(1, 8), archive_size=4
    )
    shop = pack(layout, toy.model, toy.objectives)
    island, archive = new_island(shop, toy, 0), Archive(shop, toy)
    for generation in range(2):
        archive.merge([island.step(generation, archive.migrations(generation)[0])])
    if kind is HybridSearch:  # Its turns are random, and may have missed a kernel.
        _rehearse_annealing()
        _rehearse_all_but_annealing()
    else:
        _rehearse_reporting(shop, take(archive.school, np.array([0])))
