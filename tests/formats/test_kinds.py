"""Each kind of value reads its unit, and knows whether it is for a piece or a lot."""

from datetime import datetime

import pytest

from islands import InputError, Model, Stop, load_result, read_shop, solve
from islands.formats.cells.fields import FIELDS, Kind, fields_of
from islands.formats.cells.units import MEASURES
from tests.helpers import CASES, assert_replays, tables

SECONDS = {"s": 1, "min": 60, "h": 3600, "hours": 3600, "d": 86400, "分钟": 60}
PLACES = ["header", "cell"]


def header_and_cell(field, number, unit, place):
    word = FIELDS[field].headers.split()[0]
    return (f"{word} ({unit})", number) if place == "header" else (word, f"{number} {unit}")


def first_step(shop):
    return shop.jobs[0].operations[0]


def in_operations(header, cell, **others):
    rows = [["job", "operation", "machine", "time (s)", header], ["A", 1, "M", 0, cell]]
    return read_shop({"operations": [*rows, ["A", 2, "M", 1, ""]], **others})


def as_time(header, cell):
    rows = [["job", "operation", "machine", header, "setup (s)"], ["A", 1, "M", cell, 0]]
    return first_step(read_shop(rows)).times["M"].likely


def in_triangle(field):
    def read(header, cell):
        columns = {"optimistic": ("min (s)", 0), "likely": ("likely (s)", 172800)}
        columns |= {"pessimistic": ("max (s)", 10**6), field: (header, cell)}
        headers, cells = zip(*columns.values(), strict=True)
        shop = read_shop([["job", "operation", "machine", *headers], ["A", 1, "M", *cells]])
        return getattr(first_step(shop).times["M"], field)

    return read


def of_machine(field, other):
    def read(header, cell):
        machines = [["machine", header, f"{other} (h)"], ["M", cell, 1]]
        return getattr(in_operations("comment", "", machines=machines).machines[0], field)

    return read


def in_stock(header, cell):
    stock = [["item", "quantity", header], ["Seal", 1, cell]]
    return in_operations("needs", "Seal", stock=stock).stock[0].lead_time


def in_progress(field, end):
    def read(header, cell):
        rows = [
            ["job", "operation", "machine", "start", "end", header],
            ["A", 1, "M", 0, end, cell],
        ]
        result = solve(in_operations("comment", ""), Stop(0), progress=rows, now=9)
        return getattr(result.shop.state.begun[0], field)

    return read


LENGTHS = {
    "time": as_time,
    "time_per_piece": as_time,
    **{field: in_triangle(field) for field in ("optimistic", "likely", "pessimistic")},
    "setup": lambda *column: first_step(in_operations(*column)).times["M"].likely,
    "attended": lambda *column: first_step(in_operations(*column)).attended["M"],
    "wait_after": lambda *column: first_step(in_operations(*column)).wait_after,
    "move_time": lambda *column: first_step(in_operations(*column)).wait_after,
    "max_wait": lambda *column: first_step(in_operations(*column)).max_wait,
    "lead_time": in_stock,
    "mtbf": of_machine("mtbf", "mttr"),
    "repair_time": lambda *column: of_machine("repair_time", "mtbf")(*column).likely,
    "remaining": lambda *column: in_progress("remaining", "")(*column).likely,
    "worked": in_progress("worked", 5),
}


def test_every_time_is_tried():
    assert LENGTHS.keys() == fields_of(Kind.TIME, Kind.WAIT)


@pytest.mark.parametrize("field", LENGTHS)
def test_every_time_in_every_unit(field):
    for place in PLACES:
        for unit, seconds in SECONDS.items():
            column = header_and_cell(field, 172800 // seconds, unit, place)
            assert LENGTHS[field](*column) == 172800, column


@pytest.mark.parametrize("field", sorted(fields_of(Kind.SIZE)))
@pytest.mark.parametrize("place", PLACES)
def test_every_size_in_every_unit(field, place):
    for unit, (kind, factor) in MEASURES.items():
        base = next(word for word, own in MEASURES.items() if own == (kind, 1))
        columns = {
            "size": (f"size ({base})", factor / 2),
            "batch_size": (f"batch size ({base})", 4 * factor),
        }
        columns[field] = header_and_cell(field, 0.5 if field == "size" else 4, unit, place)
        machines = [["machine", columns["batch_size"][0]], ["M", columns["batch_size"][1]]]
        rows = [["job", "operation", "machine", "time", columns["size"][0]]]
        rows.append(["A", 1, "M", 1, columns["size"][1]])
        shop = read_shop({"operations": rows, "machines": machines})
        assert first_step(shop).size / shop.machines[0].batch_size == pytest.approx(1 / 8), unit


@pytest.mark.parametrize(
    ("header", "cell", "total"),
    [
        ("cost", 5, 5),
        ("cost per piece", 5, 100),
        ("unit cost (€)", 5, 100),
        ("cost (€/100 pcs)", 5, 1),
        ("cost", "5 €/pc", 100),
    ],
)
def test_money_is_for_a_piece_or_for_the_lot(header, cell, total):
    rows = [["job", "operation", "machine", "time (h/pc)", "quantity", header]]
    assert first_step(read_shop([*rows, ["A", 1, "M", 1, 20, cell]])).cost == {"M": total}


@pytest.mark.parametrize("field", sorted(fields_of(Kind.RATE)))
@pytest.mark.parametrize("place", PLACES)
def test_every_rate_in_every_unit(field, place):
    is_cost = field == "cost_rate"
    rates = {f"€/{unit}": 2 * seconds for unit, seconds in SECONDS.items()}
    powers = {"kW": 7200, "W": 7_200_000, "MW": 7.2, "kWh/min": 120}
    for unit, number in (rates if is_cost else powers).items():
        header, cell = header_and_cell(field, number, unit, place)
        shop = in_operations("comment", "", machines=[["machine", header], ["M", cell]])
        assert getattr(shop.machines[0], field) == pytest.approx(2), unit


def test_a_weight_beside_a_batch_size_without_a_unit_is_refused():
    with pytest.raises(InputError, match="the batch size of M needs a unit"):
        in_operations("weight (kg)", 0.5, machines=[["machine", "batch size"], ["M", 4]])


@pytest.mark.parametrize("field", sorted(fields_of(Kind.WAIT)))
def test_a_wait_is_never_for_a_piece(field):
    with pytest.raises(InputError, match="expected one for all pieces, got one per piece"):
        LENGTHS[field](*header_and_cell(field, 1, "h/pc", "header"))


@pytest.mark.parametrize("word", ["False", "FALSE", "NULL", "N/A", "-", "None", "NaN", "(blank)"])
def test_a_word_for_nothing_is_blank(word):
    fields = ["operator", "tools", "recipe", "choice", "route", "family", "priority", "status"]
    fields += ["due", "odds", "cost", "wait after", "attended", "quantity", "description"]

    def read(blank):
        rows = [["job", "operation", "machine", "time", *fields]]
        rows += [[job, 1, "M", 2, *[blank] * len(fields)] for job in "AB"]
        machines = [["machine", "group", "set up for", "batch size", "mtbf"], ["M", *[blank] * 4]]
        return read_shop({"operations": rows, "machines": machines}, strict=True)

    assert read(word) == read("") and not first_step(read(word)).label


@pytest.mark.parametrize(
    ("case", "end"),
    [
        ("oven-pieces", 180),
        ("oven-overfull", 120),
        ("lot-furnace", 12),
        ("size-tonnes", 8),
        ("size-per-piece", 8),
        ("weight-kg", 8),
        ("attended-per-piece", 160),
        ("mtbf-spelt-out", 8),
        ("false-for-blank", 2),
        ("post-na", "03-02 10:00"),
        ("type-and-no", 60),
        ("wait-time", 320),
        ("next-operation", 80),
        ("previous-bar", 80),
        ("days-with-shifts", "03-03 16:00"),
        ("crew-one-leaves", "03-02 14:00"),
        ("scrap", "03-02 12:30"),
        ("reversed", "03-02 15:00"),
        ("actual-date-and-time", "03-02 14:00"),
        ("child-rows", "03-02 14:30"),
    ],
)
def test_an_export_ends_when_it_should_and_has_no_warning(case, end):
    shop, progress = read_shop(CASES / case / "shop"), CASES / case / "progress.csv"
    now = "2026-03-02 09:30" if case in ("crew-one-leaves", "child-rows") else "2026-03-02 09:00"
    state = {"progress": progress, "now": now} if progress.exists() else {}
    result = solve(shop, Stop(2), objectives=["makespan"], **state)
    last = max(row["planned_end"] for row in result.orders())
    assert (f"{last:%m-%d %H:%M}" if shop.calendar else last, result.warnings) == (end, ())


def test_a_lot_costs_its_pieces():
    result = solve(read_shop(CASES / "lot-cost/shop"), Stop(2), objectives=["makespan", "cost"])
    assert result.values[:, 1].tolist() == [6000, 1200]


def test_a_repair_of_a_day_loses_one_working_day():
    result = solve(read_shop(CASES / "repair-days/shop"), Stop(0), objectives=["makespan"])
    assert result.orders()[0]["promise"] == datetime(2026, 3, 3, 16)


def test_a_day_is_each_machines_own_and_a_wait_goes_by_the_clock():
    rows = tables(
        operations="job,operation,machine,time,wait after\n"
        'A,1,"Early, Both, Plater",1d 2h,1 d\nA,2,Early,1 h,',
        machines="machine,capacity\nEarly,1\nBoth,2\nPlater,unlimited",
        shifts="days,from,to,machine\nMon-Fri,06:00,14:00,\nMon-Sat,06:00,22:00,Both",
    )
    step = first_step(read_shop(rows, start="2026-03-02", strict=True))
    hours = {name: time.likely / 60 for name, time in step.times.items()}
    assert hours == {"Early": 10, "Both #1": 18, "Both #2": 18, "Plater": 26}
    assert step.wait_after == 24 * 60


@pytest.mark.parametrize("floor", ["order", "ready"])
def test_a_tools_downtime_stops_only_what_needs_it(floor, tmp_path):
    shop = read_shop(CASES / "tool-downtime/shop", strict=True)
    result = solve(shop, Stop(1), objectives=["makespan"], model=Model(floor=floor))
    ends = {row["job"]: (row["planned_end"], row["promise"]) for row in result.orders()}
    assert ends == {"A": (datetime(2026, 3, 4, 10),) * 2, "B": (datetime(2026, 3, 2, 10),) * 2}
    assert_replays(result)
    result.save(tmp_path / "run")
    assert load_result(tmp_path / "run").shop == shop


def test_scrap_is_remembered_and_counts_once():
    shop, progress = read_shop(CASES / "scrap/shop"), CASES / "scrap/progress.csv"
    monday = solve(shop, Stop(0), progress=progress, now="2026-03-02 09:00")
    rows = [["order", "operation", "machine", "start", "end", "pieces done"]]
    rows.append(["A", 20, "Mill", "2026-03-02 09:00", "2026-03-02 11:00", 4])
    for today in (shop, monday.shop):
        later = solve(today, Stop(0), progress=rows, now="2026-03-02 11:00", warm_start=monday)
        assert later.orders()[0]["planned_end"] == datetime(2026, 3, 2, 12, 30)


def test_a_review_counts_no_gaps():
    result = solve(read_shop(CASES / "review-gap/shop"), Stop(0))
    review = result.review(CASES / "review-gap/progress.csv", now="2026-03-04 08:00")
    assert {row["step"]: row["time"] for row in review["steps"]} == {"10": 3, "20": 2}


def test_a_review_takes_actual_hours_and_leaves_losses_out():
    progress = tables(
        rows="order,operation,machine,start,end,actual hours,loss reason\n"
        "A,10,Saw,2026-03-02 08:00,2026-03-02 12:00,1.5,\n"
        "A,10,Saw,2026-03-02 12:00,2026-03-02 15:00,3,Equipment Failure"
    )["rows"]
    review = solve(read_shop(CASES / "review-gap/shop"), Stop(0)).review(progress)
    assert [row["time"] for row in review["steps"]] == [1.5]


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("mtbf-bare", "row 2, machine Mill: mtbf: expected a unit"),
        ("pin-before-start", "row 2.*2026-02-27 10:00.*has passed"),
    ],
)
def test_what_cannot_be_meant_is_refused(case, cause):
    with pytest.raises(InputError, match=cause):
        solve(read_shop(CASES / case / "shop"), Stop(0))


def test_a_scenario_replaces_a_date_that_stands_beside_the_operations(command):
    shop, sooner = CASES / "scenario-due/shop", CASES / "scenario-due/sooner.csv"
    assert read_shop(shop, scenario=sooner, strict=True).jobs[0].due == 50
    status, shown, _ = command("check", shop, f"scenario={sooner}")
    assert status == 0 and "sooner.csv" in shown


def test_your_own_words_for_a_status():
    rows = tables(operations="job,operation,machine,time,status\nA,1,M,1,QA\nB,1,M,1,Invoiced")
    with pytest.raises(InputError, match=r"read\.open_status=QA or read\.closed_status=QA"):
        read_shop(rows)
    shop = read_shop(rows, open_status=["qa"], closed_status=["Invoiced"], strict=True)
    assert [job.name for job in shop.jobs] == ["A"]
