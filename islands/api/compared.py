"""Gathering what is to be compared: runs by shop and settings, and other optimisers' fronts."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from operator import eq
from pathlib import Path
from typing import NamedTuple

import moocore
import numpy as np

from islands.formats.runs import folder as names
from islands.formats.runs.fronts import Fronts
from islands.formats.runs.stored_config import read_config
from islands.formats.runs.sweep import read_sweep, runs_in
from islands.formats.shop_json import shop_digest
from islands.report.comparison.scores import Entry, Floats, Problem
from islands.report.text.words import counted, some_of
from islands.result.record import SEARCH
from islands.runs.config import INCIDENTAL, Config, flattened
from islands.runs.loading import load_result
from islands.runs.status import FINISHED, status_of
from islands.shop.errors import InputError

Warn = Callable[[str], None]
_SEED_IN_NAME = re.compile(r"[-_., ]+(?:seed|run)?[-_=]?(\d+)$")


class _Found(NamedTuple):
    problem: Hashable
    shop: Path
    objectives: tuple[str, ...]
    settings: Config
    entry: Entry


def problems_in(paths: Sequence[Path], warn: Warn) -> list[Problem]:
    folders = {run.resolve(): run for path in paths for run in _usable_runs(path, warn)}
    found = list(map(_found, folders.values()))
    varied, problems = _telling_keys(found), dict[Hashable, Problem]()
    for each, name in zip(found, _names_of_problems(found), strict=True):
        words = (
            f"{key.removesuffix('.name')}={each.settings[key]}".removeprefix("search.arguments=")
            for key in varied
            if each.settings.get(key, "") != ""
        )
        problem = problems.setdefault(
            each.problem, Problem(name, each.objectives, path=str(each.shop))
        )
        problem.entries.append(each.entry._replace(settings=" ".join(words) or "islands"))
    _warn_of_gaps(list(problems.values()), warn)
    return list(problems.values())


def add_fronts(problems: Sequence[Problem], path: Path) -> None:
    fronts = Fronts(path)
    for key in fronts.runs:
        problem = _problem_for(problems, fronts, key.shop)
        name = re.sub(_as_word(problem), "", path.stem, flags=re.I) or path.absolute().parent.name
        if path.name == names.FRONT:
            name = path.absolute().parent.name
        seed = _SEED_IN_NAME.search(name)
        optimiser = (
            key.optimiser or name.removesuffix(seed[0] if seed else "").strip("-_., ") or path.stem
        )
        values = np.array(fronts.values(key, problem.objectives))
        efforts = np.array([fronts.efforts(key, name) for name in ("seconds", "evaluations")])
        entry = Entry(optimiser, key.seed or (seed[1] if seed else ""), str(path), values)
        problem.entries.append(_with_efforts(entry, efforts))


def _with_efforts(entry: Entry, efforts: Floats) -> Entry:
    """Each row says when it was found, or else when its run ended. Only the front counts."""
    order, totals = np.lexsort(efforts[::-1]), np.fmax.reduce(efforts, axis=1).tolist()
    best, nothing = np.minimum.accumulate(entry.front[order]), np.full(len(order), np.nan)
    seconds, evaluated = (None if math.isnan(total) else total for total in totals)
    return entry._replace(
        front=moocore.filter_dominated(entry.front),
        history=np.c_[nothing, efforts[0, order], nothing, best].tolist(),
        evaluations=efforts[1, order].tolist(),
        seconds=seconds,
        evaluated=evaluated,
    )


def set_best_known(problems: Sequence[Problem], path: Path, warn: Warn) -> None:
    """A shop takes the row whose name has most of the end of its path, without the ending."""
    table = Fronts(path)
    for problem in problems:
        own = _parts(problem.path)
        shared = {key: [*map(eq, own, _parts(key.shop)), False].index(False) for key in table.runs}
        keys = [key for key, count in shared.items() if count == max(1, *shared.values())]
        if keys[1:]:
            names = some_of([key.shop for key in keys], 5)
            raise InputError(f"{path}: expected one row for {problem.name}, got {names}")
        problem.best_known = table.best_known(keys[0], problem.objectives) if keys else {}
    if lacking := [problem.name for problem in problems if not problem.best_known]:
        warn(f"{path}: has no value for {some_of(lacking, 5)}; its column shop names each one")


def _parts(shop: str) -> list[str]:
    """From the last."""
    return [_stem(shop), *(part.casefold() for part in Path(shop).parts[-2::-1])]


def set_reference(problems: Sequence[Problem], path: Path, warn: Warn) -> None:
    fronts = Fronts(path)
    for key in fronts.runs:
        problem = _problem_for(problems, fronts, key.shop)
        known = [] if problem.reference is None else problem.reference.tolist()
        problem.reference = np.array(known + fronts.values(key, problem.objectives))
    if lacking := [problem.name for problem in problems if problem.reference is None]:
        warn(f"{path}: has no front for {some_of(lacking, 5)}, so the pooled one is used there")


def _usable_runs(path: Path, warn: Warn) -> Iterator[Path]:
    """A run that was cut short is no match for the finished ones of its sweep."""
    runs, plan = runs_in(path), read_sweep(path)
    states = {run: status_of(run).state for run in runs}
    usable = [run for run in runs if states[run] == FINISHED]
    if not (plan and usable):
        usable = [run for run in runs if (run / names.RESULT).exists()]
    if not usable:
        raise InputError(f"{path}: expected a finished run, or a folder of them")
    missing = [f"{run.name} ({states[run]})" for run in runs if run not in usable]
    missing += ["not begun"] * ((plan.total if plan else 0) - len(runs))
    if missing:
        remedy = f"; finish them with `islands resume {path}`" * bool(plan)
        warn(
            f"{path}: {len(missing)} of {len(missing) + len(usable)} runs are missing from the "
            f"comparison: {some_of(missing, 5)}{remedy}"
        )
    for run in usable:
        if states[run] != FINISHED:
            warn(f"{run}: has not finished, and is compared as it stands")
        yield run


def _found(folder: Path) -> _Found:
    result, path = load_result(folder), folder / names.CONFIG
    run = result.run
    settings: Config = {
        "search.name": run.search,
        "scale.islands": run.islands,
        "scale.fish": run.fish,
    }
    if path.exists():  # A result saved from Python has no config.
        settings = flattened(read_config(path))
    shop, record = Path(str(settings.get("shop") or folder.resolve())), result._asked
    if scenario := settings.pop("scenario", None):  # It is another shop, begun from the base plan.
        shop = Path(f"{shop.name} with {Path(scenario).name}")
        settings = {k: v for k, v in settings.items() if k not in ("warm_start", "baseline")}
    entry = Entry(
        "",
        str(run.seed),
        str(folder),
        result.values,
        run,
        result.history,
        result._evaluations,
        run.search_seconds,
        run.evaluations,
    )
    calls = frozenset(call for call in record.calls if call.kind != SEARCH)
    problem = shop_digest(result.shop), record.objectives, record.model, calls
    return _Found(problem, shop, result.objectives, settings, entry)


def _telling_keys(found: Sequence[_Found]) -> list[str]:
    """Those that differ, less those that follow from the search or from the shop."""

    def groups(*keys: str) -> int:
        return len({tuple(str(each.settings.get(key)) for key in keys) for each in found})

    keys = dict.fromkeys(key for each in found for key in each.settings)
    varied = [
        key for key in keys if len({str(e.settings[key]) for e in found if key in e.settings}) > 1
    ]
    implying = {"search": "search.name", "scale": "search.name", "objectives": "shop"}
    chosen = [key for key in varied if key == "search.name"]
    for key in varied:
        group = key.partition(".")[0]
        is_implied = group in implying and groups(implying[group], key) == groups(implying[group])
        if not is_implied and group not in ("shop", "seed", *INCIDENTAL):
            chosen.append(key)
    # A runtime tells runs apart if it was swept, and not if a sweep was resumed on another.
    for key in (key for key in varied if key.startswith("runtime.")):
        chosen += [key] * (groups("shop", "seed", *chosen, key) > groups("shop", "seed", *chosen))
    return chosen


def _names_of_problems(found: Sequence[_Found]) -> list[str]:
    """The shop's file, with a number if several problems have one of that name."""
    first = {each.problem: each.shop.name for each in reversed(found)}
    named, seen, counts = {}, Counter[str](), Counter(first.values())
    for problem in dict.fromkeys(each.problem for each in found):
        seen[name := first[problem]] += 1
        named[problem] = f"{name} ({seen[name]})" if counts[name] > 1 else name
    return [named[each.problem] for each in found]


def _warn_of_gaps(problems: Sequence[Problem], warn: Warn) -> None:
    seeds: dict[tuple[str, str], list[str]] = defaultdict(list)
    for problem in problems:
        for entry in problem.entries:
            seeds[problem.name, entry.settings].append(entry.seed)
    most = max(map(len, seeds.values()))
    every = dict.fromkeys(settings for _, settings in seeds)
    counts = {f"{p.name} {s}": len(seeds.get((p.name, s), ())) for p in problems for s in every}
    if short := [f"{name} has {count}" for name, count in counts.items() if count < most]:
        warn(f"some settings have {counted(most, 'run')}, but {some_of(short, 5)}")
    if twice := [" ".join(key) for key, own in seeds.items() if len(set(own)) < len(own)]:
        warn(
            f"{some_of(twice, 5)}: a seed comes twice, and the tests take those runs to be "
            "independent"
        )


def _problem_for(problems: Sequence[Problem], fronts: Fronts, shop: str) -> Problem:
    """By its column shop, or else by its path."""
    if not (fitting := [problem for problem in problems if fronts.has(problem.objectives)]):
        raise InputError(f"{fronts.path}: expected the columns {', '.join(problems[0].objectives)}")
    if shop:
        named = [p for p in fitting if p.name == shop] or [
            p for p in fitting if _stem(p.name) == _stem(shop)
        ]
    else:
        path = str(fronts.path).casefold()
        named = [p for p in fitting if re.search(_as_word(p), path)] if fitting[1:] else fitting
    if len(named) != 1:
        known, got = (
            some_of([problem.name for problem in fitting], 5),
            f", got {shop!r}" * bool(shop),
        )
        raise InputError(
            f"{fronts.path}: expected a column shop, or a file name, that says which of {known} "
            f"it is for{got}"
        )
    return named[0]


def _as_word(problem: Problem) -> str:
    return rf"(?<![a-z0-9]){re.escape(_stem(problem.name))}(?![a-z0-9])"


def _stem(name: str) -> str:
    return Path(name).stem.casefold()
