import pytest

from islands import InputError, Operator, ShopWarning, Stop, read_shop, solve
from tests.helpers import table

WORK = "job,operation,machine,time (h)\nA,1,Lathe,4\nB,1,Mill,3"
PEOPLE = "operator,machines,cost rate (€/h)\nTurner,Lathe; Mill,30"
ROUTES = """job,operation,label,choice,route,machine,time,cost,status
Pump,10,Strip,,,Bench,1,,
Pump,20,Weld,Shaft,Repair,Welder,4,,
Pump,30,Turn,Shaft,Repair,Lathe,3,,
Pump,20,Buy,shaft,Replace,Supplier,2,50,
Pump,40,Assemble,,,Bench,1,,"""


def shop_of(operations=WORK, start=None, **tables):
    tables = {"operations": operations, **tables}
    return read_shop({name: table(text) for name, text in tables.items()}, start=start, strict=True)


@pytest.mark.parametrize(
    "text",
    [
        PEOPLE,
        "worker,skills,wage (€/h)\nTurner,all,30",
        "Mitarbeiter,Maschinen,Stundenlohn (€/h)\nTurner,Lathe,30\nTurner,Mill,",
        "操作员,技能,时薪 (€/h)\nTurner,Lathe、Mill,30",
        "name,Lathe,Mill,wage (€/h)\nTurner,x,1,30",
    ],
)
def test_forms_of_the_table(text):
    shop = shop_of(operators=text)
    assert (shop.operators, shop.units.currency) == (
        (Operator("Turner", ["Lathe", "Mill"], 30),),
        "€",
    )


def test_a_skill_for_a_group_or_a_capacity_covers_its_machines():
    machines = "machine,group,capacity\nLathe,Cutting,2\nMill,Cutting,1"
    shop = shop_of(machines=machines, operators="operator,machines\nTurner,Cutting")
    assert shop.operators[0].machines == ("Lathe #1", "Lathe #2", "Mill")


def test_without_a_table_the_operations_name_the_people():
    shop = shop_of("job,operation,machine,operator,time\nA,1,Lathe,Turner,4\nA,1,Lathe,Learner,6")
    assert shop.operations[0].times == {
        ("Lathe", "Turner"): (4,) * 3,
        ("Lathe", "Learner"): (6,) * 3,
    }


def test_shifts_and_absences():
    shop = shop_of(
        start="2026-03-02 06:00",
        operators=PEOPLE,
        shifts="day,start,end,operator\nMon-Fri,06:00,22:00,\nMon-Fri,14:00,22:00,Turner",
        absences="operator,from,to\nTurner,2026-03-02,2026-03-02",
    )
    assert solve(shop, Stop(1)).best("makespan").values["makespan"] == 16 + 8 + 7


def test_routes_may_share_a_step_number():
    assert solve(shop_of(ROUTES), Stop(2)).values.tolist() == [[4, 50], [9, 0]]


@pytest.mark.parametrize(
    ("row", "status", "left"),
    [
        ("Welder,4,,", "finished", ["Strip", "Turn"]),
        ("Supplier,2,50,", "cancelled", ["Strip", "Weld", "Turn"]),
    ],
)
def test_a_status_settles_the_choice(row, status, left):
    operations = shop_of(ROUTES.replace(row, row + status)).operations
    assert [(o.label, o.choice) for o in operations[:-1]] == [(label, "") for label in left]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"operations": ROUTES.replace("Replace", "Repair")}, r"rows 3, 4, 5.*at least two routes"),
        (
            {"operations": ROUTES.replace("Shaft,Repair,Lathe", "Shaft,,Lathe")},
            r"row 4.*expected a route",
        ),
        (
            {"operations": ROUTES.replace("Shaft,Repair,Lathe", ",Repair,Lathe")},
            r"row 4.*expected a choice",
        ),
        ({"operations": ROUTES.replace(",50,", ",50 €/h,")}, r"row 5.*fixed amount"),
        (
            {
                "operations": "job,operation,machine,operator,time (h)\nA,1,Lathe,Tuner,4",
                "operators": PEOPLE,
            },
            r"row 2.*did you mean Turner",
        ),
        (
            {
                "operations": "job,operation,machine,operator,time (h)\nA,1,Saw,Turner,4",
                "operators": PEOPLE,
            },
            r"row 2.*Turner cannot run Saw",
        ),
        (
            {"operators": PEOPLE, "downtime": "operator,start\nTurner,0"},
            r"operations, row 2.*nobody can do it",
        ),
        (
            {
                "operators": PEOPLE,
                "shifts": "day,start,end,operator\nMon,6:00,14:00,\nMon,14:00,22:00,Turner",
            },
            r"operations, row 2.*Turner is never there when Lathe works",
        ),
        (
            {"operators": PEOPLE, "machines": "machine,cost rate\nLathe,5\nMill,5"},
            "every cost rate and wage in comparable units",
        ),
    ],
)
def test_faults_are_named_by_row(tables, message):
    with pytest.raises(InputError, match=message):
        shop_of(start="2026-03-02" if "shifts" in tables else None, **tables)


@pytest.mark.parametrize(
    "operations",
    [
        ROUTES.replace("Supplier,2", "Supplier,soon"),
        "job,step,machine,time,after\nA,1,M,1,-\nA,2,M,1,\nA,3,M,1,\nA,4,M,soon,\nA,5,M,1,4",
    ],
)
def test_other_rows_are_not_blamed_for_a_faulty_one(operations):
    with pytest.raises(InputError, match=r"^operations, row 5.*soon"):
        shop_of(operations)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {
                "operators": f"{PEOPLE}\nNight turner,Lathe,",
                "shifts": "day,start,end,machine,operator\nMon,6:00,14:00,Lathe,Turner\n"
                "Mon,0:00,24:00,Mill,\nMon,14:00,22:00,,Night turner",
            },
            r"operators, row 3.*Night turner is never there when Lathe works",
        ),
    ],
)
def test_doubts_are_named_by_row(tables, message):
    with pytest.raises(InputError, match=r"row 2.*did you mean Mill"):
        read_shop({"operations": table(WORK), "operators": table(PEOPLE.replace("Mill", "Mil"))})
    with pytest.warns(ShopWarning, match=message):
        read_shop(
            {n: table(text) for n, text in {"operations": WORK, **tables}.items()},
            start="2026-03-02",
        )


def test_the_benchmark_format_with_workers(tmp_path):
    (tmp_path / "shop.fjs").write_text("2 2 2\n1 1 1 2 1 4 2 6\n1 1 2 1 1 3\n")
    shop = read_shop(tmp_path / "shop.fjs")
    assert shop.operators == (Operator("W1", ["M1", "M2"]), Operator("W2", "M1"))
    assert solve(shop, Stop(2), objectives=["makespan"]).values.tolist() == [[6]]
