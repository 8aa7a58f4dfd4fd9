import re
from pathlib import Path

from islands import read_shop

DOCS = Path(__file__).parents[1] / "docs"


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)[1]


def test_the_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(block("python.md", "python"), {})
    assert "{'makespan': 130.0, 'cost': 166.375}" in capsys.readouterr().out
    assert Path("runs/plan.xlsx").exists()


def test_the_example_table(tmp_path):
    (tmp_path / "shop.csv").write_text(block("files.md", "csv"))
    assert read_shop(tmp_path / "shop.csv").operations[1].times == {"L1": (90,) * 3, "L2": (90,) * 3}
