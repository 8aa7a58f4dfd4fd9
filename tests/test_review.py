"""A plan beside what happened."""

from pathlib import Path

import pytest

from islands import Job, Operation, Shop, Stop, solve
from tests.helpers import table

HEAD = "job,operation,machine,start,end,status\n"


@pytest.fixture(scope="module")
def result():
    jobs = [
        Job(name, [Operation({f"M{k}": (0, 0, 10)}, "Turn")])
        for k, name in enumerate(["A", "<b>B", "C"])
    ]
    jobs.append(Job("D", [{"N": 4}, Operation({"N": 50}, odds=0.5)]))
    jobs.append(Job("E", [{"L": 100}]))
    return solve(Shop(jobs), Stop(0), objectives=["makespan"])


PROGRESS = (
    f"{HEAD}A,1,M0,0,1,paused\nA,1,M0,4,6,done\n<b>B,1,M1,0,9,done\n"
    "C,1,M2,0,,\nD,1,N,0,4,done\nE,1,L,0,,"
)


def test_promises_and_steps_are_judged(result):
    review = result.review(table(PROGRESS), now=20)
    verdicts = [row["verdict"] for row in review["orders"]]
    assert verdicts == ["kept", "broken", "broken", "kept", "open"]
    steps = [(row["job"], row["time"], row["is_within"]) for row in review["steps"]]
    assert steps == [("C", 20, False), ("<b>B", 9, False), ("A", 3, True), ("D", 4, True)]
    assert review["steps"][0]["p90"] == pytest.approx(10 - 10 * 0.1**0.5)
    assert review["estimates"][0]["machine"] == "M2"


def test_the_command_shows_it_and_leaves_the_plan_alone(result, command):
    result.save("run")
    Path("done.csv").write_text(PROGRESS)
    before = Path("run/result.json").read_bytes()
    status, shown, _ = command("review", "run", "done.csv", "now=20")
    page = Path("run/review.html").read_text()
    for text in ("2 of 4 were kept (50%). 1 is still open", "2 of 4 ended within their P90"):
        assert text in shown
        assert text in page
    assert (status, "<b>" in page, "&lt;b&gt;B" in page) == (0, False, True)
    assert Path("run/result.json").read_bytes() == before
    assert command("review", "run", "missing.csv")[0] == 2
