"""Every command that the docs show runs. Those for a cluster and the three mornings have tests
of their own."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from tests.helpers import CASES

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}
SHOP = "job,operation,machine,time (h),due\nA,10,Lathe,1-3,4\nA,20,Mill,2,4\nB,10,Lathe,2,3\n"
FILES = {
    "today/operations.csv": f"{SHOP}C,10,Lathe,1,9\n",
    "mine/operations.csv": SHOP,
    "clockings.csv": "job,operation,machine,start,end\nB,10,Lathe,0,2\n",
    "second-lathe.csv": "machine,capacity\nLathe,2\n",
    "saturday.csv": "job,due\nA,9\n",
    "mk06.fjs": "1 1\n1 1 1 3\n",
    "mk10.fjs": "1 1\n1 1 1 4\n",
    "mine.py": "def peak_hours(plan):\n    return plan.end.sum()\n\n\n"
    "def first_job_by_45(plan):\n    return 0.0\n"
    + re.search(r"```python\n(.*?)```", PAGES["own-search.md"].read_text("utf-8"), re.S)[1],
}
# So that each takes a moment, and picks a schedule that there is.
QUICKLY = {
    "stop.seconds=30": "stop.seconds=0.1",
    "stop.seconds=10": "stop.seconds=0.1",
    "stop.seconds=5 hydra.sweeper.n_trials=30": "hydra.sweeper.n_trials=1",
    "seed=1,2,3": "seed=1,2 pictures=false",
    "range(1,11)": "range(1,3)",
    "days=20 runs=30": "",
    "--pick 12": "--pick 1",
    "makespan=80 --least energy": "makespan=80 --least makespan",
}
FURTHER = {
    "solve": ["runtime=threads", "stop.generations=1"],
    "quote": ["stop.generations=1"],
    "simulate": ["runtime=threads", "stop.generations=1", "days=1", "runs=1"],
}


def commands_of(page):
    blocks = re.findall(r"```sh\n(.*?)```", PAGES[page].read_text("utf-8"), re.S)
    lines = "".join(blocks).replace("\\\n", "")
    for shown, quick in QUICKLY.items():
        lines = lines.replace(shown, quick)
    found = re.findall(r"(?:^|/)islands (.*)", lines, re.M)
    return [shlex.split(line, comments=True) for line in found]


def prepare(page, command):
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    command("convert", "today", "today.xlsx")
    if page != "README.md":
        command("convert", "mine", "my-shop.xlsx")
    if page == "questions.md":
        command("solve", "my-shop.xlsx", *FURTHER["solve"], "out=runs/monday")
    if page == "history.md":
        Path("clockings.csv").write_text((CASES.parent / "logs/renumbered/log.csv").read_text())


@pytest.mark.parametrize(
    "page", sorted(p for p in PAGES.keys() - {"cluster.md", "working-shop.md"} if commands_of(p))
)
def test_each_command_runs(page, command, monkeypatch, request):
    monkeypatch.setattr("sys.path", list(sys.path))  # A command adds its folder.
    prepare(page, command)
    request.addfinalizer(lambda: sys.modules.pop("mine", None))  # Other tests have their own.
    for words in commands_of(page):
        status, _, error = command(*words, *FURTHER.get(words[0], ()))
        assert status == 0, (words, error)
        if words[0] == "learn":
            Path("my-shop/orders.csv").write_text("order,part,due\nH0,Pump,2027-03-02\n")
