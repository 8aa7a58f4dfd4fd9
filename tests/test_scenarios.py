"""What if: tables that are laid over a shop's, and the difference that they make."""

import csv
from pathlib import Path

import pytest

from islands import InputError, Job, Shop, Stop, load_result, read_shop, solve
from islands.formats.write import write_shop
from tests.helpers import tables

SHOP = {
    "operations": "job,operation,machine,time (h)\n"
    "A,10,Lathe,4/6/9\nA,20,Mill,1/2/3\nB,10,Lathe,4/6/9",
    "machines": "machine,capacity,cost rate (€/h)\nLathe,1,10\nMill,1,20\nSaw,1,5",
    "orders": "job,due\nA,2026-03-06\nB,2026-03-06",
    "shifts": "day,start,end\nMon-Fri,08:00,16:00",
    "calendar": "start date\n2026-03-06",
}


def laid(base=SHOP, **texts):
    return read_shop(tables(**base), scenario=tables(**texts), strict=True)


def edited(**texts):
    return read_shop(tables(**SHOP | texts))


@pytest.mark.parametrize(
    ("kind", "scenario", "whole"),
    [
        ("machines", "machine,capacity\nlathe,2", SHOP["machines"].replace("Lathe,1", "lathe,2")),
        ("orders", "job,weight\nB,3", "job,due,weight\nA,2026-03-06,\nB,2026-03-06,3"),
        ("operations", "job,operation,time (h)\nA,20,5", SHOP["operations"].replace("1/2/3", "5")),
        ("operations", "job,operation,machine\nB,10,Saw", SHOP["operations"] + "\nB,10,Saw,4/6/9"),
        ("shifts", "day,start,end\nSat,08:00,12:00", SHOP["shifts"] + "\nSat,08:00,12:00"),
        ("shifts", "day,start,end\nMon-Fri,8:00,18:00", "day,start,end\nMon-Fri,08:00,18:00"),
        ("downtime", "machine,start,end\nMill,1,3", "machine,start,end\nMill,1,3"),
        ("operators", "operator,machines\nAnn,Lathe", "operator,machines\nAnn,Lathe"),
    ],
)
def test_a_row_replaces_its_columns_or_is_added(kind, scenario, whole):
    assert laid(**{kind: scenario}) == edited(**{kind: whole.replace("lathe", "Lathe")}) != edited()


def test_over_a_shop_without_that_table_or_without_any(tmp_path):
    twins, alone = "machine,capacity\nLathe,2", {"operations": SHOP["operations"]}
    write_shop(read_shop(tables(**alone)), tmp_path / "shop.json")
    stored = read_shop(tmp_path / "shop.json", scenario=tables(lathe=twins), strict=True)
    for shop in (laid(alone, lathe=twins), stored):
        assert [machine.name for machine in shop.machines] == ["Lathe #1", "Lathe #2", "Mill"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("machine,capacity\nLahte,2", r"what, row 2: 'Lahte' \(did you mean Lathe\?\) matches no"),
        ("job,due\nC,2026-03-09", "what, row 2, job C: expected a job that has operations"),
        ("job,operation,time (h)\nA,30,1", "what, row 2: matches no operation"),
        ("job,operation,time (min)\nA,20,1", r"what, row 2: time: expected the unit .*\(h\)"),
        ("machine,capacity\nLathe,many", "what, row 2, over machines, row 2"),
        ("day,start,end,machine\nSat,08:00,12:00,Lahte", "what, row 2"),
        ("machine,capacity,speed\nLathe,2,3", "speed"),
        ("colour,shape\nred,round", "what: expected headers"),
    ],
)
def test_a_row_that_cannot_be_used_is_an_error(text, message):
    with pytest.raises(InputError, match=message):
        laid(what=text)


def test_an_order_has_the_same_luck_whatever_else_the_shop_has():
    job, other = Job("A", [{"M": (1, 2, 9)}, {"M": (0, 4, 5)}]), Job("B", [{"N": (1, 2, 9)}])
    alone, among = (solve(Shop(jobs), Stop(0)).recommended for jobs in ([job], [other, job]))
    assert alone.promises["A"] == among.promises["A"]


@pytest.mark.slow
def test_a_sweep_of_scenarios_and_its_comparison(command):
    Path("shop").mkdir()
    for name, text in SHOP.items():
        Path("shop", f"{name}.csv").write_text(text, "utf-8")
    scenarios = {
        "lathe.csv": "machine,capacity\nLathe,2",
        "saw.csv": "machine,capacity\nSaw,2",
        "saturday.csv": "day,start,end\nSat,08:00,16:00",
    }
    for name, text in scenarios.items():
        Path(name).write_text(text)
    quickly = (
        "runtime=threads",
        "stop.generations=2",
        "objectives=[expected_tardiness]",
        "pictures=false",
    )
    swept = f"scenario={','.join(scenarios)},null"
    assert command("solve", "shop", "-m", swept, *quickly, "out=sweep")[0] == 0
    assert load_result(next(Path("sweep").glob("0-*"))).changes()
    status, shown, error = command("compare", "sweep")
    assert (status, error, "hypervolume" in shown) == (0, "", False)
    rows = csv.DictReader(Path("sweep/scenarios.csv").read_text("utf-8-sig").splitlines())
    rows = {(row["scenario"], row["measure"]): row for row in rows}
    verdicts = {
        name: [r["verdict"] for r in rows.values() if r["scenario"] == name] for name in scenarios
    }
    assert verdicts["lathe.csv"] == ["better", "better", "no clear difference", "better"]
    assert verdicts["saw.csv"] == ["no clear difference"] * 4
    assert float(rows["saw.csv", "lateness"]["difference"]) == 0
    # Work that ended on Monday now ends two days sooner, on Saturday.
    assert float(rows["saturday.csv", "makespan"]["difference"]) == pytest.approx(-48, abs=4)
    base = load_result(next(Path("sweep").glob("3-*"))).values[0, 0]
    assert float(rows["saturday.csv", "lateness"]["base"]) == pytest.approx(base)
