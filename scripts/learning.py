"""How well a log's orders foretell others, beside a power law; and how long a long log takes."""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from islands import learn
from islands.formats.read import Reader
from islands.learning.history import history_of
from islands.learning.lessons import fitted
from islands.learning.log import Floats, Visits
from islands.learning.times import quantile_of
from scripts.bench.trial import markdown

_SHARES, _SPLITS, _ROWS = np.array([0.5, 0.9]), 20, 1_000_000


def power_law(seen: Visits, unseen: Visits, steps: int) -> Floats:
    """A factor for each step and one exponent, by least squares, with the residuals' quantiles."""

    def terms(visits: Visits) -> Floats:
        return np.column_stack([np.eye(steps)[visits.step], np.log(np.maximum(1, visits.quantity))])

    seen = seen.where(seen.time > 0)
    fit = np.linalg.lstsq(terms(seen), np.log(seen.time), rcond=None)[0]
    rests = np.quantile(np.log(seen.time) - terms(seen) @ fit, _SHARES)
    return np.exp(terms(unseen) @ fit + rests[:, None])


def _figures(times: Floats, foretold: Floats) -> list[float]:
    error, shares = times - foretold, _SHARES[:, None]
    return [np.mean(error[1] <= 0), *np.maximum(shares * error, (shares - 1) * error).mean(axis=1)]


def held_out(path: Path) -> str:
    """A third of the orders, at random."""
    log = Reader().read_log(path)
    history = history_of(log)
    visits, steps = history.visits, len(history.log.names.steps)
    ours, peer, covered = [], [], []
    for rng in map(np.random.default_rng, range(_SPLITS)):
        is_seen = rng.permutation(len(log.part))[visits.order] % 3 > 0
        seen, unseen = visits.where(is_seen), visits.where(~is_seen & ~np.isnan(visits.time))
        times = fitted(seen, steps)[1]
        is_learnt = np.isin(unseen.part * steps + unseen.step, times.keys)
        covered.append([is_learnt[np.isin(unseen.part, seen.part)].mean(), is_learnt.mean()])
        unseen = unseen.where(is_learnt)
        quantiles = np.array([quantile_of(times.triangles(unseen), share) for share in _SHARES])
        ours.append(_figures(unseen.time, quantiles))
        peer.append(_figures(unseen.time, power_law(seen, unseen, steps)))
    rows = [
        [name, f"{within:.1%}", f"{middle:.1f}", f"{high:.1f}"]
        for name, (within, middle, high) in zip(
            ("islands", "a power law"), np.mean([ours, peer], axis=1), strict=True
        )
    ]
    known, every = np.mean(covered, axis=0)
    return (
        markdown(["times by", "within P90", f"pinball loss at P50 ({log.unit})", "at P90"], rows)
        + f"In the routing: {known:.1%} of known parts' steps, and {every:.1%} of all."
    )


def at_length(path: Path) -> str:
    """The log again and again, under other names. Its first column must name the order."""
    header, *rows = path.read_text().splitlines(keepends=True)
    with TemporaryDirectory() as folder:
        copies = (f"{n // len(rows)}-{rows[n % len(rows)]}" for n in range(_ROWS))
        (long := Path(folder, "log.csv")).write_text(header + "".join(copies))
        began = time.perf_counter()
        learn(long, Path(folder, "shop"))
        return f"{_ROWS:,} rows take {time.perf_counter() - began:.0f} s."


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    for part in (held_out, at_length):
        print(part(parser.parse_args().log), flush=True)
