"""A header or a cell is understood whole, or it gets a warning or an error."""

import re

import pytest

from islands import InputError
from islands.formats.cells.values import folded
from tests.helpers import read_noting, tables

ORDERS = "order,part,quantity\nW,Pin,200"


def routed(headers, cells, orders=ORDERS, **options):
    routings = f"part,operation,machine,{headers}\nPin,10,Saw,{cells}"
    return read_noting(tables(orders=orders, routings=routings), **options)


def assert_warns(shop, doubt):
    assert [bool(re.search(doubt, text)) for text in shop.warnings] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("headers", "cells", "time"),
    [
        ("time (min/100)", "30", 60),
        ("time (min per 1000 pcs)", "30", 6),
        ('"time (min/1,000 pcs)"', "30", 6),
        ("time per 100 pieces (min)", "30", 60),
        ("time_per_100_pcs_min", "30", 60),
        ("minutes per hundred", "30", 60),
        ("Zeit (min je 100 Stück)", "30", 60),
        ("工时（分钟/百件）", "30", 60),
        ("time", "30 min/100 pcs", 60),
        ("time,unit", "30,min/100 pcs", 60),
        ("time (min),base quantity", "30,50", 120),
        ("time per lot (min)", "30", 30),
        ("time (min/order)", "30", 30),
        ("time (min/batch),batch size", "30,75", 90),
        ("setup (min),time (min),lot size", "5,30,100", 65),
        ("pcs per hour", "50", 4),
        ("rate (pieces/min)", "50", 4),
        ("output (pcs/h),setup (min)", "50,30", 270),
        ("time", "50 pcs/h", 4),
        ("run time (pcs/h)", "40/50/100", (2, 4, 5)),
        ("setup (min/pc),time (min/pc)", "1,2", 600),
        ("setup,time,unit", "10,2,min/pc", 410),
        ("SetupTimeMin,RunTimeMin", "10,2", 410),
        ("time_min,time_max", "1,3", (200, 400, 600)),
        ("time (min/likely/max)", "1/2/3", (200, 400, 600)),
        ("time", "1/2/3 m", (200, 400, 600)),
    ],
)
def test_what_a_time_is_for(headers, cells, time):
    shop = routed(headers, cells)
    assert shop.operations[0].times["Saw"] == (time if isinstance(time, tuple) else (time,) * 3)
    assert_warns(shop, "")


@pytest.mark.parametrize(
    ("headers", "cells", "quantity"),
    [
        ("time (min/kg)", "2", "quantity (kg)\nW,Pin,5"),
        ("time (min/kg)", "2", "quantity,due,uom\nW,Pin,5,,kg"),
        ("time (min/kg)", "2", "quantity\nW,Pin,0.005 t"),
        ("time (min)", "2", "quantity,uom\nW,Pin,5,Nos"),
        ("time per piece (min),batch size", "2,2", "quantity\nW,Pin,5"),
    ],
)
def test_what_a_quantity_counts(headers, cells, quantity):
    shop = routed(headers, cells, f"order,part,{quantity}")
    assert (shop.operations[0].times["Saw"].likely, shop.warnings) == (10, ())


@pytest.mark.parametrize(
    ("header", "quantity", "cause"),
    [
        ("time (min/kg)", "quantity\nW,Pin,5", "quantity is in pieces"),
        ("time (min)", "quantity\nW,Pin,5 dozen", "quantity is in dozen"),
        ("time (min)", "quantity (1000)\nW,Pin,5", "quantity is in 1000"),
        ("time (min)", "quantity,due (weeks)\nW,Pin,5,3", "'weeks' in the header 'due'"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused(header, quantity, cause):
    with pytest.raises(InputError, match=cause):
        routed(header, "2", f"order,part,{quantity}")


@pytest.mark.parametrize(
    ("headers", "cells", "cause"),
    [
        ("time (min/pallet)", "30", "got 'min/pallet'"),
        ("time", "30 min/pallet", "expected a time"),
        ("run time (pcs/h)", "0", "a rate above 0"),
        ("time (min),wait after (min/pc)", "1,2", "one for all pieces"),
    ],
)
def test_what_cannot_be_understood_is_refused(headers, cells, cause):
    with pytest.raises(InputError, match=cause):
        routed(headers, cells)


TWO_STEPS = "job,operation,machine,time (h),after\nA,10,M,1,\nA,20,N,1,"


@pytest.mark.parametrize(
    ("texts", "doubt"),
    [
        ({"operations": TWO_STEPS + "10"}, ""),
        ({"machines": "machine,capacity,due\nM,1,4\nN,1,"}, "'due' has no use"),
        ({"machines": "machine,set up for\nM,red\nN,"}, ""),
        ({"operations": "job,step,machine,time (h)\nA,1,M,1e16"}, "has no other machine"),
    ],
)
def test_nothing_is_dropped_in_silence(texts, doubt):
    shop = read_noting(tables(**{"operations": TWO_STEPS} | texts), start="2026-03-02")
    assert_warns(shop, doubt)


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"operations": TWO_STEPS + "10 SS"}, "only the step 10, got '10 SS'"),
        ({"operations": TWO_STEPS + "\nA,30,M,1,20"}, "row 3.*write - if"),
        ({"setups": "from,to,time (min/pc)\nA,A,1"}, "'per piece' in the header"),
        ({"operators": "operator,M,N\nAnn,x,expired"}, "yes or no, got 'expired'"),
        ({"jobs": "job,due\nA,Tue 2026-03-02"}, "is a Mon"),
        ({"jobs": "job,due\nA,2026-03-02 10:00 PST"}, "PST may not be the shop's own"),
        ({"jobs": "job,priority\nA,B2"}, "'B2' is not known"),
        ({"downtime": "machine,start,end\nM,2026-03-02 0:00,2026-03-02 0:00"}, "ends as it starts"),
    ],
)
def test_two_readings_are_refused(texts, cause):
    with pytest.raises(InputError, match=cause):
        read_noting(tables(**{"operations": TWO_STEPS} | texts), start="2026-03-02")


def variants(key, values, order="B"):
    rows = [f"Pin,{value},{step},{machine},1" for value, step, machine in values]
    orders = f"order,part,{key}\nW,Pin,{order}" if order else "order,part\nW,Pin"
    routings = "\n".join([f"part,{key},operation,machine,time", *rows])
    return read_noting(tables(orders=orders, routings=routings))


WHOLE = [("A", 10, "M"), ("A", 20, "N"), ("B", 10, "P"), ("B", 20, "Q"), ("", 30, "R")]


@pytest.mark.parametrize("key", ["revision", "plant", "customer", "routing", "Zork"])
def test_a_column_that_tells_routings_apart_is_joined_on(key):
    shop = variants(key, WHOLE)
    assert [list(step.times) for step in shop.operations] == [["P"], ["Q"], ["R"]]
    assert_warns(shop, "")
    with pytest.raises(InputError, match=f"read.ignore={key}"):
        variants(key, WHOLE, order="")
    with pytest.raises(InputError, match="expected A or B"):
        variants(key, WHOLE, order="C")


def test_a_column_that_only_describes_the_steps_stays_harmless():
    by_step = [("A", 10, "M"), ("B", 20, "N"), ("A", 20, "P")]
    for key in ("department", "comment"):
        shop = variants(key, by_step)
        assert (len(shop.operations), shop.warnings) == (2, ())
    assert_warns(variants("revision", WHOLE[:2]), "no routing for the revision B")


@pytest.mark.parametrize(
    "texts",
    [
        {"shifts": "plant,day,start,end\nUlm,Mon,6:00,14:00\nGraz,Mon,14:00,22:00"},
        {"holidays": "date,location\n2026-03-03,Ulm\n2026-03-04,Graz"},
        {"operators": "operator,id,machines\nAnn,1,M\nAnn,2,N"},
        {"operations": "job,part,operation,machine,time (h)\nA,Pin,1,M,1\nA,Hub,1,N,1"},
    ],
)
def test_other_tables_have_keys_too(texts):
    with pytest.raises(InputError, match="rows 2, 3: these rows differ in"):
        read_noting(tables(**{"operations": TWO_STEPS} | texts), start="2026-03-02")


@pytest.mark.parametrize(
    "texts",
    [
        {"a": "Job,M2,M1\nJ1,5,3\nJ2,-,6"},
        {"a": "M2,M1,Job\n5,3,J1\n,6,J2\n5,9,Total"},
        {"a": "Machine,J1,J2\nM2,5,\nM1,3,6"},
        {"a": "Flow shop\n,M2,M1,due\nJ1,5,3,9\nJ2,,6,9"},
        {"a": "Job,Op 1,Op 2\nJ1,M2 (5),M1 (3)\nJ2,M1 (6),"},
        {"a": 'Job,1,2\nJ1,"(M2, 5)","(M1, 3)"\nJ2,"(M1, 6)",'},
        {"a": "Job,Machine 1,Time 1,Machine 2,Time 2\nJ1,M2,5,M1,3\nJ2,M1,6,,"},
        {"times": ",O1,O2\nJ1,5,3\nJ2,6,", "machines sequence": ",O1,O2\nJ1,M2,M1\nJ2,M1,"},
    ],
)
def test_textbook_matrices(texts):
    shop = read_noting(tables(**texts))
    steps = [
        [(m, t.likely) for o in job.operations for m, t in o.times.items()] for job in shop.jobs
    ]
    assert steps == [[("M2", 5), ("M1", 3)], [("M1", 6)]]
    assert_warns(shop, "")


def test_a_matrix_without_machines_is_refused_with_its_cause():
    with pytest.raises(InputError, match="row 1: expected each step's machine and time"):
        read_noting(tables(a="Job,O1,O2\nJ1,5,3"))


def test_a_negative_zero_does_not_change_how_later_zeros_read():
    folded.cache_clear()
    assert [folded(-0.0), folded(0.0)] == ["0", "0"]
