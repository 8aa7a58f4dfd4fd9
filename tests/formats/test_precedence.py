"""Tables and benchmark text that link operations, and the errors that name their rows."""

from datetime import date, datetime

import pytest

from islands import InputError, Stop, read_shop, solve
from islands.formats.write import write_shop

HEADER = ["job", "operation", "after", "machine", "time (h)"]
START = [["start date"], ["2026-03-02"]]


def route(*afters):
    return [HEADER, *(["J", 10 * n, after, "M", 1] for n, after in enumerate(afters, 1))]


@pytest.mark.parametrize(
    ("afters", "predecessors"),
    [
        (["", "", ""], ((), (0,), (1,))),
        (["", "-", "10;20"], ((), (), (0, 1))),
        (["", "-", "20, 10"], ((), (), (0, 1))),
        ([30, "", "-"], ((2,), (0,), ())),
    ],
)
def test_after(afters, predecessors):
    assert read_shop(route(*afters)).jobs[0]._predecessors == predecessors


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"operations": route(30, "", "", "")}, r"rows 2, 3, 4: .*cycle.*10.*30"),
        ({"operations": route("", 20)}, r"row 3: .*20"),
        ({"operations": route("", 15)}, r"row 3, job J, operation 20: after: .*10, 20.*'15'"),
        (
            {
                "operations": [*route(""), ["K", 1, "", "M", 1]],
                "jobs": [["job", "after"], ["J", "K"], ["K", "J"]],
            },
            r"jobs, rows 2, 3: .*cycle",
        ),
        ({"operations": route(""), "jobs": [["job", "after"], ["J", "X"]]}, r"jobs, row 2: .*'X'"),
        (
            {
                "operations": [*route(""), ["K", 1, "", "N", 1]],
                "shifts": [["machine", "day", "start", "end"], ["M", "Mon", "8:00", "16:00"]],
                "calendar": START,
            },
            r"row 3, machine N: never works",
        ),
    ],
)
def test_errors_name_the_rows(tables, message):
    with pytest.raises(InputError, match=message):
        read_shop(tables)


def test_a_due_date_stays_when_a_converted_shops_shifts_are_edited(tmp_path):
    tables = {
        "operations": route(""),
        "jobs": [["job", "due"], ["J", "2026-03-04 12:00"]],
        "shifts": [["day", "start", "end"], ["Mon-Fri", "8:00", "16:00"]],
        "calendar": START,
    }
    write_shop(read_shop(tables), tmp_path / "shop")
    shifts = tmp_path / "shop/shifts.csv"
    shifts.write_text(shifts.read_text().replace("16:00", "18:00"))
    shop = read_shop(tmp_path / "shop")
    assert shop.jobs[0].due == 24
    assert shop.calendar.moment(24 * 3600) == datetime(2026, 3, 4, 12)


def test_a_first_date_with_slashes_is_not_taken_for_a_unit():
    tables = {"operations": route(""), "calendar": START, "holidays": [["date"], ["3/24/2026"]]}
    assert read_shop(tables, dates="mdy").calendar.holidays == (date(2026, 3, 24),)
    with pytest.raises(InputError, match="holidays, row 2: 3/4/2026 could have the day"):
        read_shop(tables | {"holidays": [["date"], ["3/4/2026"]]})


def test_whole_steps_from_a_data_frames_file():
    rows = [HEADER, ["J", "10.0", "", "M", 1], ["J", "20.0", "10.0", "M", 1]]
    assert read_shop(rows).jobs[0]._steps == ("10", "20")


BIRGIN = "4 2 2\n0 2\n1 2\n1 0 3\n2 0 9 1 4\n1 1 1\n1 0 2\n"


def test_benchmark_text_with_arcs(tmp_path):
    (tmp_path / "shop.txt").write_text(BIRGIN)
    shop = read_shop(tmp_path / "shop.txt")
    assert [job._predecessors for job in shop.jobs] == [((), (), (0, 1)), ((),)]
    assert solve(shop, Stop(1), objectives=["makespan"]).values.tolist() == [[5]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 2\n", "2 0\n", "rows 2, 3: .*cycle"),
        ("1 2\n", "1 4\n", "row 3: expected an operation from 0 to 3"),
        ("1 1 1\n", "1 2 1\n", "row 6: expected a machine from 0 to 1"),
        ("1 1 1\n", "", "expected 2 rows of arcs and 4 of operations"),
    ],
)
def test_faulty_benchmark_text_with_arcs(tmp_path, old, new, message):
    (tmp_path / "shop.txt").write_text(BIRGIN.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_shop(tmp_path / "shop.txt")
