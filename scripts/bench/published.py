"""Public shops, beside their best known values and CP-SAT."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from islands import read_shop
from islands.search.settings import Settings
from scripts.bench.bench import Bench, Rows, least, shown
from scripts.bench.trial import run_islands


class Collection(NamedTuple):
    name: str
    table: str  # With the columns shop and best_known. Shops are named from its folder.
    objective: str
    seconds: float
    prefix: str = ""  # Of the shops that belong to it.
    ending: str = ""
    has_peer: bool = True


class _Outcome(NamedTuple):
    shop: str
    operations: int
    known: float
    early: float  # Ours, after a tenth of the time.
    ours: float
    seconds: float  # Until we had it.
    theirs: float


def mean_gaps(*collections: Collection, bench: Bench) -> Rows:
    for each in collections:
        found = list(_outcomes(each, bench))
        known, early, ours, _, theirs = np.array([outcome[2:] for outcome in found]).T
        sizes = sorted(outcome.operations for outcome in found)
        yield {
            "shops": f"{each.name} ({len(found)})",
            "objective": each.objective,
            "operations": f"{sizes[0]:,} to {sizes[-1]:,}",
            "seconds": each.seconds,
            "islands": _gap(ours, known),
            "in a tenth of the time": _gap(early, known),
            "CP-SAT": _gap(theirs, known),
        }


def each_shop(collection: Collection, bench: Bench) -> Rows:
    for outcome in _outcomes(collection, bench):
        yield {
            "shop": Path(outcome.shop).stem,
            "operations": shown(outcome.operations),
            "best known": shown(outcome.known),
            "islands": shown(outcome.ours),
            "found after, s": f"{outcome.seconds:.1f}",
        } | ({"CP-SAT": shown(outcome.theirs)} if collection.has_peer else {})


def _outcomes(collection: Collection, bench: Bench) -> Iterator[_Outcome]:
    name, table, objective, seconds, prefix, ending, has_peer = collection
    for entry in bench.table(table):
        path = (bench.data / table).parent / (entry["shop"] + ending)
        if not (entry["shop"].startswith(prefix) and path.exists()):
            continue
        shop, bound = read_shop(path), float(entry.get("lower_bound", -1))
        ours = run_islands(shop, Settings((objective,)), bench.stop(seconds), bound)
        times, values = np.array([(t, f.min(initial=np.inf)) for t, f in ours.history]).T
        early = values[times <= max(times[0], seconds / 10)].min()
        theirs = least(bench.cpsat(shop, seconds, objective) if has_peer else None)
        figures = float(entry["best_known"]), early, least(ours), times[values.argmin()], theirs
        print(name, entry["shop"], *map(shown, figures), flush=True)
        yield _Outcome(entry["shop"], len(shop.operations), *figures)


def _gap(values: np.ndarray, known: np.ndarray) -> str:
    mean = float(np.mean(values / known - 1))
    return f"{mean:+.2%}" if np.isfinite(mean) else shown(mean)
