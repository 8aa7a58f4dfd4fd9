"""Fixtures, cranes and gauges, from the tables to the report."""

from collections import Counter

import pytest
from hypothesis import given, settings

from islands import InputError, Job, Operation, Shop, Stop, Tool, read_shop, replay, solve
from islands.formats.write import write_shop
from islands.shop.model.copies import in_state, remade
from islands.shop.state.state import Begun, ShopState
from tests.helpers import TIMES, assert_replays, staffed_shops

HEAD = "job,operation,machine,time,tools\n"


def lifts(count, time=4):
    jobs = [Job(f"J{n}", [Operation({f"M{n}": time}, tools="Crane")], due=0) for n in range(5)]
    return Shop(jobs, tools=[Tool("Crane", count)])


def read(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return read_shop(folder, strict=True)


@pytest.mark.parametrize("search", ["hybrid", "paper", "paper_ga"])
@pytest.mark.parametrize(("count", "makespan", "bound"), [(1, 20, 20), (2, 12, 12), (5, 4, 4)])
def test_no_more_work_runs_at_once_than_there_are_tools(search, count, makespan, bound):
    result = solve(lifts(count), Stop(1), objectives=["makespan"], search=search)
    assert (result.values[0, 0], result.run.makespan_bound) == (makespan, bound)
    assert result.recommended.risk == (makespan,) * 4
    assert_replays(result)


@settings(max_examples=30)
@given(staffed_shops(TIMES["whole"], most_jobs=5).filter(lambda shop: shop.tools))
@pytest.mark.slow
def test_no_plan_has_a_clash(shop):
    result, jobs = solve(shop, Stop(1), objectives=["makespan"]), {j.name: j for j in shop.jobs}
    tasks = result.timetable().tasks
    for now in {task.planned_start for task in tasks}:
        running = (task for task in tasks if task.planned_start <= now < task.planned_end)
        held = Counter(n for t in running for n in jobs[t.job].operations[t.operation - 1].tools)
        assert all(held[tool.name] <= tool.count for tool in shop.tools)
    assert result.run.makespan_bound <= result.values[0, 0]


def test_running_work_holds_its_tool():
    shop = in_state(lifts(2), ShopState(1, (Begun("J0", 1, "M0", 0),)))
    assert [task.planned_start for task in replay(shop, range(5), range(5)).tasks] == [
        0,
        1,
        4,
        5,
        8,
    ]
    assert solve(shop, Stop(1), objectives=["makespan"]).recommended.risk == (12,) * 4


def test_why_late_names_the_tools():
    result = solve(lifts(1), Stop(1), objectives=["tardiness"])
    assert sorted(row["time"] for row in result.delays() if row["cause"] == "tool") == [
        4,
        8,
        12,
        16,
    ]
    assert sum("16 waiting for tools" in row["why"] for row in result.orders()) == 1


@pytest.mark.parametrize(
    ("header", "table"),
    [("tools", "tool,count"), ("Werkzeug", "Werkzeug,Anzahl"), ("工装", "名称,数量")],
)
def test_the_tables(tmp_path, header, table):
    rows = 'A,1,M,2,"Fixture, Crane"\nA,1,N,3,\nA,2,M,1,-\nB,1,M,1,crane\n'
    shop = read(
        tmp_path,
        operations=HEAD.replace("tools", header) + rows,
        tools=f"{table}\nFixture,\nCrane,2\n",
    )
    assert [step.tools for step in shop.operations] == [("Crane", "Fixture"), (), ("Crane",)]
    assert shop.tools == (Tool("Fixture"), Tool("Crane", 2))


def test_without_a_table_there_is_one_of_each(tmp_path):
    assert read(tmp_path, operations=HEAD + "A,1,M,2,Jig; Gauge\n").tools == (
        Tool("Jig"),
        Tool("Gauge"),
    )


def test_a_wide_table_may_have_tools_or_a_machine_of_that_name(tmp_path):
    assert read(tmp_path, operations="job,operation,M1,M2,tools\nA,1,2,3,Jig\n").tools == (
        Tool("Jig"),
    )
    shop = read(tmp_path, operations="job,operation,Lathe,Tooling\nA,1,2,3\n")
    assert (list(shop.operations[0].times), shop.tools) == (["Lathe", "Tooling"], ())


@pytest.mark.parametrize(
    ("rows", "tools", "message"),
    [
        ("A,1,M,2,Jig\nA,1,N,2,Crane\n", "", "row 3, job A, operation 1: tools: .* row 2 differs"),
        ("A,1,M,2,\nA,1,N,2,Crane\n", "", "row 3, job A, operation 1: tools: .* row 2 differs"),
        ("A,1,M,2,Jig; jig\n", "", "row 2, job A: tools: expected each once"),
        ("A,1,M,2,Fixture\nA,2,M,2,Fixtuer\n", "", "could be one tool or two"),
        ("A,1,M,2,Crane\n", "Crane,0", "row 2, tool Crane: count: expected a whole number from 1"),
        ("A,1,M,2,Crane\n", "Crane,1.5", "expected a whole number from 1, got 1.5"),
        ("A,1,M,2,Crane\n", "Crane,1\nCrane,2", "row 3, tool Crane: expected each tool once"),
        ("A,1,M,2,Crame\n", "Crane,2", "row 2.*got 'Crame'.*Crane"),
    ],
)
def test_what_cannot_be_meant_is_named(tmp_path, rows, tools, message):
    with pytest.raises(InputError, match=message):
        read(
            tmp_path,
            operations=HEAD + rows,
            **({"tools": f"tool,count\n{tools}\n"} if tools else {}),
        )


@pytest.mark.parametrize("name", ["tables", "shop.xlsx", "shop.json"])
def test_each_writer_keeps_them(tmp_path, name):
    shop = remade(lifts(2), tools=[Tool("Crane", 2), Tool("Spare; big", 3)])
    write_shop(shop, tmp_path / name)
    assert read_shop(tmp_path / name, strict=True) == shop


def test_what_is_refused_in_python(tmp_path):
    with pytest.raises(InputError, match="job J0, operation 1, tool"):
        remade(lifts(1), tools=[Tool("Crame")])
    with pytest.raises(InputError, match="tool Crane, count"):
        Tool("Crane", 0)
    with pytest.raises(InputError, match="without people, tools"):
        write_shop(lifts(1), tmp_path / "shop.fjs", lossy=True)
