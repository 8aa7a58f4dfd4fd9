"""What a simulation returns."""

import math
from dataclasses import dataclass
from statistics import NormalDist, fmean, stdev
from typing import Any, NamedTuple

from islands.shop.model.shop import Shop

PLANS = "islands"  # The policy of making a new plan every morning.
_ROUNDING = 1e-6


class Fate(NamedTuple):
    """What became of an order."""

    job: str
    due: float | None
    weight: float
    end: float  # Infinite if it had not ended.
    promise: float | None  # The first that a plan gave it,
    promised_at: float | None  # and when that was.


class Played(NamedTuple):
    """One run under one policy."""

    policy: str
    run: int
    until: float
    fates: list[Fate]
    breaches: int

    @property
    def row(self) -> dict[str, Any]:
        due = [(min(f.end, self.until) - f.due, f.weight) for f in self.fates if f.due is not None]
        # Counting those that ended early too would leave out only the broken ones of the last days.
        kept = [
            fate.end <= fate.promise + _ROUNDING
            for fate in self.fates
            if fate.promise is not None and fate.promise <= self.until
        ]
        return {
            "policy": self.policy,
            "run": self.run,
            "tardiness": math.fsum(max(0.0, late) * weight for late, weight in due),
            "orders": len(self.fates),
            "finished": sum(fate.end <= self.until for fate in self.fates),
            "late_orders": sum(late > _ROUNDING for late, _ in due),
            "promises": len(kept) if self.policy == PLANS else None,
            "promises_kept": sum(kept) if self.policy == PLANS else None,
            "waits_breached": self.breaches,
        }


@dataclass(frozen=True, repr=False)
class SimulationData:
    """`islands.Simulation` describes it, and adds writing files."""

    shop: Shop
    days: int
    arrivals: float
    _played: tuple[Played, ...]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """One for each run and policy, as in ``simulation.csv``."""
        return [played.row for played in self._played]

    def tardiness(self, policy: str) -> list[float]:
        """In each run."""
        return [played.row["tardiness"] for played in self._played if played.policy == policy]

    @property
    def best_rule(self) -> str:
        """The dispatching rule with the least tardiness over all runs."""
        rules = dict.fromkeys(played.policy for played in self._played if played.policy != PLANS)
        return min(rules, key=lambda rule: sum(self.tardiness(rule)))

    def ratio(self, rule: str) -> tuple[float, float]:
        """The plans' tardiness over that rule's, and half the width of its 95% interval.

        Either is NaN where it cannot be told.
        """
        ours, theirs = self.tardiness(PLANS), self.tardiness(rule)
        ratio = sum(ours) / sum(theirs) if sum(theirs) else math.nan
        if len(ours) < 2 or math.isnan(ratio):
            return ratio, math.nan
        spread = stdev(our - ratio * their for our, their in zip(ours, theirs, strict=True))
        return ratio, _student(len(ours) - 1) * spread / math.sqrt(len(ours)) / fmean(theirs)

    @property
    def promises_kept(self) -> float:
        """The share of first promises that held, of those whose date was reached; or NaN."""
        rows = [row for row in self.rows if row["policy"] == PLANS]
        judged = sum(row["promises"] for row in rows)
        return sum(row["promises_kept"] for row in rows) / judged if judged else math.nan


def _student(freedom: int) -> float:
    """The 97.5% quantile of t, by Cornish and Fisher's series where that is near enough."""
    z = NormalDist().inv_cdf(0.975)
    series = z + (z**3 + z) / 4 / freedom + (5 * z**5 + 16 * z**3 + 3 * z) / 96 / freedom**2
    return {1: 12.71, 2: 4.30, 3: 3.18}.get(freedom, series)
