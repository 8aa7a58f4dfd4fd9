"""Times that are learnt from a real log, beside a power law."""

import numpy as np

from islands.formats.read import Reader
from islands.learning.history import history_of
from islands.learning.lessons import fitted
from islands.learning.log import Floats, Visits
from islands.learning.times import quantile_of
from scripts.bench.bench import Bench, Rows

_SHARES = np.array([0.5, 0.9])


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


def held_out(bench: Bench) -> Rows:
    """A third of the orders, at random."""
    log = Reader().read_log(bench.data / "history/production.csv")
    history, ours, peer = history_of(log), [], []
    visits, steps = history.visits, len(history.log.names.steps)
    for rng in map(np.random.default_rng, range(bench.count(20))):
        is_seen = rng.permutation(len(log.part))[visits.order] % 3 > 0
        seen, unseen = visits.where(is_seen), visits.where(~is_seen & ~np.isnan(visits.time))
        times = fitted(seen, steps)[1]
        unseen = unseen.where(np.isin(unseen.part * steps + unseen.step, times.keys))
        quantiles = np.array([quantile_of(times.triangles(unseen), share) for share in _SHARES])
        ours.append(_figures(unseen.time, quantiles))
        peer.append(_figures(unseen.time, power_law(seen, unseen, steps)))
    for name, figures in ("islands", ours), ("a power law", peer):
        within, middle, high = np.mean(figures, axis=0)
        yield {
            "times by": name,
            "steps within their P90": f"{within:.1%}",
            f"pinball loss at P50, {log.unit}": f"{middle:.1f}",
            "at P90": f"{high:.1f}",
        }
