"""What an operation's time is made of: a setup, and the work on so many pieces."""

import math
from typing import NamedTuple

from islands.shop.time.fuzzy import Triangle


class Lot(NamedTuple):
    pieces: float
    setup: Triangle
    batch: float = 0.0  # Pieces that take as long as one; or 0, if the time grows with each.
    lost: float = 0.0  # Pieces that were ordered too, and scrapped at an earlier step.

    def runs(self, pieces: float) -> float:
        return math.ceil(round(pieces / self.batch, 9)) if self.batch else pieces

    def time_left(self, time: Triangle, done: float) -> Triangle:
        """Of the whole time, once it is set up and so many pieces are done."""
        share = self.runs(max(0.0, self.pieces - done)) / (self.runs(self.pieces) or 1)
        parts = zip(time, self.setup, strict=True)
        return Triangle(
            *sorted(round(max(0.0, whole - setup) * share, 6) for whole, setup in parts)
        )

    def after_loss(self, time: Triangle, share: float) -> tuple[Triangle, "Lot"]:
        """The whole time and the lot, once that share of the pieces ordered is lost."""
        lost = round(share * (self.pieces + self.lost), 9)
        left = self._replace(pieces=self.pieces + self.lost - lost, lost=lost)
        work = self.time_left(time, self.pieces - left.pieces)
        setup = (each * bool(left.pieces) for each in self.setup)
        return Triangle(*map(sum, zip(work, setup, strict=True))), left
