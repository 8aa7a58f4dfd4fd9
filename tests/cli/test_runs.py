import csv
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from islands import Job, Shop, Stop, load_result, solve


@pytest.fixture
def result(command, paper):  # noqa: ARG001 - it is saved in the command's folder.
    result = solve(paper, Stop(3))
    result.save("run")
    return result


def test_report_explains_the_choice(command, result):
    Path("run/report.html").unlink()
    status, out, _ = command("report", "run", "--limits", "makespan=80", "--least", "energy")
    picked = result.pick(limits={"makespan": 80}, least="energy")
    assert (status, Path("run/report.html").exists()) == (0, True)
    assert f"Schedule {result.recommended.id} is recommended because" in out
    assert f"Schedule {picked.id}: In simulation" in out
    assert re.search(r"\(best cost\) .*is [\d.]+% cheaper.*, but .*is [\d.]+% longer", out)
    compared = command("report", "run", "--pick", "1", "--against", "2")[1]
    assert "Against schedule 2, schedule 1 is" in compared
    assert load_result("run").solutions == result.solutions


def test_export_writes_the_picked_schedule(command, result):
    assert command("export", "run", "plan.csv", "--pick", 2)[0] == 0
    ends = [
        float(row["planned_end"])
        for row in csv.DictReader(Path("plan.csv").read_text().splitlines())
    ]
    assert max(ends) == result.solutions[1].values["makespan"]
    assert "already exists" in command("export", "run", "plan.csv")[2]
    for words in (["x.csv", "--pick", 0], ["x.pdf"], ["x.csv", "--weights", "cost"]):
        assert command("export", "run", *words)[0] == 2
    assert command("export", "nowhere", "x.csv")[0] == 2


def test_names_stay_text_in_every_export(command):
    jobs = [Job("=1+1", [{"车床/1": 4}, {"车床:1": 4}]), Job("$\\x$ </text> é", [{"车床/1": 9}])]
    solve(Shop(jobs), Stop(1)).save("run")
    for ending in ("csv", "xlsx", "svg", "png"):
        assert command("export", "run", f"plan.{ending}")[0] == 0

    assert Path("plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert "\n'=1+1,1,车床/1," in Path("plan.csv").read_text("utf-8")
    book = CalamineWorkbook.from_path("plan.xlsx")
    assert book.sheet_names == ["schedule", "orders", "loads", "车床_1", "车床_1 (2)"]
    assert [
        row[:3] for row in book.get_sheet_by_index(4, load_merged_cells=False).to_python()[1:]
    ] == [["=1+1", 2, "车床:1"]]
    assert b"<f" not in zipfile.ZipFile("plan.xlsx").read("xl/worksheets/sheet1.xml")
    texts = {text.text for text in ElementTree.parse("plan.svg").iterfind(".//{*}text")}
    assert {"车床/1", "=1+1·1", "$\\x$ </text> é·1"} <= texts


def test_pictures_have_a_font_for_chinese(tmp_path):
    """Letters that a font lacks would all look alike."""
    for name in "车床":
        result = solve(Shop([Job("J", [{name: 1}])]), Stop(0))
        result.export(tmp_path / f"{name}.png")
    assert (tmp_path / "车.png").read_bytes() != (tmp_path / "床.png").read_bytes()
