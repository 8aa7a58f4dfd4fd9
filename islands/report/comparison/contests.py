"""Two tables that papers on scheduling print: time to a target, and wins, ties and losses."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from islands.report.comparison.ranks import ALL_SHOPS, Finding, median_losses
from islands.report.comparison.scores import HYPERVOLUME, Entry, Scored
from islands.report.comparison.tables import Table
from islands.report.text.words import figure, title
from islands.shop.model.rules import ROUNDING


class Arrival(NamedTuple):
    """How soon a group's runs reach a target. The efforts are medians, in which a miss is last."""

    shop: str
    objective: str
    settings: str
    target: float
    runs: int
    reached: int
    seconds: float | None
    evaluations: float | None


def arrivals(shops: Sequence[Scored], percent: float) -> Iterator[Arrival]:
    """The target is so far above the best known value, or else above the best of all runs."""
    for shop in shops:
        for column, name in enumerate(shop.problem.objectives):
            best = shop.problem.best_known.get(name, float(shop.ideal[column]))
            target = best + abs(best) * percent / 100
            for settings, entries in shop.groups().items():
                efforts = np.array([_effort_to(entry, column, target) for entry in entries])
                reached = int((efforts[:, 0] != math.inf).sum())
                medians = [float(m) if math.isfinite(m) else None for m in np.median(efforts, 0)]
                yield Arrival(shop.name, name, settings, target, len(entries), reached, *medians)


def _effort_to(entry: Entry, column: int, target: float) -> tuple[float, float]:
    """Infinite for a miss, and NaN where it is not known."""
    target += abs(target) * ROUNDING
    if entry.front[:, column].min() > target:
        return math.inf, math.inf
    evaluations = entry.evaluations or [math.nan] * len(entry.history)
    points = zip(entry.history, evaluations, strict=False)
    # A result's draws may be kinder than its search's, which then shows no such point.
    end = [math.nan if each is None else each for each in (entry.seconds, entry.evaluated)]
    return next(((p[1], spent) for p, spent in points if p[3 + column] <= target), (end[0], end[1]))


def arrival_table(found: Sequence[Arrival], percent: float) -> Table:
    rows = [
        [
            *(each.shop, title(each.objective), each.settings, figure(each.target)),
            f"{each.reached} of {each.runs}",
            *("" if effort is None else figure(effort) for effort in each[-2:]),
        ]
        for each in found
    ]
    note = (
        f"The target is {percent:g}% above the best known value, or else above the best of all "
        "runs. The effort is a median, which is blank unless most runs reach the target."
    )
    header = "shop", "objective", "settings", "target", "reached", "seconds", "evaluations"
    return Table("Time to target", note, header, rows, 3)


def duel_table(shops: Sequence[Scored], findings: Sequence[Finding]) -> Iterator[Table]:
    medians, rows = median_losses(shops, HYPERVOLUME), []
    tests = [f for f in findings if f.indicator == HYPERVOLUME and f.shop != ALL_SHOPS]
    for (first, ours), (second, theirs) in combinations(medians.items(), 2):
        won = Counter(f.better for f in tests if {f.first, f.second} == {first, second})
        by_test = won[first], len(shops) - won[first] - won[second], won[second]
        by_median = (ours < theirs).sum(), (ours == theirs).sum(), (ours > theirs).sum()
        rows.append([first, second, *(" / ".join(map(str, n)) for n in (by_median, by_test))])
    note = (
        "Of the first against the second, over the shops and by hypervolume. By test, a shop is a "
        "tie unless its rank test calls one better."
    )
    if rows:
        yield Table(
            "Wins, ties and losses", note, ("first", "second", "by median", "by test"), rows, 2
        )
