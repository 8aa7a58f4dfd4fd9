"""The forms in which shops keep shifts, holidays and absences, and clocks that change."""

import re
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from islands import Calendar, InputError, Job, Shop, Stop, Units, solve
from islands.formats.shop_json import shop_from_data, shop_to_data
from tests.helpers import read_noting, tables

DAYS = "day,start,end\nMon-Fri,08:00,16:00"
NIGHTS = "day,start,end\nMon-Fri,22:00,06:00"
ANN = "operator,machines\nAnn,M"


def read(hours=1, **texts):
    usual = {
        "operations": f"job,step,machine,time (h)\nA,1,M,{hours}",
        "calendar": "start date\n2026-03-02",
    }
    return read_noting(tables(**usual | texts))


def end_of(shop):
    return f"{solve(shop, Stop(0), objectives=['makespan']).orders()[0]['planned_end']:%d %H:%M}"


@pytest.mark.parametrize(
    ("texts", "end"),
    [
        ({"shifts": "day,hours\nMon-Fri,8:00-12:00; 13:00-17:00"}, "03 10:00"),
        ({"shifts": "day,start,duration (h)\nMon-Fri,8:00,8"}, "03 10:00"),
        ({"shifts": "days,start,end\nMon through Fri,8 a.m.,4 p.m."}, "03 10:00"),
        (
            {
                "a": ""
                "dayofweek,hour_from,hour_to,day_period\n1,8.0,13.0,morning\n1,13,14,lunch\n1,14,19,"
            },
            "03 19:00",
        ),
        (
            {
                "a": "start date,end date,start time,end "
                "time,mon,tue\n2020-01-01,2030-12-31,8:00,16:00,1,1"
            },
            "03 10:00",
        ),
        (
            {
                "shifts": "day,start,end,valid from,valid "
                "to\ndaily,8,12,,2026-03-03\ndaily,14,18,2026-03-04,"
            },
            "04 16:00",
        ),
        ({"shifts": DAYS, "holidays": "date\n2026-03-03 - 2026-03-04"}, "05 10:00"),
        ({"shifts": DAYS, "holidays": "day,start,end\n2026-03-02,12:00,16:00"}, "03 14:00"),
        ({"downtime": "start,end\n2026-03-02 01:00,2026-03-02 03:00"}, "02 12:00"),
        ({"shifts": "day,start,end,hours\nweekdays,0800,1600,8"}, "03 10:00"),
        ({"shifts": "day,start,end\nMo bis Fr,8.30,16.30"}, "03 10:30"),
        ({"shifts": "day,start,end\ndaily,0.333333,0.666667"}, "03 10:00"),
        ({"shifts": "day,start,end\ndaily,1970-01-01 08:00,1970-01-01 16:00"}, "03 10:00"),
        ({"shifts": "day,start,end,break start,break end\ndaily,8,17,12,13"}, "03 10:00"),
        ({"shifts": "day,start,end,break\ndaily,8:00,17:00,1:00"}, "03 10:00"),
        ({"shifts": "shift,from,to,Mo,Di,Mi\nEarly,8:00,16:00,x,,x"}, "04 10:00"),
        ({"rota": "machine,Mon,Tue,Wed\nM,8:00-16:00,off,8-16"}, "04 10:00"),
        ({"rota": "name,Mon,Tue,Wed\nAnn,8:00-16:00,off,8-16", "operators": ANN}, "04 10:00"),
        ({"rota": "machine,2026-03-02,2026-03-03,2026-03-04\nM,8-16,,8-16"}, "04 10:00"),
        ({"shifts": DAYS, "holidays": "date,from,to\n2026-03-02,12:00,16:00"}, "03 14:00"),
        ({"shifts": DAYS, "holidays": "date\n2026-03-02 12:00"}, "03 14:00"),
        ({"shifts": DAYS, "holidays": "start,end\n2026-03-02 12:00,2026-03-03"}, "04 14:00"),
        ({"shifts": DAYS, "holidays": "from,to\n2026-03-03 0:00,2026-03-04 0:00"}, "04 10:00"),
        ({"shifts": DAYS, "holidays": "from,to\n2026-03-03 0:00,2026-03-03 0:00"}, "04 10:00"),
        ({"shifts": NIGHTS, "holidays": "from,to\n2026-03-03 0:00,2026-03-03 23:59"}, "05 00:00"),
        ({"shifts": NIGHTS, "holidays": "machine,date\nM,2026-03-03"}, "05 00:00"),
        (
            {"shifts": NIGHTS, "holidays": "operator,date\nAnn,2026-03-03", "operators": ANN},
            "05 00:00",
        ),
        ({"shifts": DAYS, "downtime": "machine,date,from,to\nM,2026-03-02,9:00,11:00"}, "03 12:00"),
        ({"downtime": "machine,date,start,end\nM,2026-03-02,9:00,1:00"}, "03 02:00"),
        ({"downtime": "machine,start,duration\nM,2026-03-02,2 days"}, "04 10:00"),
        (
            {
                "down": "machine,start date,start time,end date,end "
                "time\nM,2026-03-02,9:00,3.3.2026,9:00"
            },
            "03 10:00",
        ),
        ({"calendar": "start date,2026-03-03\ntime zone,UTC+8"}, "03 10:00"),
        (
            {
                "calendar": "start date,time zone\n2026-03-02,europe/berlin",
                "shifts": "start,end\n2026-03-02T05:00Z,2026-03-02 18:00 CET",
            },
            "02 16:00",
        ),
        (
            {
                "calendar": "start date,time zone\n2026-03-02,Asia/Tokyo",
                "jobs": "job,release (UTC)\nA,2026-03-02 01:00",
            },
            "02 20:00",
        ),
        ({"jobs": "job,release (dd/mm/yyyy)\nA,04/03/2026"}, "04 10:00"),
    ],
)
def test_when_ten_hours_of_work_end(texts, end):
    shop = read(10, **texts)
    assert (end_of(shop), shop.warnings) == (end, ())


@pytest.mark.parametrize(
    ("texts", "doubt"),
    [
        (
            {"shifts": "date,start,end\n2026-03-02,8,16", "holidays": "date\n2026-03-02"},
            "on the holiday",
        ),
        ({"jobs": "job,release,due\nA,2026-03-05,2026-03-03"}, "due before its release"),
        ({"shifts": "day,start,end\ndaily,8.50,16.00"}, "8.50 is read as 08:50"),
        ({"shifts": "name,day,start,end\nAM,Mon,8,12\nLunch,Mon,12,13"}, "named as a break"),
        ({"shifts": DAYS + "\n2026-03-03,06:00,14:00"}, "does not replace it"),
        ({"shifts": DAYS + "\n2026-03-03,08:00,18:00\n2026-03-04,16:00,18:00"}, ""),
        (
            {
                "shifts": "day,start,end,machine\nMon-Fri,8,16,\nSat,8,12,M",
                "machines": "machine\nM\nN",
            },
            "none of the usual days",
        ),
        ({"shifts": "day,start,end,machine\nMon,8,16,M\n2026-03-07,8,12,"}, "shifts of its own"),
        (
            {"shifts": "day,start,end,machine\nMon,8,16,\n2026-03-07,8,12,M", "operators": ANN},
            "nobody who can run M is there then",
        ),
    ],
)
def test_rows_that_surely_mean_something_else(texts, doubt):
    assert [bool(re.search(doubt, text)) for text in read(**texts).warnings] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"shifts": "day,start,end\n0,8:00,16:00"}, "Monday or Sunday"),
        ({"shifts": "day,start,end\nMon,8,4"}, "04:00 on the next day"),
        ({"shifts": "day,start,end,hours\ndaily,8:00,16:00,7.5"}, "worked for 8 h"),
        ({"calendar": "start date,time zone\n2026-10-25 02:30,Europe/Berlin"}, "02:30 twice"),
    ],
)
def test_rows_with_two_readings(texts, cause):
    with pytest.raises(InputError, match=cause):
        read(**texts)


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"shifts": "day,hours\nMon-Fri,8"}, "expected a start and an end"),
        ({"rota": "machine,Mon,Tue,Wed\nM,Early,Late,Early"}, "as in 08:00-16:00, got 'Early'"),
        ({"jobs": "job,due\nA,2026-03-03 - 2026-03-04"}, "expected a date"),
        ({"shifts": "day,start,end,break\nMon,8:00,16:00,12:00"}, "break: expected its length"),
        ({"calendar": "start date,time zone\n2026-03-02,Berlin"}, "did you mean Europe/Berlin"),
    ],
)
def test_calendars_that_cannot_be_read_name_the_cause(texts, cause):
    with pytest.raises(InputError, match=cause):
        read(**texts)


@pytest.mark.parametrize(
    ("start", "end"),
    [("2026-03-28", "30 00:00"), ("2026-10-24", "25 06:00"), ("2027-10-30", "31 06:00")],
)
def test_the_night_on_which_the_clocks_change(start, end):
    """It has seven hours in spring, and nine in autumn."""
    calendar = f"start date,time zone\n{start} 22:00,Europe/Berlin"
    shop = read(9, calendar=calendar, shifts="day,start,end\ndaily,22:00,06:00")
    assert end_of(shop) == end


def test_a_wait_and_lateness_count_the_hours_that_pass():
    shop = read(
        operations="job,step,machine,time (h),wait after\nA,1,M,1,72 h\nA,2,M,1,",
        jobs="job,due\nA,2026-03-27 09:00",
        calendar="start date,time zone\n2026-03-27,Europe/Berlin",
        shifts=DAYS,
    )
    result = solve(shop, Stop(0))
    assert (end_of(shop), result.orders()[0]["late_by"]) == ("30 11:00", 73)
    assert sum(row["time"] for row in result.delays()) == 82


ZONES = "Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Africa/Casablanca"


@given(st.sampled_from(ZONES), st.dates(date(2020, 1, 1), date(2030, 1, 1)), st.data())
def test_round_the_clock_working_time_is_that_of_zoneinfo(name, day, data):
    zone, start = ZoneInfo(name), datetime.combine(day, time(12))
    calendar = Calendar(start, time_zone=name)
    changes = [at - calendar._zero for at, _ in calendar._local.changes[1:4]]
    seconds = max(
        0,
        data.draw(st.sampled_from([400 * 86_400, *changes])) + 900 * data.draw(st.integers(-8, 8)),
    )
    true = (start.replace(tzinfo=zone).astimezone(UTC) + timedelta(seconds=seconds)).astimezone(
        zone
    )
    moment = calendar.moment(seconds)
    assert (moment, moment.fold) == (true.replace(tzinfo=None), true.fold)
    assert calendar.working_seconds(moment) == seconds


def test_the_hour_that_repeats_is_stored_whole():
    due = datetime(2026, 10, 25, 1, 30, tzinfo=UTC)
    calendar = Calendar(datetime(2026, 10, 25), time_zone="Europe/Berlin")
    shop = Shop([Job("A", [{"M": 1}], due=due)], units=Units("h"), calendar=calendar)
    assert shop.jobs[0].due == shop_from_data(shop_to_data(shop)).jobs[0].due == 3.5


def test_a_stored_shop_keeps_the_rules_that_it_was_planned_by():
    absence = {"absences": "operator,start,end\nAnn,2026-03-03,2026-03-03", "operators": ANN}
    oven = {"machines": "machine,capacity\nM,unlimited"}
    overtime = "day,start,end,machine\nMon-Fri,8,16,\n2026-03-07,8,12,M"
    for shop, now, then in (
        (read(8, shifts=NIGHTS, **absence), "03 06:00", "04 06:00"),
        (read(10, shifts=overtime, **oven), "02 10:00", "03 10:00"),
    ):
        stored = shop_from_data(shop_to_data(shop) | {"format": 2})
        assert (end_of(shop), end_of(stored)) == (now, then)
        assert end_of(shop_from_data(shop_to_data(stored))) == then
