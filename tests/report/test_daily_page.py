"""The page as a planner and a foreman use it from day to day, in two browsers."""

from datetime import timedelta
from functools import cache
from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from islands import Downtime, Job, Machine, Shop, Stop, quote, read_shop, solve
from islands.report.text.advice import trade_off
from islands.shop.generate.shops import random_job_shop
from islands.shop.model.copies import remade, with_name
from islands.shop.model.job import changed
from tests.helpers import as_planned, tables

pytestmark = [
    pytest.mark.slow,
    pytest.mark.parametrize("browser", ["Chromium", "Firefox"], indirect=True),
]


@cache
def monday():
    return solve(read_shop("example:overhauls"), Stop(1), objectives=["tardiness", "cost"])


@cache
def wednesday():
    """A machine has broken down, and an order has come in."""
    shop = monday().shop
    now = shop.calendar.start + timedelta(hours=50)
    last = max(monday().timetable().tasks, key=lambda task: task.planned_start)
    shop = remade(
        shop,
        jobs=[*shop.jobs, Job("Rush", [{last.machine: 1}])],
        downtime=[*shop.downtime, Downtime(last.machine, last.planned_start, 3 * last.planned_end)],
    )
    shop = with_name(shop, "Overhauls")
    progress, objectives = as_planned(monday(), now), ["tardiness", "changes"]
    return solve(
        shop, Stop(1), objectives=objectives, warm_start=monday(), now=now, progress=progress
    )


def cells(page, rows):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(rows).evaluate_all(script)


def sheets_of(page, browser):
    # Playwright hands Firefox its inches as centimetres.
    unit = "in" if browser.browser_type.name == "firefox" else "cm"
    return PdfReader(BytesIO(page.pdf(width=f"29.7{unit}", height=f"21{unit}"))).pages


def test_a_person_has_only_that_days_hours_and_none_on_a_day_off(opened):
    rows = tables(
        operations="job,operation,machine,time (h)\nA,1,M,10",
        shifts="days,from,to,operator\nMon-Fri,08:00,16:00,\nMon,08:00,16:00,Ann\n"
        "Wed,08:00,16:00,Ann",
        operators="operator,machines\nAnn,M",
    )
    page = opened(solve(read_shop(rows, start="2026-03-02"), Stop(0), objectives=["makespan"]))
    for whose, other in (("Ann", "M"), ("M", "Ann")):
        page.select_option("#whose", label=whose)
        for day, work in {
            "Mon 2 Mar": [["08:00 – 16:00", "A", "1, goes on", other, "1"]],
            "Tue 3 Mar": [],
            "Wed 4 Mar": [["08:00 – 10:00", "A", "1, begun earlier", other, "1"]],
        }.items():
            page.select_option("#day", label=day)
            assert cells(page, "#work tbody tr") == work


def test_a_day_prints_on_one_sheet_with_its_heading(opened, browser):
    page = opened(monday())
    page.select_option("#whose", label="Welder")
    page.select_option("#day", label="Tue 3 Mar")
    (sheet,) = sheets_of(page, browser)
    assert "".join(sheet.extract_text().split()).startswith("Welder,Tue3Maroverhauls")


def test_the_search_ranks_shows_and_keeps_an_order(opened):
    shop = random_job_shop(60, 5, 1)
    page = opened(solve(shop, Stop(0), objectives=["makespan"]))
    page.fill("#search", "J1")
    assert page.locator("#due tbody tr:visible td:first-child").all_inner_texts()[:2] == [
        "J1",
        "J10",
    ]
    assert [row[0] for row in cells(page, "#steps tbody tr")] == list("12345")
    page.press("#search", "Enter")
    in_view = """() => {
        const chart = document.getElementById("chart").getBoundingClientRect();
        return [...document.querySelectorAll("#gantt [data-task]:not(.faded)")].some((bar) => {
            const { left, top } = bar.getBoundingClientRect();
            return left >= chart.left && left < chart.right && top > 0 && top < innerHeight;
        });
    }"""
    assert page.evaluate(in_view)
    page.fill("#zoom", "6")
    assert page.evaluate(in_view)
    page.fill("#search", "nothing")
    expect(page.locator("#no-match")).to_have_text("No order matches “nothing”.")


def test_an_order_at_risk_has_a_colour_and_a_reason(opened):
    jobs = [Job("First", [{"M": 5}], due=5), Job("Close", [{"M": (1, 3, 9)}], due=10)]
    page = opened(solve(Shop(jobs), Stop(0), objectives=["tardiness"]))
    row = page.locator("#due tr.at-risk")
    expect(row).to_contain_text("behind First")
    colour = "row => getComputedStyle(row).backgroundColor"
    risky, safe = (row.evaluate(colour) for row in page.locator("#due tbody tr").all())
    assert risky != safe
    expect(page.locator("#trade-offs")).to_be_hidden()


def test_a_new_plan_opens_on_what_is_different(opened):
    page, news = opened(result := wednesday()), {}
    assert page.locator("body > section:visible h2").first.inner_text() == "What is different"
    for name, kind, earlier_end, end, *_ in cells(page, "#news tbody tr"):
        news[name] = kind
        assert bool(earlier_end) == (name != "Rush") and end
    assert news["Rush"] == "new"
    assert news == {row["job"]: row["news"] for row in result.changes() if row["news"]}
    for status in ("finished", "changed", "new"):
        assert page.locator(f"#gantt [data-task].{status}").count()
    expect(page.locator("#axis")).to_contain_text("Mon 2 Mar")
    expect(page.locator("#title")).to_have_text("Overhauls: the plan from Wed 2026-03-04 08:00")


def test_the_chosen_schedule_outlasts_a_reload(opened):
    page = opened(monday())
    other = next(each.id for each in monday().solutions if each != monday().recommended)
    page.click(f"#front [data-id='{other}']")
    page.reload()
    expect(page.locator("#heading")).to_have_text(f"Schedule {other}")


def test_no_name_is_broken_or_clipped_in_a_narrow_window(opened):
    page = opened(monday())
    page.set_viewport_size({"width": 800, "height": 600})
    faults = """() => {
        const isClipped = (text) => {
            const [own, all] = [text, text.ownerSVGElement].map((e) => e.getBoundingClientRect());
            return own.left < all.left - 1 || own.right > all.right + 1;
        };
        const isBroken = (cell) => [...cell.textContent.matchAll(/\\w+/g)].some((word) => {
            const range = new Range();
            range.setStart(cell.firstChild, word.index);
            range.setEnd(cell.firstChild, word.index + word[0].length);
            return range.getClientRects().length > 1;
        });
        const all = (selector) => [...document.querySelectorAll(selector)];
        const plain = all("td").filter((cell) => !cell.children.length);
        return [...all("svg text").filter(isClipped), ...plain.filter(isBroken),
            ...all("#names div").filter((name) => name.scrollWidth > name.clientWidth),
        ].map((each) => each.textContent);
    }"""
    assert page.evaluate(faults) == []


def test_a_quote_opens_on_its_dates(opened):
    tight = Job("Tight", [{"M": 4}], due=4)
    plan = solve(Shop([tight]), Stop(0), objectives=["tardiness"])
    page = opened(quote(plan, Shop([tight, changed(tight, name="New", due=None)])))
    assert cells(page, "#quotes tbody tr") == [
        ["New", "8", "1", "none"],
        ["New", "4", "2", "Tight by 4"],
    ]
    expect(page.locator("#no-sooner")).to_be_empty()


def test_a_quote_says_when_nothing_sooner_exists(opened):
    old = Job("Old", [{"M": 4}], due=40)
    plan = solve(Shop([old]), Stop(0), objectives=["tardiness"])
    page = opened(quote(plan, Shop([old, changed(old, name="New", due=None)])))
    expect(page.locator("#no-sooner")).to_contain_text("No sooner date")


def test_a_finished_order_keeps_its_bars(opened):
    done, left = Job("Done", [{"M": 2}, {"N": 1}], due=9), Job("Left", [{"M": 5}], due=9)
    plan = solve(Shop([done, left]), Stop(0), objectives=["tardiness"])
    rows = [["job", "operation", "machine", "start", "end"], ["Done", 1, "M", 0, 2]]
    rows.append(["Done", 2, "N", 2, 3])
    today = Shop([left], plan.shop.machines)
    page = opened(solve(today, Stop(0), warm_start=plan, progress=rows, now=3))
    assert ["Done", "finished", "3"] in [[*r[:2], r[3]] for r in cells(page, "#news tbody tr")]
    for view in ("machine", "order"):
        page.select_option("#view", view)
        expect(page.locator("#gantt .done")).to_have_count(2)


def test_a_sheet_has_a_step_with_odds_in_full_and_no_empty_row(opened):
    rows = tables(
        operations="job,operation,machine,time (h),odds,due\nA,1,Oven,8,30%,2026-03-05\n"
        "B,1,M,8.002,,2026-03-05",
        shifts="days,from,to\nMon-Fri,06:00,14:00",
    )
    page = opened(solve(read_shop(rows, start="2026-03-02"), Stop(0), objectives=["tardiness"]))
    assert [row[:3] for row in cells(page, "#work tbody tr")] == [
        ["06:00 – 14:00", "B", "1"],
        ["06:00", "A", "1, if needed (30%), 8 h"],
    ]
    page.select_option("#day", label="Tue 3 Mar")
    assert cells(page, "#work tbody tr") == []


def test_an_order_has_one_colour_in_every_table(opened):
    page = opened(wednesday())
    script = "rows => Object.fromEntries(rows.map(row => [row.dataset.job, row.className]))"
    news, orders = (
        page.locator(f"#{table} tr[data-job]").evaluate_all(script) for table in ("news", "due")
    )
    assert news.items() <= orders.items() and any(news.values())


def test_any_two_schedules_compare_in_the_terminals_words(opened):
    jobs = [Job("A", [{"Fast": 2, "Usual": 3, "Slow": 8}])]
    rates = {"Fast": 10, "Usual": 4, "Slow": 1}
    shop = Shop(jobs, [Machine(name, cost_rate=rate) for name, rate in rates.items()])
    page = opened(result := solve(shop, Stop(3), objectives=["makespan", "cost"]))
    fast, _, slow = result.solutions
    page.click(f"#front [data-id='{fast.id}']")
    page.select_option("#other", str(slow.id))
    words = trade_off(fast, slow, shop)
    assert words == "is 75.0% shorter, but is 150.0% dearer"
    expect(page.locator("#trade-off")).to_have_text(f"Against schedule 3, schedule 1 {words}.")


def test_printed_orders_have_their_header_on_every_page(opened, browser):
    page = opened(solve(random_job_shop(120, 2, 1), Stop(0), objectives=["makespan"]))
    texts = [sheet.extract_text() for sheet in sheets_of(page, browser)]
    first, second = ("".join(text.split()) for text in texts[:2])
    assert "orderplannedend" in first and "orderplannedend" in second


def test_a_search_keeps_the_sort_and_shows_every_bar_and_the_axis(opened):
    page = opened(solve(random_job_shop(30, 12, 1), Stop(0), objectives=["makespan"]))
    page.click("#due th:has-text('planned end') button")
    names = page.locator("#due tbody tr:visible td:first-child")
    in_order = [name for name in names.all_inner_texts() if "J2" in name]
    page.fill("#search", "J2")
    assert names.all_inner_texts() == in_order != sorted(in_order, key=lambda name: int(name[1:]))
    page.press("#search", "Enter")
    out_of_view = """() => {
        const chart = document.getElementById("chart").getBoundingClientRect();
        return [...document.querySelectorAll("#axis, #gantt [data-task]:not(.faded)")]
            .map((each) => each.getBoundingClientRect())
            .filter(({ top, bottom }) => top < -1 || bottom > Math.min(chart.bottom, innerHeight))
            .length;
    }"""
    expect(page.locator("#gantt [data-task]:not(.faded)")).to_have_count(12)
    assert page.evaluate(out_of_view) == 0


def test_the_page_fits_a_phone(opened):
    page = opened(wednesday())
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_timeout(300)  # The chart is drawn again a moment after a resize.
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
