"""Small exports that once gave a wrong plan, each with its right answer."""

import re

import pytest

from islands import InputError, Stop, solve
from tests.helpers import CASES, read_noting


@pytest.mark.parametrize(
    ("case", "end", "doubt"),
    [
        ("per-hundred", 60, ""),
        ("per-batch", 30, ""),
        ("rate", 4, ""),
        ("lot-size", 120, ""),
        ("minutes-in-name", 66, ""),
        ("revision", 50, ""),
        ("flow-matrix", 11, ""),
        ("people-with-capacity", 8, "'capacity' has no use in this table of operators"),
        ("travel", 2, "between machines, and setups are between families"),
        ("half-holiday", "03-03 12:00", ""),
        ("machines-holiday", "03-03 10:00", ""),
        ("short-day", "03-02 16:00", "row 3.*adds nothing"),
        ("day-ticks", "03-09 08:00", ""),
        ("dated-stamps", "03-02 10:00", ""),
        ("decimal-hours", "03-02 15:30", ""),
        ("break-length", "03-03 08:30", ""),
        ("down-for-a-while", "03-03 12:00", ""),
        ("night-absence", "03-03 07:00", ""),
        ("persons-saturday", "03-09 10:00", "row 4.*no machine of Ben's works then"),
        ("oven-overtime", "03-04 09:00", "row 3.*runs round the clock"),
        ("summer-time", "03-30 09:00", ""),
        ("midnight", "03-03 02:00", ""),
        ("paused", "03-03 11:00", ""),
        ("cancelled-clocking", "03-03 15:00", ""),
        ("clocked-off", "03-02 16:00", ""),
        ("pieces-done", "03-03 11:00", ""),
        ("already-set-up", 11, ""),
    ],
)
def test_the_last_end_and_the_warning(case, end, doubt):
    shop, state = read_noting(CASES / case / "shop"), {}
    if (progress := CASES / case / "progress.csv").exists():
        state = {"progress": progress, "now": "2026-03-02 12:00" if shop.calendar else 10}
    result = solve(shop, Stop(0), objectives=["makespan"], **state)
    last = max(row["planned_end"] for row in result.orders())
    assert (f"{last:%m-%d %H:%M}" if shop.calendar else last) == end
    assert [bool(re.search(doubt, text)) for text in result.warnings] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("listed-first", "a blank cell puts Prime after Paint.*write -"),
        ("no-day", "the days"),
        ("cure-per-piece", "row 3.*at Cure the pieces could share.*read.times=per_piece"),
        ("blank-predecessor", "row 3.*write - if"),
        ("release-on-a-step", "row 3.*whole job's, or this step's alone"),
        ("two-offsets", "read.time_zone"),
        ("bare-time", "read.times=per_piece or read.times=total"),
        ("shared-step", "rows 3, 4, job A: have one number and different names"),
        ("repeated-row", "row 3.*duplicate"),
        ("near-names", "'Bench' and 'Bench.'"),
        ("closed-day", "row 3.*closed"),
    ],
)
def test_the_error_names_the_cause(case, cause):
    with pytest.raises(InputError, match=cause):
        read_noting(CASES / case / "shop")
