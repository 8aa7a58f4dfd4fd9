from datetime import date, datetime, time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from islands import Calendar, InputError, Shift, read_shop
from islands.formats.write import write_shop

OPERATIONS = [["job", "operation", "machine", "time (h)"], ["A", 1, "M", 2]]
SHIFTS = [["day", "from", "to"], ["Mon-Fri", "8:00", time(16)]]


def due(cell, **options):
    tables = {"a": OPERATIONS, "b": SHIFTS, "c": [["Job", "Due date"], ["A", cell]]}
    return read_shop(tables, **{"start": "2026-03-02", **options}).jobs[0].due


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        (datetime(2026, 3, 3, 14, 30), 14.5),
        ("2026-03-03 14:30", 14.5),
        ("2026-03-03T14:30:00", 14.5),
        ("3 Mar 2026 2:30 pm", 14.5),
        ("2026年3月3日 14点30分", 14.5),
        ("03/03/26 14:30", 14.5),
        (date(2026, 3, 3), 16),
        ("2026/3/7 11:00", 40),
        ("13.03.2026", 80),
        ("3/13/2026", 80),
        (12, 12),
        ("90 min", 1.5),
    ],
)
def test_spellings(cell, hours):
    assert due(cell) == hours


def test_a_date_that_lost_its_format_is_not_taken_for_working_time(tmp_path):
    with pytest.raises(InputError, match=r"due: 46084\.5 could be a spreadsheet's number"):
        due(46084.5)
    tables = {"a": OPERATIONS, "c": [["Job", "Due"], ["A", "46084.5 h"]]}
    write_shop(read_shop(tables, start="2026-03-02"), tmp_path / "shop")
    assert read_shop(tmp_path / "shop").jobs[0].due == 46084.5


def test_an_ambiguous_day_and_month_names_the_setting():
    with pytest.raises(InputError, match=r"row 2, job A: due: 04/03/2026 .*read\.dates=dmy"):
        due("04/03/2026")
    assert (due("04/03/2026", dates="dmy"), due("03/04/2026", dates="mdy")) == (24, 24)


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ("2026-03-03", {"start": None}, "read.start"),
        ("3 March", {}, "with its year"),
        ("14:30", {}, "a date with"),
    ],
)
def test_incomplete_dates(cell, options, message):
    with pytest.raises(InputError, match=message):
        due(cell, **options)


NIGHTS = Calendar(
    datetime(2026, 3, 2, 1), [Shift(day, time(22), time(6)) for day in ("Sun", "Wed")]
)


def test_between_shifts_an_end_is_the_earlier_and_a_start_the_later():
    assert NIGHTS.moment(5 * 3600, is_end=True) == datetime(2026, 3, 2, 6)
    assert NIGHTS.moment(5 * 3600) == datetime(2026, 3, 4, 22)


@given(st.integers(0, 10**7), st.booleans())
def test_working_time_goes_to_the_clock_and_back(seconds, is_end):
    assert NIGHTS.working_seconds(NIGHTS.moment(seconds, is_end=is_end)) == seconds
