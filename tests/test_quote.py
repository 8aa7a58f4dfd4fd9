"""When a new order can be promised for."""

from datetime import date
from pathlib import Path

import pytest

from islands import InputError, Job, Shop, ShopWarning, Stop, load_result, quote, read_shop, solve
from islands.formats.write import write_shop
from islands.shop.generate.plants import generate_plant
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from tests.helpers import assert_replays, tables

TIGHT, LOOSE = Job("Tight", [{"M": 4}], due=4), Job("Loose", [{"M": 4}], due=20)
NEW = Job("New", [{"M": 3}])


@pytest.fixture(scope="module")
def plan():
    return solve(Shop([TIGHT, LOOSE]), Stop(1), objectives=["tardiness"])


def offers(result):
    return [(row["promise"], row["breaks"]) for row in result.quotes()]


def test_it_goes_before_what_has_time_and_says_what_sooner_would_break(plan):
    result = quote(plan, Shop([TIGHT, LOOSE, NEW]))
    assert_replays(result)
    assert offers(result) == [(7, []), (3, ["Tight"])]
    assert result.recommended.promises == {"Tight": 4, "New": 7, "Loose": 11}


def test_a_date_that_was_told_takes_the_place_of_the_earlier_promise(plan):
    assert offers(quote(plan, Shop([changed(TIGHT, promised=7), LOOSE, NEW]))) == [(3, [])]


def test_a_late_order_may_keep_its_promise_but_not_pass_it():
    old = [TIGHT, changed(LOOSE, due=5)]
    plan = solve(Shop(old), Stop(1), objectives=["tardiness"])
    assert offers(quote(plan, Shop([*old, NEW])))[0] == (11, [])


def test_a_promise_that_is_lost_anyway_is_named_and_gets_no_worse(plan):
    with pytest.warns(ShopWarning, match="Tight is broken even without the new orders"):
        result = quote(plan, Shop([TIGHT, LOOSE, NEW]), now=1)
    assert result.recommended.promises == {"Tight": 5, "New": 8, "Loose": 12}


def test_without_a_new_order_there_is_nothing_to_quote(plan):
    with pytest.raises(InputError, match="no order to quote"):
        quote(plan, plan.shop)


@pytest.mark.parametrize("form", ["shop", "shop.xlsx", "shop.json"])
def test_promised_is_read_beside_due_and_kept(tmp_path, form):
    work, start = "job,operation,machine,time (h)\nA,1,M,1", "2026-03-02"
    both = tables(operations=work, orders="job,promised,due\nA,2026-03-05,2026-03-03")
    write_shop(read_shop(both, start=start, strict=True), tmp_path / form)
    (job,) = read_shop(tmp_path / form, strict=True).jobs
    assert (job.due, job.promised, job.promised.date) == (48, 96, date(2026, 3, 5))
    alone = tables(operations=work, orders="job,promised\nA,2026-03-05")
    assert read_shop(alone, start=start, strict=True).jobs[0].due == 96


@pytest.mark.slow
def test_in_a_plant_no_promise_is_broken_and_the_run_is_the_next_start(command):
    today = generate_plant(9, 6, 2, 1.4)
    new, *old = today.jobs
    write_shop(remade(today, jobs=old), Path("monday"))
    write_shop(today, Path("today"))
    quickly = "runtime=threads", "stop.generations=4", "objectives=[expected_tardiness]"
    command("solve", "monday", *quickly, "out=plan")
    status, shown, error = command("quote", "plan", "today", "out=quote")
    assert status == 0 and f"Can be promised: {new.name} " in shown and "promise" not in error
    was, result = load_result("plan").recommended.promises, load_result("quote")
    assert_replays(result)
    promises = result.recommended.promises
    assert all(promises[job.name] <= max(job.due, was[job.name]) + 0.02 for job in old)
    assert promises[new.name] < max(was.values())
    assert all(row["breaks"] for row in result.quotes()[1:])

    calm = "objectives=[expected_tardiness,changes]"
    assert command("solve", "today", *quickly[:2], calm, "warm_start=quote", "out=next")[0] == 0
    assert load_result("next").recommended.promises[new.name] == promises[new.name]
    assert command("quote", "plan", "today", "out=quote")[0] == 2
    assert command("quote", "plan", "today", "stop.second=1")[0] == 2


def test_the_shop_is_read_as_the_runs_was(command):
    Path("old.csv").write_text("job,operation,machine,time,due\nA,1,M,10,100")
    Path("new.csv").write_text("job,operation,machine,time,due\nA,1,M,10,100\nB,1,M,10,")
    command(
        "solve", "old.csv", "read.spread=[1,2]", "runtime=threads", "stop.generations=0", "out=a"
    )
    assert command("quote", "a", "new.csv", "out=b")[0] == 0
    assert load_result("b").recommended.promises["B"] == pytest.approx(20 - 10 * 0.1**0.5, abs=0.1)
