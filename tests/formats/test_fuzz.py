"""Whatever goes into the reader, only a shop or a clear error comes out."""

from pathlib import Path
from tempfile import mkdtemp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands import InputError, Shop, read_shop
from islands.formats.write import write_shop
from tests.helpers import shops, working_shops

pytestmark = pytest.mark.filterwarnings("ignore::islands.ShopWarning")
PLANNER = Path(__file__).parents[1] / "data/planner"
SAMPLES = [
    b"2 2 1\n2 2 1 3 2 4 1 2 2\n1 2 1 5 2 1\n",
    b'{"format": 1, "machines": [{"name": "M"}], '
    b'"jobs": [{"name": "J", "operations": [{"times": {"M": [1, 2, 3]}}]}]}',
    *(path.read_bytes()[:400] for path in sorted(PLANNER.glob("*/*"))),
    (PLANNER / "my shop (1).xlsx").read_bytes(),
]
HEADERS = (
    "job op step machine time min likely max (h) M1 M2 group power cost(€/h) unit label order name"
)
CELLS = "A B 1 2 10 Op5 O11 M1 M2 M1,M2 1,5 1.234 1/2/3 3-1 5min 2kW - #REF! total 1e999 ² 1:30 ("
cells = (
    st.sampled_from([*CELLS.split(), *HEADERS.split(), "", ""])
    | st.floats()
    | st.text(max_size=4)
    | st.dates()
)
headers = st.lists(st.sampled_from([*HEADERS.split(), ""]), max_size=4)
rows = st.lists(st.lists(cells, min_size=2, max_size=7), max_size=4)


def assert_shop_or_error(source):
    try:
        outcome = read_shop(source)
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, Shop) or ": " in outcome


@settings(max_examples=250)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.floats(0, 1), st.binary(max_size=3), st.integers(0, 9)), max_size=4),
)
def test_damaged_files(tmp_path, data, edits):
    for share, insert, cut in edits:
        place = int(share * len(data))
        data = data[:place] + insert + data[place + cut :]
    (tmp_path / "shop").write_bytes(data)
    assert_shop_or_error(tmp_path / "shop")


@settings(max_examples=250)
@given(
    st.sampled_from([["job", "op"], ["job", "op", "machine", "time"], []]),
    headers,
    rows,
    headers,
    rows,
)
def test_any_tables(start, header, body, other_header, other_body):
    assert_shop_or_error([start + header, *body])
    assert_shop_or_error({"a": [start + header, *body], "machines": [other_header, *other_body]})


@settings(max_examples=250)
@given(
    st.sampled_from(
        [
            "job release due weight family",
            "machine from to time",
            "machine start end",
            "day start end",
            "machine day start end break",
            "job after",
            "machine capacity",
            "holiday end",
        ]
    ),
    st.lists(
        st.lists(
            cells
            | st.sampled_from(
                [
                    "A",
                    "M1",
                    "Mon-Fri",
                    "8:00",
                    "12-13",
                    "unlimited",
                    "3/4/26",
                    "13.1.2026 9:00",
                    "1 Mar",
                ]
            ),
            min_size=5,
            max_size=5,
        ),
        max_size=3,
    ),
    st.sampled_from([[], [["start date"], ["2026-01-05"]]]),
)
def test_any_working_tables(header, body, calendar):
    operations = [["job", "op", "machine", "time (h)"], ["A", 1, "M1", 2]]
    assert_shop_or_error({"a": operations, "b": [header.split(), *body], "c": calendar})


@pytest.mark.parametrize("name", ["tables", "shop.json", "shop.xlsx"])
@settings(max_examples=40)
@given(shops() | working_shops().filter(lambda shop: not shop.state.earlier))
def test_round_trip(tmp_path, name, shop):
    path = Path(mkdtemp(dir=tmp_path), name)
    write_shop(shop, path)
    assert read_shop(path) == shop
