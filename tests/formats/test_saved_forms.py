"""A shop reads the same from CSV, xlsx, xls and ods, and what is written is read back whole."""

import resource
import subprocess
import sys
from dataclasses import replace
from datetime import date, datetime, time

import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from islands import Downtime, InputError, Job, Operator, Setup, Shop, Units
from islands.formats.tables.rows import shop_tables
from islands.formats.write import write_shop
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from tests.helpers import read_noting, working_shops

DAY, MINUTE = "yyyy-mm-dd", "yyyy-mm-dd hh:mm"


def save_xls(path, tables):
    book = xlwt.Workbook(encoding="utf-8")
    styles = {datetime: xlwt.easyxf(num_format_str=MINUTE), date: xlwt.easyxf(num_format_str=DAY)}
    for name, rows in tables.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, styles.get(type(cell), xlwt.Style.default_style))
    book.save(str(path))


def save_ods(path, tables):
    def as_cell(value):
        if isinstance(value, date):  # LibreOffice stores midnight as a bare date.
            stamp = value.isoformat().removesuffix("T00:00:00")
            cell = TableCell(valuetype="date", datevalue=stamp)
        elif isinstance(value, str):
            cell = TableCell(valuetype="string")
        else:
            cell = TableCell(valuetype="float", value=repr(float(value)))
        cell.addElement(P(text=str(value)))
        return cell

    book = OpenDocumentSpreadsheet()
    for name, rows in tables.items():
        book.spreadsheet.addElement(table := Table(name=name))
        for row in rows:
            table.addElement(cells := TableRow())
            for value in row:
                cells.addElement(as_cell(value))
    book.save(str(path))


def saved_forms(shop, folder):
    for name in ("csv", "shop.xlsx", "shop.json"):
        write_shop(shop, folder / name)
    for save, name in ((save_xls, "shop.xls"), (save_ods, "shop.ods")):
        save(folder / name, shop_tables(shop))
    return [read_noting(path) for path in sorted(folder.iterdir())]


@st.composite
def dated_shops(draw):
    shop = remade(draw(working_shops(staffed=draw(st.booleans()), most_jobs=2, most_steps=3)))
    if not shop.calendar:
        return shop
    day = st.dates(date(2026, 3, 3), date(2026, 3, 12))
    moment = day | st.builds(datetime.combine, day, st.sampled_from([time(), time(9, 30)]))
    jobs = [changed(job, release=draw(moment), due=draw(moment)) for job in shop.jobs]
    down = Downtime(shop.machines[0].name, datetime(2026, 3, 2, 22), draw(moment))
    return remade(shop, jobs=jobs, downtime=[down, *shop.downtime])


@settings(max_examples=40)
@given(shop=dated_shops())
def test_every_form_reads_the_same(tmp_path_factory, shop):
    forms = saved_forms(shop, tmp_path_factory.mktemp("forms"))
    assert forms == [shop] * 5


marks = st.lists(
    st.sampled_from([*"ab1,;|/#'\"=-é件", " ", " or ", "all", "time", "Total"]),
    min_size=1,
    max_size=4,
)
names = marks.map(lambda parts: " ".join("".join(parts).split())).filter(bool)


@settings(max_examples=60)
@given(
    job=names,
    machines=st.lists(names, min_size=2, max_size=2, unique=True),
    other=names,
    is_plain=st.booleans(),
)
def test_any_name_is_read_back_or_refused_before_it_is_written(
    tmp_path_factory, job, machines, other, is_plain
):
    shop = Shop([Job(job, [dict.fromkeys(machines, 1), {machines[0]: 2}])])
    if not is_plain:
        steps = [replace(step, tools=[other]) for step in shop.operations]
        shop = Shop(
            [Job(job, steps, family=other)],
            operators=[Operator(other, machines)],
            setups=[Setup(other, other, 1, machines[1])],
            downtime=[Downtime(machines[0], 1, 2)],
        )
    folder = tmp_path_factory.mktemp("names")
    try:
        assert saved_forms(shop, folder) == [shop] * 5
    except InputError as error:
        assert "tables cannot hold" in str(error)
        assert not any(folder.iterdir())


@pytest.mark.parametrize("name", ["Saw; big", "Saw | time", "Saw, big", "Saw\tbig"])
def test_a_list_of_one_column_keeps_its_separators(tmp_path, name):
    write_shop(shop := Shop([Job("A", [{name: 1}])]), tmp_path)
    assert read_noting(tmp_path) == shop


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize(
    ("number", "code", "minutes"),
    [
        (1.5, "h:mm", 36 * 60),
        (75, "d h:mm", 75 * 1440),
        (75, "[h]:mm", 75 * 1440),
        (0.0625, 'h"时"mm"分"', 90),
        (0.0625, 32, 90),
        (30, '0.0 "min"', 30),
    ],
)
def test_a_number_format_says_what_a_time_is(tmp_path, is_1904, number, code, minutes):
    rows = [["job", "step", "machine", "time"], ["A", 1, "M"]]
    with xlsxwriter.Workbook(tmp_path / "shop.xlsx", {"date_1904": is_1904}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
        sheet.write(1, 3, number, book.add_format({"num_format": code}))
    if isinstance(code, str):
        book = xlwt.Workbook(encoding="utf-8")
        book.dates_1904, sheet = is_1904, book.add_sheet("a")
        for r, c, cell in ((r, c, x) for r, row in enumerate(rows) for c, x in enumerate(row)):
            sheet.write(r, c, cell)
        sheet.write(1, 3, number, xlwt.easyxf(num_format_str=code))
        book.save(str(tmp_path / "shop.xls"))
    for path in tmp_path.iterdir():
        assert read_noting(path) == Shop([Job("A", [{"M": minutes}])], units=Units("min"))


def test_an_xls_formula_without_a_value_is_an_error(tmp_path):
    def read(formula):
        rows = [["job", "step", "M", "N"], ["A", 1, 2, xlwt.Formula(formula)], ["A", 2, 1, 1]]
        save_xls(tmp_path / "shop.xls", {"a": rows})
        return read_noting(tmp_path / "shop.xls")

    with pytest.raises(InputError, match=r"cell D2 \(a formula without a value"):
        read("C2+1")


@pytest.mark.slow
def test_a_workbook_that_cannot_be_written_is_an_error(tmp_path):
    done = subprocess.run(
        [sys.executable, "-B", "-m", "islands", "convert", tmp_path / "shop.xlsx"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "cannot be written" in done.stderr
    assert not any(tmp_path.iterdir())
