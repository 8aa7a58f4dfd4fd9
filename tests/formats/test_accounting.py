"""Every sheet, column and row is used, or gets a note, a warning or an error."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands import InputError, ShopWarning, read_shop
from islands.formats.cells.fields import FIELDS
from islands.formats.read import Reader
from tests.helpers import table

TABLES = {
    "routings": "part,step,machine,time (h)\nHub,10,M,2\nHub,20,N,3",
    "orders": "job,part,quantity,family\nA,Hub,2,x\nB,Hub,1,y",
    "machines": "machine,power\nM,1\nN,2",
    "setups": "from,to,time\nx,y,1\ny,x,2",
    "downtime": "machine,start,end\nM,1,2\nN,3,4",
    "shifts": "day,start,end\nMon,8:00,16:00\nTue,8:00,16:00",
    "holidays": "date\n2026-03-09\n2026-03-10",
}
headers = st.sampled_from(
    [*(field.headers.split()[0] for field in FIELDS.values()), "Zork", "Scrap %"]
)
cells = st.sampled_from(["7", "0.5", "M", "rush", "2026-03-05", "done", "9:00"])


def reading(tables, **options):
    reader = Reader(start="2026-03-02", **options)
    shop = reader.read(tables)
    return shop, reader.understood, [*reader.notes, *shop.warnings]


def clean():
    return {name: table(text) for name, text in TABLES.items()}


def test_a_clean_shop_has_nothing_to_say():
    assert reading(clean())[2] == []


@settings(max_examples=400)
@given(st.sampled_from(list(TABLES)), headers, cells, cells)
def test_no_column_slips_through(name, header, one, other):
    tables = clean()
    for row, cell in zip(tables[name], (header, one, other), strict=True):
        row.append(cell)
    with suppress(InputError):
        _, understood, remarks = reading(tables)
        about = [line for line in (*understood, *remarks) if line.startswith(name)]
        assert any(header in line or "is not used" in line for line in about)


@settings(max_examples=300)
@given(
    st.sampled_from([*TABLES, "extra"]),
    st.lists(cells | headers, min_size=1, max_size=4),
    st.booleans(),
)
def test_no_row_or_sheet_slips_through(name, row, is_above):
    tables = clean()
    rows = tables.setdefault(name, [row])
    rows.insert(0 if is_above else len(rows), row)
    with suppress(InputError):
        shop, understood, remarks = reading(tables)
        assert remarks or (shop, understood) != reading(clean())[:2]


def test_an_unknown_column_is_a_warning_until_it_is_mapped_or_left_aside():
    tables = clean() | {"orders": table("job,part,Zork\nA,Hub,5")}
    del tables["setups"]
    (warning,) = reading(tables)[0].warnings
    assert "columns.FIELD=Zork" in warning
    assert reading(tables, ignore="zork")[0].warnings == ()
    assert reading(tables, columns={"quantity": "Zork"})[0].operations[0].times["M"].likely == 10


@pytest.mark.parametrize("promising", ["operators", "operations", "工序", "Arbeitsgänge"])
def test_an_empty_file_is_a_warning_if_its_name_promises_a_table(tmp_path, promising):
    (tmp_path / "work.csv").write_text("job,step,machine,time\nA,1,M,2")
    for name in (promising, "scribbles"):
        (tmp_path / f"{name}.csv").touch()
    with pytest.warns(ShopWarning, match=rf"{promising}\.csv: is empty"):
        assert len(read_shop(tmp_path).warnings) == 1


def test_one_unknown_column_of_a_wide_table_is_one_error():
    rows = "\n".join(f"J{j},1,5,6,{j}" for j in range(40))
    with pytest.raises(InputError, match=r"^a, row 1: the column 'Bin' is no machine"):
        read_shop({"a": table(f"job,step,M,N,Bin\n{rows}"), "b": table(TABLES["machines"])})
    with pytest.raises(InputError, match="'Bin' may or may not be a machine"):
        read_shop(table(f"job,step,M1,M2,Bin\n{rows}"))


def test_sixty_colon_nothing_is_settled_by_the_header():
    def minutes(header):
        return (
            read_shop(table(f"job,step,machine,{header}\nA,1,M,60:30")).operations[0].times["M"][0]
        )

    assert (minutes("time (min)"), minutes("time (h)")) == (60.5, 3630)
    with pytest.raises(InputError, match="or minutes and seconds"):
        minutes("time")
