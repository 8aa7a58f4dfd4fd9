import pytest
from hypothesis import given

from islands import InputError, Job, Shop, read_shop
from islands.formats.shop_json import write_shop_json
from islands.formats.shop_tables import write_shop_tables
from tests.helpers import shops

HEADER = "job,operation,machine,optimistic,likely,pessimistic\n"


@given(shops())
def test_tables_and_json_round_trip(tmp_path, shop):
    write_shop_tables(shop, tmp_path)
    write_shop_json(shop, tmp_path / "shop.json")
    assert read_shop(tmp_path) == shop == read_shop(tmp_path / "shop.json")


def test_a_name_that_looks_like_a_formula_stays_text(tmp_path):
    shop = Shop([Job(name, [{"车床": 1}]) for name in ("=1+1", "'=2", "@x", "'plain")])
    write_shop_tables(shop, tmp_path)
    assert "\n'=1+1," in (tmp_path / "operations.csv").read_text("utf-8-sig")
    assert read_shop(tmp_path) == shop


def test_all_problems_are_listed_by_file_row_job_and_machine(tmp_path):
    rows = ["Pump,1,Lathe,3,2,4", "Pump,2,Lath,1,2,3", "Axle,1,Lathe,1,two,3"]
    rows += ["Hub,1,Lathe,1,2,3", "Hub,1,Lathe,1,2,4"]
    (tmp_path / "operations.csv").write_text(HEADER + "\n".join(rows))
    (tmp_path / "machines.csv").write_text("machine,power\nLathe,-1\n")
    with pytest.raises(InputError) as caught:
        read_shop(tmp_path)
    for place in (
        "machines.csv, row 2, machine Lathe: power",
        "operations.csv, row 2, job Pump, machine Lathe: expected optimistic <= likely",
        "operations.csv, row 3, job Pump, machine Lath: ",
        "operations.csv, row 4, job Axle, machine Lathe: likely: expected a number",
        "operations.csv, row 6, job Hub, machine Lathe: expected one time",
    ):
        assert place in str(caught.value)
