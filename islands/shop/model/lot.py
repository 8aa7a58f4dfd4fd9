"""What an operation's time is made of: a setup, and the work on so many pieces."""

import math
from functools import lru_cache
from typing import NamedTuple

from islands.shop.time.fuzzy import Triangle

MOST_PIECES = 1_000_000  # Of a lot with piece odds.
_NO_TIME = Triangle(0.0, 0.0, 0.0)


class Lot(NamedTuple):
    pieces: float
    setup: Triangle = _NO_TIME
    batch: float = 0.0  # Pieces that take as long as one; or 0, if the time grows with each.
    lost: float = 0.0  # Pieces that were ordered too, and scrapped at an earlier step.
    cost: float = 0.0  # The part of the fixed cost that grows with the pieces.

    def runs(self, pieces: float) -> float:
        return math.ceil(round(pieces / self.batch, 9)) if self.batch else pieces

    def work_on(self, time: Triangle, pieces: float) -> Triangle:
        """Of the whole time, what so many of its pieces take once it is set up."""
        share = self.runs(min(pieces, self.pieces)) / (self.runs(self.pieces) or 1)
        parts = zip(time, self.setup, strict=True)
        return Triangle(
            *sorted(round(max(0.0, whole - setup) * share, 6) for whole, setup in parts)
        )

    def time_for(self, time: Triangle, pieces: float) -> Triangle:
        """The same with the setup, which no pieces at all can do without."""
        parts = zip(self.work_on(time, pieces), self.setup, strict=True)
        return Triangle(*(round(work + setup * bool(pieces), 9) for work, setup in parts))

    def time_left(self, time: Triangle, done: float) -> Triangle:
        """Of the whole time, once it is set up and so many pieces are done."""
        return self.work_on(time, max(0.0, self.pieces - done))

    def after_loss(self, time: Triangle, share: float) -> tuple[Triangle, "Lot"]:
        """The whole time and the lot, once that share of the pieces ordered is lost."""
        lost = round(share * (self.pieces + self.lost), 9)
        left = self._replace(pieces=self.pieces + self.lost - lost, lost=lost)
        return self.time_for(time, left.pieces), left


@lru_cache(1024)
def binomial(pieces: int, odds: float, least: int) -> dict[int, float]:
    """The chance of each count, given that it is at least so many. Far tails are left out."""
    if odds == 1 or pieces <= least:
        return {pieces: 1.0}
    mean = pieces * odds
    reach = 8 * math.sqrt(mean * (1 - odds)) + 30
    counts = range(max(least, int(mean - reach)), min(pieces, int(mean + reach)) + 1)
    logs = [
        n * math.log(odds / (1 - odds)) - math.lgamma(n + 1) - math.lgamma(pieces - n + 1)
        for n in counts
    ]
    weights = [math.exp(each - top) for top in [max(logs)] for each in logs]
    total = math.fsum(weights)
    return {n: weight / total for n, weight in zip(counts, weights, strict=True)}
