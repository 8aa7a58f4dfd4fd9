import zipfile

import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

from islands import InputError, Job, read_shop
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
        (xlsx, lambda s: s.write_formula(2, 3, "=Z1", None, ""), "row 3.*open and save"),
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
