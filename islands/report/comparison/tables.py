"""A comparison's rows: for CSV files, and as tables for people."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from islands.report.comparison.ranks import LEVEL, Finding, mean_ranks, median_losses
from islands.report.comparison.scores import (
    BEYOND,
    HYPERVOLUME,
    IGD,
    IGD_PLUS,
    Entry,
    Floats,
    Scored,
)
from islands.report.text.words import figure, title

_STATISTICS = "mean", "sd", "median", "q1", "q3", "min", "max"
_GAP = "Of each run's least over the best known value, in percent."
# Programs may read these by their places.
_FIRST_COLUMNS = [f"{name}_{s}" for name in (HYPERVOLUME, IGD) for s in ("median", "min", "max")]


class Table(NamedTuple):
    heading: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int  # So many columns are text, and the rest figures.


def run_rows(shops: Sequence[Scored]) -> list[list[object]]:
    rows = [
        {"shop": shop.name, "settings": entry.settings, "seed": entry.seed, **scores}
        | {"schedules": len(entry.front), "generations": getattr(entry.run, "generations", "")}
        | {"evaluations": _or_blank(entry.evaluated), "search_seconds": _or_blank(entry.seconds)}
        | {"source": entry.source}
        for shop in shops
        for entry, scores in zip(shop.problem.entries, shop.scores, strict=True)
    ]
    return _aligned(rows)


def summary_rows(shops: Sequence[Scored]) -> list[list[object]]:
    rows = []
    for shop in shops:
        groups = {name: shop.by_settings(name) for name in (*shop.indicators, IGD)}
        for settings, values in groups[HYPERVOLUME].items():
            row: dict[str, object] = {"shop": shop.name, "settings": settings, "runs": len(values)}
            row |= dict.fromkeys(_FIRST_COLUMNS)
            for name, group in groups.items():
                row |= {
                    f"{name}_{key}": value for key, value in statistics(group[settings]).items()
                }
            seconds, evaluations = map(_or_blank, effort_of(shop.groups()[settings]))
            rows.append(row | {"seconds_median": seconds, "evaluations_median": evaluations})
    return _aligned(rows)


def effort_of(entries: Sequence[Entry]) -> list[float | None]:
    """The median seconds and evaluations, of the runs that give them."""
    columns = zip(*((entry.seconds, entry.evaluated) for entry in entries), strict=True)
    known = ([each for each in column if each is not None] for column in columns)
    return [float(np.median(column)) if column else None for column in known]


def _or_blank(value: float | None) -> object:
    return "" if value is None else value


def statistics(values: Sequence[float]) -> dict[str, float]:
    """One value has no deviation."""
    found = (
        float(np.mean(values)),
        float(np.std(values, ddof=len(values) > 1)),
        *np.percentile(values, [50, 25, 75, 0, 100]).tolist(),
    )
    return {
        key: value
        for key, value in zip(_STATISTICS, found, strict=True)
        if key != "sd" or len(values) > 1
    }


def tables(shops: Sequence[Scored], findings: Sequence[Finding]) -> Iterator[Table]:
    for indicator in dict.fromkeys(name for shop in shops for name in shop.indicators):
        yield _summary([shop for shop in shops if indicator in shop.indicators], indicator)
    yield _scales(shops)
    ranks = [mean_ranks(median_losses(shops, name)) for name in (HYPERVOLUME, IGD_PLUS)]
    if ranks[0]:
        rows = [[settings, *(f"{each[settings]:.2f}" for each in ranks)] for settings in ranks[0]]
        yield Table(
            "Mean ranks",
            "Over the shops, by the medians; 1 is best.",
            ("settings", "hypervolume", "IGD+"),
            rows,
            1,
        )
    for indicator in (HYPERVOLUME, IGD_PLUS):
        if own := [finding for finding in findings if finding.indicator == indicator]:
            yield _tests(own, indicator)


def _aligned(rows: Sequence[dict[str, object]]) -> list[list[object]]:
    header = list(dict.fromkeys(key for row in rows for key in row))
    return [list(header), *([row.get(key, "") for key in header] for row in rows)]


def _name(indicator: str) -> str:
    return "IGD+" if indicator == IGD_PLUS else title(indicator)


def _summary(shops: Sequence[Scored], indicator: str) -> Table:
    shown = "{:.4f}".format if indicator in (HYPERVOLUME, IGD_PLUS) else figure
    rows = [
        [
            shop.name,
            settings,
            str(len(values)),
            *(shown(found[key]) if key in found else "" for key in _STATISTICS[:5]),
            *("" if each is None else figure(each) for each in effort_of(shop.groups()[settings])),
        ]
        for shop in shops
        for settings, values in shop.by_settings(indicator).items()
        for found in [statistics(values)]
    ]
    note = {
        HYPERVOLUME: "As a share of the reference front's; higher is better.",
        IGD_PLUS: "To the reference front, with each objective from 0 at its best to 1 at its "
        "worst; lower is better.",
    }.get(indicator, _GAP if indicator.startswith("gap_") else "The least in each run's front.")
    note += " The effort is a median."
    header = (
        "shop",
        "settings",
        "runs",
        "mean",
        "deviation",
        "median",
        "lower quartile",
        "upper quartile",
        "seconds",
        "evaluations",
    )
    return Table(_name(indicator)[0].upper() + _name(indicator)[1:], note, header, rows, 2)


def _scales(shops: Sequence[Scored]) -> Table:
    def listed(values: Floats) -> str:
        return "; ".join(map(figure, values.tolist()))

    rows = [
        [
            shop.name,
            "; ".join(map(title, shop.problem.objectives)),
            f"{'pooled' if shop.problem.reference is None else 'given'}, of {len(shop.reference)}",
            *map(listed, (shop.ideal, shop.worst, shop.point)),
        ]
        for shop in shops
    ]
    note = (
        "Best and worst are over all schedules of all runs, and of the reference front. Unless "
        f"it is given, the reference point lies {BEYOND:g} times as far from the best as the "
        "worst does."
    )
    return Table(
        "Scales",
        note,
        ("shop", "objectives", "reference front", "best", "worst", "reference point"),
        rows,
        3,
    )


def _tests(findings: Sequence[Finding], indicator: str) -> Table:
    rows = [
        [
            *(each.shop, each.test, each.first or "all", each.second),
            ("first" if each.better == each.first else "second") if each.better else "",
            f"{each.p:.2g}",
            *(
                ("", "")
                if each.p_holm is None
                else (f"{each.p_holm:.2g}", f"{each.first_wins:.2f}")
            ),
        ]
        for each in findings
    ]
    note = (
        "Two-sided. Holm's correction is over the pairs of one shop, or those across shops. One is "
        f"called better where the corrected p is below {LEVEL}. Wins are the first's share, ties "
        "counting half."
    )
    return Table(
        f"Rank tests of {_name(indicator)}",
        note,
        ("shop", "test", "first", "second", "better", "p", "Holm", "wins"),
        rows,
        5,
    )
