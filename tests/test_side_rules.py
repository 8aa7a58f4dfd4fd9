"""Posts, attended times, dates of steps, max waits and batches, each on a shop solved by eye."""

import csv
from datetime import datetime, time
from pathlib import Path

import pytest

from islands import (
    Calendar,
    InputError,
    Job,
    Machine,
    Model,
    Operation,
    Operator,
    Setup,
    Shift,
    Shop,
    ShopWarning,
    Stop,
    Units,
    load_result,
    read_shop,
    replay,
    solve,
)
from islands.formats.write import write_shop
from islands.shop.generate.plants import generate_plant, with_posts, with_side_rules
from tests.helpers import CASES, assert_replays, tables

WEEKDAYS = "Mon", "Tue", "Wed", "Thu", "Fri"
SEARCHES = pytest.mark.parametrize("search", ["hybrid", "paper", "paper_ga"])


def planned(shop, objective="makespan", **options):
    result = solve(shop, Stop(3), objectives=[objective], **options)
    assert_replays(result)
    assert result.run.makespan_bound <= result.timetable().values["makespan"]
    return result


def spans(result):
    return {
        (t.job, t.operation): (t.planned_start, t.planned_end) for t in result.timetable().tasks
    }


def monday(hour, later=0):
    return datetime(2026, 3, 2 + later, hour)


def two_shifts(post, operation=None, late_from=14, late_runs=("Bench",)):
    shifts = [Shift(day, time(6), time(22)) for day in WEEKDAYS]
    shifts += [Shift(day, time(6), time(14), operator="Early") for day in WEEKDAYS]
    shifts += [Shift(day, time(late_from), time(22), operator="Late") for day in WEEKDAYS]
    people = [
        Operator("Early", ["Bench"], 10, post=post),
        Operator("Late", late_runs, 30, post=post),
    ]
    return Shop(
        [Job("Pump", [operation or {"Bench": 12}])],
        [Machine("Bench"), Machine("Lathe")],
        units=Units("h"),
        calendar=Calendar(monday(6), shifts),
        operators=people,
    )


@SEARCHES
def test_a_post_hands_work_over_and_each_is_paid_for_their_own_hours(search):
    result = planned(two_shifts("Fitter"), search=search)
    turns = [(row["operator"], row["start"], row["end"]) for row in result.work()]
    assert turns == [("Early", monday(6), monday(14)), ("Late", monday(14), monday(18))]
    assert result.timetable().values["cost"] == 8 * 10 + 4 * 30
    assert not result.warnings


def test_where_two_overlap_the_earlier_stays_on(tmp_path):
    result = planned(two_shifts("Fitter", late_from=10))
    assert [row["end"] for row in result.work()] == [monday(14), monday(18)]
    result.export(tmp_path / "plan.csv")
    (row,) = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert row["operator"] == "Early; Late"


@pytest.mark.parametrize(
    "changes", [{"late_runs": ("Lathe",)}, {"operation": Operation({("Bench", "Early"): 12})}]
)
def test_nobody_takes_over_what_they_cannot_do_or_what_names_another(changes):
    assert planned(two_shifts("Fitter", **changes)).work()[-1]["end"] == monday(10, later=1)


def test_work_left_lying_without_posts_gets_a_warning():
    (warning,) = planned(two_shifts("")).warnings
    assert "work waits 8 h" in warning
    assert "post" in warning


@SEARCHES
def test_one_person_tends_several_machines(search):
    jobs = [Job(name, [Operation({name: 10}, attended=1)]) for name in "ABC"]
    result = planned(Shop(jobs, operators=[Operator("Setter", list("ABC"), 5)]), search=search)
    assert sorted(spans(result).values()) == [(0, 10), (1, 11), (2, 12)]
    assert result.timetable().values["cost"] == 15


def test_a_loaded_machine_runs_on_after_its_person_has_gone():
    result = planned(two_shifts("", Operation({("Bench", "Early"): 12}, attended=2)))
    rows = [(row["operator"], row["end"]) for row in result.work()]
    assert rows == [("Early", monday(8)), ("", monday(18))]


def test_a_part_holds_only_its_own_step():
    steps = [{"Bench": 2}, Operation({"Bench": 1}, earliest_start=10)]
    result = planned(Shop([Job("Pump", steps, due=0), Job("Other", [{"Bench": 7}])]))
    assert (spans(result)["Pump", 2], result.values[0, 0]) == ((10, 11), 11)
    assert "part" in {row["cause"] for row in result.delays()}


@SEARCHES
def test_a_pin_keeps_its_machine_free(search):
    jobs = [Job("Pinned", [Operation({"M": 2}, fixed_start=3)])]
    jobs += [Job("Short", [{"M": 2}]), Job("Long", [{"M": 4}])]
    assert spans(planned(Shop(jobs), search=search)) == {
        ("Short", 1): (0, 2),
        ("Pinned", 1): (3, 5),
        ("Long", 1): (5, 9),
    }


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("A,1,M,4,1,\nB,1,M,4,3,", r"rows 2, 3.*is pinned at 1, and needs M"),
        ("A,1,M,4,,\nA,2,N,4,3,", r"job A, operation 2: .*cannot be ready before 4"),
        ("A,1,M,4,1,Crane\nB,1,N,4,3,Crane", r"rows 2, 3.*needs the tool Crane"),
    ],
)
def test_pins_that_cannot_be_met_are_named(rows, said):
    with pytest.raises(InputError, match=said):
        planned(
            read_shop(tables(operations=f"job,operation,machine,time,fixed start,tools\n{rows}"))
        )


def test_pins_that_only_a_search_finds_at_odds_give_no_plan():
    jobs = [Job(name, [{"M": 2}, Operation({name: 1}, fixed_start=3)]) for name in "AB"]
    with pytest.raises(InputError, match="found no schedule that meets its fixed start at 3"):
        planned(Shop(jobs))


@SEARCHES
def test_earlier_work_is_held_back_for_a_max_wait(search):
    painted = Job("Pump", [{"Blast": 1}, Operation({"Paint": 1}, max_wait=2, earliest_start=10)])
    result = planned(Shop([painted]), search=search)
    assert spans(result) == {("Pump", 1): (7, 8), ("Pump", 2): (10, 11)}
    assert [(wait.length, wait.chance) for wait in result.recommended.waits] == [(2, 0)]


def test_a_max_wait_counts_the_night():
    steps = [{"Blast": 8}, Operation({"Paint": 2}, max_wait=4)]
    calendar = Calendar(monday(8), [Shift(day, time(8), time(16)) for day in WEEKDAYS])
    result = planned(Shop([Job("Pump", steps)], units=Units("h"), calendar=calendar))
    blasting, painting = result.work()
    assert blasting["end"].day == painting["start"].day == 3
    assert not result.warnings


def test_a_breach_that_cannot_be_avoided_is_listed():
    steps = [
        Operation({"Blast": 1}, fixed_start=0),
        Operation({"Paint": 1}, max_wait=2, earliest_start=10),
    ]
    result = planned(Shop([Job("Pump", steps)]))
    assert result.values[0, 0] == 11
    assert "job Pump, operation 2 waits 9, and may 2" in result.warnings[0]
    assert result.recommended.waits[0].chance == 1


def test_the_chance_of_a_breach_comes_from_the_draws():
    steps = [{"Blast": (0, 2, 4)}, Operation({"Paint": 1}, max_wait=1, earliest_start=3)]
    (wait,) = planned(Shop([Job("Pump", steps)])).recommended.waits
    assert wait.chance == pytest.approx(0.5, abs=0.02)


def furnace(*steps, size=3, **others):
    jobs = [Job(f"J{number}", [step]) for number, step in enumerate(steps, 1)]
    return Shop(jobs, [Machine("Furnace", 2, cost_rate=1, batch_size=size)], **others)


@SEARCHES
def test_a_load_lasts_as_long_as_its_longest_and_counts_once(search):
    people = [Operator("Loader", ["Furnace"], 10)]
    shop = furnace(*({"Furnace": time} for time in (2, 5, 3)), operators=people)
    result = planned(shop, search=search)
    table = result.timetable()
    assert set(spans(result).values()) == {(0, 5)}
    assert {task.batch for task in table.tasks} == {1}
    assert [table.values[name] for name in ("total_workload", "cost", "energy")] == [5, 55, 10]


@pytest.mark.parametrize(
    ("one", "other", "makespan"),
    [
        ({"size": 2}, {"size": 1}, 4),
        ({"size": 2}, {"size": 2}, 8),
        ({"recipe": "Hot"}, {"recipe": "Hot"}, 4),
        ({"recipe": "Hot"}, {}, 8),
        ({"earliest_start": 1}, {}, 5),  # The load waits, as nothing joins one that has started.
    ],
)
def test_what_shares_a_load(one, other, makespan):
    shop = furnace(*(Operation({"Furnace": 4}, **each) for each in (one, other)))
    assert planned(shop).values[0, 0] == makespan


def test_setups_go_between_recipes():
    steps = (Operation({"Furnace": 4}, recipe=recipe) for recipe in ("Hot", "Warm", "Hot"))
    shop = furnace(*steps, setups=[Setup("Hot", "Warm", 7), Setup("Warm", "Hot", 1)])
    assert planned(shop).values[0, 0] == 9


def test_an_operation_larger_than_its_batch_is_named():
    texts = {
        "operations": "job,operation,machine,time,size\nA,1,Oven,4,5",
        "machines": "machine,batch size\nOven,4",
    }
    with pytest.raises(InputError, match=r"row 2.*size of 5 is more than the batch size of Oven"):
        read_shop(tables(**texts))


def test_nothing_joins_a_running_load():
    progress = "job,operation,machine,start,end\nJ1,1,Furnace,0,\nJ2,1,Furnace,0,"
    shop = furnace(*[{"Furnace": 4}] * 3)
    result = planned(shop, progress=tables(progress=progress)["progress"], now=1)
    assert list(spans(result).values()) == [(0, 4), (0, 4), (4, 8)]


def test_benchmark_text_with_batches(tmp_path):
    text = "2 1 2\nTWC\n0 0 1 1 0\n0 0 3 2 0 1\n2\n1 0 5\n1 0 2\n0 1\n1 0\n"
    (tmp_path / "shop.txt").write_text(text)
    assert planned(read_shop(tmp_path / "shop.txt"), "tardiness").values[0, 0] == 5 + 3 * 8


@pytest.mark.parametrize("name", ["tables", "shop.xlsx", "shop.json"])
def test_every_rule_is_written_and_read_back(tmp_path, name):
    shop = with_side_rules(with_posts(generate_plant(8, 6, 1)), 1)
    write_shop(shop, tmp_path / name)
    assert read_shop(tmp_path / name, strict=True) == shop


def test_a_generated_plant_is_planned_with_every_rule(command):
    assert command("generate", "plant", "--jobs", "6", "--machines", "6", "--plant")[0] == 0
    checked = command("check", "plant")[1]
    assert all(word in checked for word in ("posts", "batches", "pinned", "max wait", "attended"))
    assert command("solve", "plant", "runtime=threads", "stop.generations=2", "out=run")[0] == 0
    assert_replays(result := load_result("run"))
    assert not result.warnings
    assert "batch" in Path("run/schedule.csv").read_text().splitlines()[0]


def test_componentwise_a_load_waits_for_its_parts_in_all_three_cases():
    jobs = [Job("A", [{"Saw": (0, 4, 8)}, {"Oven": 1}]), Job("B", [{"Drill": 3}, {"Oven": 1}])]
    shop = Shop(jobs, [Machine("Saw"), Machine("Drill"), Machine("Oven", batch_size=2)])
    model = Model("componentwise")
    together = replay(shop, [0, 1, 0, 1], [0, 1, 2, 2], model, batches=[0, 0, 1, 1])
    assert [task.start for task in together.tasks[2:]] == [(3, 4, 8)] * 2
    assert planned(shop, model=model).solutions[0].makespan.optimistic >= 4


@pytest.mark.parametrize("case", ["route-wait", "rival-wait"])
def test_a_max_wait_is_not_held_against_a_route_that_need_not_be_taken(case):
    result = planned(read_shop(CASES / case / "shop"))
    assert (result.values[0, 0], result.warnings) == (2, ())


@pytest.mark.parametrize("rule", [{"size": 9}, {"fixed_start": 1}])
def test_nor_is_a_size_or_a_pin(rule):
    def shop(rival):
        steps = [
            Operation({"Oven": 1}, choice="Fix", route="Bake", **rule),
            Operation({"Oven": 7}, choice="Fix", route="Dry", **rival),
        ]
        return Shop([Job("A", steps, release=2)], [Machine("Oven", batch_size=2)])

    assert planned(shop({})).values[0, 0] == 9
    with pytest.raises(InputError, match=r"job A, operation \d: .*(size of 9|fixed start at 1)"):
        planned(shop(rule))


def test_a_wait_that_a_step_with_odds_would_breach_is_listed():
    steps = [Operation({"Glue": 1}, odds=0.1, wait_after=3), Operation({"Paint": 1}, max_wait=1)]
    with pytest.warns(ShopWarning, match="max wait"):
        assert planned(Shop([Job("A", steps)])).recommended.waits[0].is_breached
