from datetime import datetime

import pytest
from playwright.sync_api import expect

from islands import Downtime, Job, Machine, Model, Shop, Stop, Units, read_shop, solve
from islands.report.analysis.answers import Answers
from islands.shop.model.copies import remade, with_warnings
from islands.shop.model.job import changed
from tests.helpers import CASES

pytestmark = pytest.mark.slow
WEEK = CASES.parent / "week"
HOSTILE = ["</script><img src=x onerror=alert(1)>", "=1+1", "变速箱 é", '<!--"$data"']


def assert_downloads(page, result, solution, tmp_path):
    with page.expect_download() as download:
        page.click("#download")
    result.export(tmp_path / "expected.csv", solution, overwrite=True)
    assert download.value.path().read_bytes() == (tmp_path / "expected.csv").read_bytes()


@pytest.mark.parametrize(
    "model", [Model(), Model("componentwise", "between"), Model(idle="horizon")]
)
def test_a_click_shows_that_schedule_everywhere(opened, paper, tmp_path, model):
    result = solve(paper, Stop(3), model=model)
    page, thriftiest = opened(result), result.best("energy")
    page.click("#front th:has-text('energy') button")
    page.click("#front tbody tr >> nth=0")
    expect(page.locator("#heading")).to_have_text(f"Schedule {thriftiest.id}")
    expect(page.locator(f".selected[data-id='{thriftiest.id}']")).to_have_count(6 + 1 + 1)
    expect(page.locator("#gantt [data-task]")).to_have_count(35)
    expect(page.locator("#trade-off")).to_contain_text("energy")
    totals = [
        float(t.replace(",", "")) for t in page.locator("#machines tfoot th").all_inner_texts()[3:]
    ]
    values = thriftiest.values
    assert (totals[0], totals[1] + totals[2]) == pytest.approx(
        (values["cost"], values["energy"]), rel=1e-4
    )
    assert_downloads(page, result, thriftiest, tmp_path)

    page.click("#scatters circle:not(.selected) >> nth=0", force=True)
    expect(page.locator("#heading")).not_to_have_text(f"Schedule {thriftiest.id}")


def test_names_stay_text(opened, tmp_path):
    jobs = [Job(name, [{(name, name): (0.1, 0.2, 0.7)}], due=0) for name in HOSTILE]
    shop = with_warnings(Shop(jobs, map(Machine, HOSTILE), units=Units("h")), HOSTILE)
    result = solve(shop, Stop(0), objectives=["makespan"])
    page = opened(result)
    assert page.locator("body > section:first-of-type li").all_text_contents() == HOSTILE
    assert page.locator("#names div").all_text_contents() == HOSTILE
    for name in HOSTILE:
        expect(page.locator("#gantt")).to_contain_text(name)
    expect(page.locator("img")).to_have_count(0)
    assert_downloads(page, result, result.recommended, tmp_path)


@pytest.mark.parametrize("model", [Model(), Model("componentwise", "between")])
def test_a_replanned_week(opened, tmp_path, model):
    shop = read_shop(WEEK)
    first = solve(shop, Stop(2), model=model)
    done = [
        [
            t.job,
            t.operation,
            t.machine,
            t.planned_start,
            t.planned_end if t.planned_end < 200 else "",
        ]
        for t in first.timetable().tasks
        if t.planned_start < 200
    ]
    progress = [["job", "operation", "machine", "start", "end"], *done]
    broken = Shop(
        shop.jobs,
        shop.machines,
        units=shop.units,
        setups=shop.setups,
        calendar=shop.calendar,
        downtime=[*shop.downtime, Downtime("Lathe 1", 200, 900)],
    )
    result = solve(broken, Stop(2), model=model, progress=progress, now=200, warm_start=first)
    page, timetable = opened(result), result.timetable()
    assert timetable.values["changes"] > 0
    expect(page.locator("#gantt .changed")).to_have_count(int(timetable.values["changes"]))
    expect(page.locator("#due tbody tr")).to_have_count(len(shop.jobs))
    ends = {task.job: task.planned_end for task in timetable.tasks}
    expect(page.locator("#due tr.late")).to_have_count(sum(ends[j.name] > j.due for j in shop.jobs))
    idle = float(page.locator("#machines tfoot th").nth(2).inner_text().replace(",", ""))
    assert idle == pytest.approx(sum(use.idle for use in timetable.usage.values()), rel=1e-4)
    assert_downloads(page, result, result.recommended, tmp_path)


@pytest.mark.parametrize("case", ["branches", "plating", "own-shifts", "start-in-downtime"])
def test_branches_and_pauses(opened, tmp_path, case):
    result = solve(read_shop(CASES / case), Stop(1))
    page = opened(result)
    expect(page.locator("#gantt [data-task]")).to_have_count(len(result.shop.operations))
    assert_downloads(page, result, result.recommended, tmp_path)


def sections(page):
    return page.locator("body > section:visible h2").all_inner_texts()


def test_a_planner_gets_orders_first_and_the_same_answers_as_python(opened, tmp_path):
    week = read_shop("example:overhauls")
    result = solve(remade(week, jobs=[changed(j, due=j.due / 2) for j in week.jobs]), Stop(2))
    page, orders = opened(result), result.orders()
    assert sections(page) == ["Orders", "Chart", "Work", "Load", "Stock", "Trade-offs"]
    late = sorted((row for row in orders if row["late_by"]), key=lambda row: -row["late_by"])
    assert page.locator("#due tr.late .why").all_inner_texts() == [row["why"] for row in late] != []
    page.click("#due th:has-text('order') button")
    assert page.locator("#due td:first-child").all_inner_texts() == sorted(
        row["job"] for row in orders
    )
    page.fill("#search", "bus")
    expect(page.locator("#due tbody tr:visible")).to_have_count(2)

    buses = [task for task in result.timetable().tasks if "Bus" in task.job]
    rows = {task.machine for task in buses if task.job == "Bus 114"}  # Of the first match.
    expect(page.locator("#gantt [data-task]:not(.faded)")).to_have_count(
        sum(task.machine in rows for task in buses)
    )
    page.fill("#search", "")
    page.select_option("#view", "operator")
    expect(page.locator("#gantt [data-task]")).to_have_count(
        len(Answers(result, result.recommended).stretches())
    )
    page.select_option("#view", "order")
    expect(page.locator("#gantt .due")).to_have_count(len(orders))
    page.select_option("#day", label="Tue 3 Mar")
    begin, end = datetime(2026, 3, 3), datetime(2026, 3, 4)
    today = {
        (row["job"], row["step"])
        for row in result.work()
        if row["kind"] == "work" and row["start"] < end and row["end"] > begin
    }
    expect(page.locator("#work tbody tr:not(.quiet)")).to_have_count(len(today))
    bottleneck = next(row["name"] for row in result.loads() if row["is_bottleneck"])
    expect(page.locator("#bottleneck")).to_contain_text(bottleneck)
    expect(page.locator("#machines caption")).to_contain_text("Fixed costs add")
    assert_downloads(page, result, result.recommended, tmp_path)


def test_without_due_dates_it_opens_on_the_trade_offs_and_report_picks_a_schedule(
    opened, command, paper
):
    result = solve(paper, Stop(2))
    page = opened(result)
    assert sections(page)[0] == "Trade-offs"
    assert command("report", "run", "--least", "cost")[0] == 0
    page.reload()
    expect(page.locator("#heading")).to_have_text(f"Schedule {result.pick(least='cost').id}")


def test_a_plan_that_may_never_end(opened):
    shop = Shop([Job("J", [{"M": (0, 5, 10)}], due=20)], downtime=[Downtime("M", 6)])
    page = opened(solve(shop, Stop(0)))
    expect(page.locator("#due")).to_contain_text("never")
    expect(page.locator("#risk-text")).to_contain_text("never ends")
