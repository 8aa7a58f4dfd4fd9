import zipfile

import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

from islands import InputError, Job, Stop, read_shop, solve
from islands.formats.sources import workbooks

# In each workbook, the 5 is merged across both machines.
ROWS = [["job", "operation", "M1", "M2"], ["A", 1, 5, None], ["A", 2, 1, 2]]
ROUTE = (Job("A", [{"M1": 5, "M2": 5}, {"M1": 1, "M2": 2}]),)


def xlsx(path, spoil=lambda _: None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Plan")
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.merge_range(1, 2, 1, 3, 5)
        spoil(sheet)


def xls(path, spoil=lambda _: None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Plan", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    sheet.write_merge(1, 1, 2, 3, 5)
    spoil(sheet)
    book.save(str(path))


def ods(path, spoil=lambda _: None):
    book, table = OpenDocumentSpreadsheet(), Table(name="Plan")
    for row in ROWS:
        table.addElement(cells := TableRow())
        for value in row:
            cell = TableCell(valuetype="string", numbercolumnsspanned=1 + (value == 5))
            cell.addElement(P(text=str(value)))
            cells.addElement(cell if value else CoveredTableCell())
    spoil(table)
    book.spreadsheet.addElement(table)
    book.save(str(path))


def _show(table, text):
    table.lastChild.lastChild.firstChild.firstChild.data = text


def long_time_in_ods(table):
    for cell in (table.childNodes[1].childNodes[2], *table.lastChild.childNodes[2:]):
        cell.setAttribute("valuetype", "time")
        cell.setAttribute("timevalue", "PT36H00M00S")


def long_time_in_xls(sheet):
    for row, column in ((1, 2), (2, 2), (2, 3)):
        sheet.write(row, column, 1.5, xlwt.easyxf(num_format_str="[h]:mm"))


@pytest.mark.parametrize(("write", "spoil"), [(ods, long_time_in_ods), (xls, long_time_in_xls)])
def test_a_time_of_more_than_a_day(tmp_path, write, spoil):
    write(path := tmp_path / f"shop.{write.__name__}", spoil)
    assert read_shop(path).operations[1].times["M2"].likely == 36 * 60


@pytest.mark.parametrize(
    ("write", "hide"),
    [
        (xlsx, lambda sheet: sheet.set_row(2, options={"hidden": True})),
        (xls, lambda sheet: setattr(sheet.row(2), "hidden", True)),
        (ods, lambda table: table.lastChild.setAttribute("visibility", "collapse")),
    ],
)
def test_hidden_rows_are_used(tmp_path, write, hide):
    write(path := tmp_path / f"shop.{write.__name__}", hide)
    assert read_shop(path, strict=True).jobs == ROUTE


def test_a_hidden_sheet_and_emoji_in_names(tmp_path):
    name = "🔧" * 20
    with xlsxwriter.Workbook(path := tmp_path / "shop.xlsx") as book:
        book.add_worksheet("Cover")
        sheet = book.add_worksheet("🔧 Plan")
        sheet.write_row(0, 0, ["job", "operation", name])
        sheet.write_row(1, 0, ["A", 1, 5])
        sheet.hide()
    solve(read_shop(path, strict=True), Stop(0)).export(tmp_path / "plan.xlsx")
    assert name[:15] in [
        s.name for s in workbooks.workbook_sheets((tmp_path / "plan.xlsx").read_bytes(), "")
    ]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_each_kind_of_workbook_and_half_of_one(tmp_path, write):
    write(path := tmp_path / f"shop.{write.__name__}")
    assert read_shop(path).jobs == ROUTE
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="expected a workbook that is whole"):
        read_shop(path)


@pytest.mark.parametrize(
    ("write", "spoil", "message"),
    [
        (
            xlsx,
            lambda s: s.write_formula(2, 3, "=Z1", None, "#REF!"),
            "sheet Plan, row 3.*M2.*#REF!",
        ),
        (
            xlsx,
            lambda s: s.write_formula(2, 3, "=Z1", None, ""),
            "row 3.*cell D3.*open the workbook",
        ),
        (xlsx, lambda s: s.write_formula(2, 3, "=1+1"), "row 3.*cell D3.*without a value"),
        (
            ods,
            lambda t: (
                t.lastChild.lastChild.setAttribute("formula", "of:=1/0") or _show(t, "#DIV/0!")
            ),
            "cell D3",
        ),
        (xls, lambda s: s.row(2).set_cell_error(3, "#REF!"), "sheet Plan, row 3.*M2.*#REF!"),
        (xlsx, lambda s: s.write(1_000_000, 16_000, "x"), "stray cells"),
        (ods, lambda t: t.lastChild.setAttribute("numberrowsrepeated", 10**9), "stray cells"),
    ],
)
def test_errors_and_stray_cells(tmp_path, write, spoil, message):
    write(path := tmp_path / f"shop.{write.__name__}", spoil)
    with pytest.raises(InputError, match=message):
        read_shop(path)


def test_a_workbook_that_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "LARGEST_UNPACKED", 2**20)
    xlsx(path := tmp_path / "shop.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**21)
    with pytest.raises(InputError, match="unpacks to at most 1 MB"):
        read_shop(path)
