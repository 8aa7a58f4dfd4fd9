"""The benchmark's quick mode, on a tiny stand-in for its data."""

import re
import shutil
from datetime import datetime, timedelta

import pytest

from islands.formats.write import write_shop
from islands.shop.generate.plants import generate_plant
from islands.shop.generate.shops import as_crisp_shop, as_working_shop, random_job_shop
from scripts.benchmark import AIRCRAFT, BATCHES, LARGE, PAGE, PARTS, TEXTBOOK, main

pytestmark = pytest.mark.slow


@pytest.fixture
def data(tmp_path):
    tiny = as_crisp_shop(as_working_shop(random_job_shop(3, 2, 1), 1))
    for each in (*TEXTBOOK, LARGE, BATCHES, AIRCRAFT):
        (table := tmp_path / each.table).parent.mkdir(exist_ok=True)
        (path := table.parent / f"{each.prefix}tiny{each.ending}").parent.mkdir(
            parents=True, exist_ok=True
        )
        write_shop(tiny, tmp_path / "tiny.json")
        (tmp_path / "tiny.json").rename(path)
        rows = table.read_text() if table.exists() else "shop,best_known\n"
        table.write_text(f"{rows}{each.prefix}tiny,100\n")
    for name in ("plant", "history"):
        (tmp_path / name).mkdir()
    for name in ("plain-large", "cylinders"):
        write_shop(generate_plant(12, 4, 1, 3), tmp_path / "plant" / name)
    starts = [datetime(2026, 3, 2) + timedelta(days=n) for n in range(30)]
    log = [
        f"{n},Pump,Turn,Lathe,{at},{at + timedelta(hours=1 + n % 4)}" for n, at in enumerate(starts)
    ]
    (tmp_path / "history/production.csv").write_text(
        "\n".join(["order,part,operation,machine,start,end", *log])
    )
    return tmp_path


def test_every_part_writes_its_table_with_its_command(data):
    page = shutil.copy(PAGE, data / "page.md")
    main(["--quick", "--data", str(data), "--page", str(page)])
    tables = dict(
        re.findall(r"<!-- ([\w-]+) -->\n(.*?)<!-- end -->", page.read_text("utf-8"), re.S)
    )
    assert tables.keys() == PARTS.keys()
    for name, table in tables.items():
        assert table.count("|\n") > 2
        assert re.search(rf"benchmark {name} --data DATA --quick`, on \d+ cores", table)
