from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

from islands import InputError, Job, Machine, Shop, Stop, Units, read_shop, solve

PLANNER = Path(__file__).parents[1] / "data/planner"
CLEAN = Shop(
    [Job("A", [{"M1": (1, 2, 4), "M2": 1.5}, {"M2": (10, 13, 16)}]), Job("B", [{"M1": 7}])]
)
LONG = "job,operation,machine,time\n"


@pytest.fixture
def read(tmp_path):
    def read(operations, machines=None, saved_as="utf-8", **options):
        (tmp_path / "a.csv").write_bytes(operations.encode(saved_as))
        if machines:
            (tmp_path / "b.csv").write_text(machines, "utf-8")
        return read_shop(tmp_path, **options)

    return read


@pytest.mark.parametrize("name", ["车间", "export", "my shop (1).xlsx"])
def test_planners_copies_of_the_papers_shop(paper, name):
    assert read_shop(PLANNER / name) == paper


def test_groups_and_units():
    shop = read_shop(PLANNER / "groups")
    assert shop.jobs == (
        Job("Gearbox 7", [{"B1": (30, 40, 50)}, {"L1": 90, "L2": 90}]),
        Job("Pump 2", [{"B1": (20, 25, 45)}, {"L2": 40}, {"B1": 10, "L1": 10}]),
    )
    assert shop.units == Units("min", "kWh", "€")
    assert shop.machines[1] == Machine("L1", 12 / 60, 3 / 60, 1)
    assert [step.label for step in shop.jobs[0].operations] == ["Strip", "Turn"]
    cheapest = solve(shop, Stop(2), objectives=["cost"]).recommended
    assert cheapest.values["cost"] == pytest.approx(143.375)


@pytest.mark.parametrize(
    "text",
    [
        LONG + 'A,1,M1,"(1, 2, 4)"\nA,1,M2,1.5\nA,2,M2,10-16\nB,1,M1,7\n',
        LONG + "A,20,M2,10/13/16\nB,10,M1,7\nA,10,M1,1/2/4\nA,10,M2,1.5\n",
        LONG + "A,Op10,M2,10 to 16\nA,Op5,M1,1 2 4\nA,OP 5,M2,1.5\nB,Op5,M1,7\n",
        LONG + "A,Wash,M1,1-2-4\nA,Wash,M2,1.5\nA,Cut,M2,10–16\nB,Cut,M1,7\n",
        LONG + "A,1,M1,1/2/4\n,,M2,1.5\n,2,M2,10~16\nB,1,M1,7\n",
        "Week 12\n\nDauer;Resource No.;Work order;Step;Note;TIME \n;M1;A;1;x;1/2/4\n;M2;A;1;;1,5\n"
        ";;;;;\nDauer;Resource No.;Work order;Step;Note;TIME \n;M2;A;2;;10-16\n"
        ";M1;B;1;;7\n;;Total;;;9\n",
        "sep=|\njob|op|M1|M2|comment\nA|1|(1,2,4)|1.5|\nA|2|-|10-16|worn\nB|1|7||\n",
        "工件号\t工序号\t设备\t加工时间\r\nA\t１\tM1\t（1，2，4）\r\nA\t1\tM2\t1.5\r\nA\t2\tM2\t10～16\r\nB\t1\tM1\t7",
        "Job,Step,Machine,Time,,\n,,,Min,Mode,Max\nA,1,M1,1,2,4\nA,1,M2,,1.5,\nA,2,M2,10,13,16\nB,1,M1,7,7,7",
        "Job,Operation,Seq,Machine,Time\nA,Cut,2,M2,10-16\nA,Wash,1,M1,1/2/4\nA,Wash,1,M2,1.5\nB,Cut,1,M1,7",
    ],
)
def test_ordinary_tables_give_the_clean_shop(read, text):
    assert read(text) == CLEAN


def test_the_papers_own_table(read):
    shop = read("\tM_1\tM_2\nO_{11}\t-\t(1, 2, 4)\nO_{12}\t3\t-\nO_{10,1}\t5\t6\n")
    assert shop.jobs == (
        Job("J1", [{"M_2": (1, 2, 4)}, {"M_1": 3}]),
        Job("J10", [{"M_1": 5, "M_2": 6}]),
    )


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Gehäuse Größe 3", e) for e in ("cp1252", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(("变速箱", e) for e in ("gbk", "utf-8", "utf-16-le")),
        *((name, "cp1250") for name in ("Łożysko część", "Převodovka řízení", "Hűtő")),
        *((name, "cp1252") for name in ("Boîte à vitesses", "Cigüeñal", "Kølevæske")),
        *((name, "gbk") for name in ("工件", "齿轮箱")),
    ],
)
def test_encodings(read, name, encoding):
    assert read(f"{LONG}{name},1,M1,5\n", saved_as=encoding).jobs[0].name == name


@pytest.mark.parametrize("saved_as", ["cp949", "utf-8-sig"])
def test_a_named_encoding_is_for_the_files_that_are_not_unicode(tmp_path, saved_as):
    (path := tmp_path / "a.csv").write_text(f"{LONG}기어박스,1,M1,5\n", saved_as)
    assert read_shop(path, encoding="cp949").jobs[0].name == "기어박스"


@pytest.mark.parametrize(
    ("header", "cells", "unit", "likely"),
    [
        ("time (h)", ["1.5", "30 min"], "min", [90, 30]),
        ("time", ["1h30", "0:45"], "min", [90, 45]),
        ("Time in hours", ["1", "2"], "h", [1, 2]),
        ("加工时间/分钟", ["1", "90秒"], "s", [60, 90]),
        ("time", ['"1,234"', '"2,5"'], "", [1.234, 2.5]),
        ("time", ['"1,234"', "2.5"], "", [1234, 2.5]),
        ("time", ['"1.234,5"', "1 234"], "", [1234.5, 1234]),
    ],
)
def test_units_and_number_formats(read, header, cells, unit, likely):
    shop = read(f"job,operation,machine,{header}\nA,1,M,{cells[0]}\nA,2,M,{cells[1]}\n")
    assert (shop.units.time, [step.times["M"].likely for step in shop.operations]) == (unit, likely)


def test_rates_in_other_units(read):
    machines = "设备号,运行功率/W,idle power,加工单价/(元/S)\nM,600,0.3 kW,0.5\n"
    shop = read(LONG + "A,1,M,2 min\n", machines)
    assert (shop.machines[0], shop.units) == (
        Machine("M", 0.01, 0.005, 30),
        Units("min", "kWh", "元"),
    )
    assert read(LONG + "A,1,M,2\n", machines).machines[0] == Machine("M", 600, 300, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG + 'A,1,M1,"1,234"\n', "row 2.*read.decimal"),
        (LONG + "A,1,M1,5 min\nA,2,M1,5\n", "row 3.*expected a unit"),
        (LONG + "A,1,M1,5 kg\n", "got '5 kg'"),
        (LONG + "A,1,M1,1/2\n", "a range such as"),
        (LONG + "A,1,M1,1,5\n", "row 2: expected 4 cells"),
        (LONG + "A,1,M1,1\nA,1,M2,1\nA,,M3,1\n", "row 4: expected an operation"),
        (LONG + "A,1,M1,1\nA,2,M1,1\n,3,M1,1\n", "row 4: expected a job"),
        (LONG + "A,1,M1,1\nA,Cut,M1,1\n", "row 3.*expected a number"),
        (LONG + "A,Cut,M1,1\nA,Mill,M1,1\nA,Cut,M2,1\n", "row 4.*number the operations"),
        (LONG + "Pump,1,M1,1\npump,2,M1,1\n", "only in case"),
        ("order,part,step,machine,time\n1,Hub,1,M1,1\n1,Rim,2,M1,1\n", "columns.job"),
        ("job,step,machine,min,max,Dauer\n", "with rows below"),
        ("job,step,machine,min,likely\nA,1,M,1,2\n", "columns.pessimistic=HEADER"),
        (
            "job,step,M1,M2\nA,1,-,-\nA,2,1,#REF!\nA,3,1,1\n",
            "(?s)row 2, job A: expected a time on.*#REF!",
        ),
    ],
)
def test_what_is_ambiguous_is_not_guessed(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_settings_settle_it(read):
    text = 'Auftrag,Nr,machine,Dauer (h)\nA,1,M,"1,234"\n'
    columns = {"job": "auftrag", "operation": "Nr", "time": "Dauer"}
    shop = read(text, columns=columns, decimal="comma")
    assert (shop.jobs, shop.units.time) == ((Job("A", [{"M": 1.234}]),), "h")


def test_all_problems_are_listed_at_once(read):
    rows = "Pump,1,Lathe,3/2/4\nPump,2,Lath,1\nAxle,1,Lathe,#REF!\nHub,1,Lathe,1\nHub,1,Lathe,2\n"
    with pytest.raises(InputError, match="5 problems") as caught:
        read(LONG + rows, "machine,power\nLathe,-1\n")
    for place in (
        "b.csv, row 2, machine Lathe, power: expected a number from 0",
        "a.csv, row 2, job Pump, operation 1, machine Lathe: expected optimistic <= likely",
        "a.csv, row 3, job Pump, machine Lath: expected a machine or a group",
        "a.csv, row 4, job Axle, machine Lathe: expected a value, got the spreadsheet error #REF!",
        "a.csv, row 6, job Hub, operation 1, machine Lathe: expected one time, but row 5",
    ):
        assert place in str(caught.value)


def test_rows_and_data_frames():
    rows = [
        ["job", "operation", "M1", "M2"],
        ["A", 1, (1, 2, 4), 1.5],
        ["A", 2, None, "10-16"],
        ["B", 1, 7, None],
    ]
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    assert read_shop(rows) == read_shop(frame) == read_shop(frame.to_dict("records")) == CLEAN
    both = read_shop(
        {"operations": frame, "machines": [{"machine": m, "power": 2} for m in ("M1", "M2")]}
    )
    assert both.machines[1] == Machine("M2", power=2)
    assert read_shop([rows[0], ["A", 1, timedelta(hours=1), ""]]).jobs[0] == Job("A", [{"M1": 60}])
    with pytest.raises(InputError, match="got the date 2015-10-12"):
        read_shop([LONG.strip().split(","), ["A", 1, "M", date(2015, 10, 12)]])
