"""Each rule on a shop whose optimum can be seen by eye."""

import re

import pytest

from islands import Downtime, InputError, Job, Machine, Setup, Shop, Stop, load_result, solve
from islands.formats.read import Reader
from islands.runs.earlier import earlier_of
from islands.runs.problem import problem_of
from islands.runs.replan import first_state
from islands.search.settings import SEARCHES, Settings
from tests.helpers import assert_replays

HEADER = ["job", "operation", "machine", "start", "end"]


def best(shop, objective="makespan", **options):
    result = solve(shop, Stop(5), objectives=[objective], **options)
    assert_replays(result)
    return result.recommended.values[objective], result.timetable()


@pytest.mark.parametrize("search", SEARCHES)
def test_the_heavier_job_goes_first(search):
    jobs = [Job("light", [{"M": 4}], due=4), Job("heavy", [{"M": 4}], due=5, weight=3)]
    assert best(Shop(jobs), "tardiness", search=search)[0] == 4


def test_tardiness_is_by_component_and_on_time_by_simulation():
    result = solve(Shop([Job("J", [{"M": (0, 2, 10)}], due=2)]), Stop(0), objectives=["tardiness"])
    assert result.recommended.values["tardiness"] == 8 / 4
    assert result.recommended.on_time == {"J": pytest.approx(0.2, abs=0.01)}


def test_a_release_after_all_other_work():
    shop = Shop([Job("late", [{"M": 1}], release=100), Job("early", [{"M": 5}])])
    assert best(shop)[0] == 101


def test_families_are_kept_together_and_a_setup_runs_before_its_job_arrives():
    jobs = [Job(f"J{i}", [{"M": 1}], family="ab"[i % 2], release=6 * (i % 2)) for i in range(4)]
    shop = Shop(jobs, setups=[Setup("a", "b", 3), Setup("b", "a", 9)])
    makespan, timetable = best(shop)
    assert (makespan, timetable.values["total_workload"]) == (8, 4 + 3)
    assert [task.setup for task in timetable.tasks] == [None, None, (2, 5), None]


def test_a_setup_next_to_an_operation_of_no_length():
    jobs = [
        Job(name, [{"M": time}], family=name) for name, time in (("a", 2), ("nil", 0), ("b", 2))
    ]
    costly = [Setup(*pair, 5) for pair in (("a", "b"), ("b", "a"), ("b", "nil"), ("nil", "a"))]
    assert best(Shop(jobs, setups=[*costly, Setup("a", "nil", 1)]))[0] == 5


def test_an_operation_longer_than_any_window():
    windows = [Downtime("M", start, start + 1) for start in (2, 5, 8, 11)]
    shop = Shop([Job("J", [{"M": (7, 8, 9)}])], [Machine("M", 1, 100)], downtime=windows)
    makespan, timetable = best(shop)
    assert (makespan, timetable.makespan, timetable.values["energy"]) == (11, (10, 11, 12), 8)
    assert solve(shop, Stop(0)).recommended.risk[::3] == (10, 13)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(("closes", "cost"), [(0, 27), (1.5, 19)])
def test_a_machine_that_goes_down_for_good(search, closes, cost):
    jobs = [Job(f"J{i}", [{"cheap": 1, "dear": 1}] if i else [{"dear": 1}]) for i in range(3)]
    machines = [Machine("cheap", cost_rate=1), Machine("dear", cost_rate=9)]
    shop = Shop(jobs, machines, downtime=[Downtime("cheap", closes)])
    assert best(shop, "cost", search=search)[0] == cost


@pytest.mark.parametrize(
    ("closes", "message"), [(0, "job J, operation 1: needs M"), (3, "before M goes down")]
)
def test_work_that_can_never_be_done(closes, message):
    with pytest.raises(InputError, match=message):
        solve(Shop([Job("J", [{"M": 4}])], downtime=[Downtime("M", closes)]), Stop(1))


SHOP = Shop(
    [
        Job("A", [{"M1": (1, 2, 3)}, {"M1": 4, "M2": 5}], due=30),
        Job("B", [{"M1": 3, "M2": 3}], due=2),
    ]
)


def test_everything_is_already_finished(tmp_path):
    done = [HEADER, ["A", 1, "M1", 0, 9], ["A", 2, "M2", 9, 10], ["B", 1, "M2", 1, 4]]
    result = solve(SHOP, Stop(seconds=3600), runtime="ray", progress=done, now=12)
    assert (result.run.stopped_by, result.recommended.values["makespan"]) == ("done", 10)
    assert (result.recommended.on_time, result.recommended.risk) == ({"A": 1, "B": 0}, (10,) * 4)
    assert_replays(result)
    result.save(tmp_path)
    assert load_result(tmp_path).timetable() == result.timetable()


def test_a_half_finished_job_and_one_that_overruns():
    makespan, timetable = best(
        SHOP,
        progress=[HEADER, ["A", 1, "M1", 0, 1], ["B", 1, "M1", 1, ""], ["A", 2, "M2", "", ""]],
        now=6,
    )
    assert makespan == 10
    assert [(t.job, t.planned_start, t.planned_end, t.status) for t in timetable.tasks] == [
        ("A", 0, 1, "finished"),
        ("B", 1, 6, "running"),
        ("A", 6, 10, ""),
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["A", 3, "M1", 0, 1]], "row 2.*from 1 to 2"),
        ([["A", 1, "M1", 2, 1]], "row 2.*end to be after the start"),
        ([["A", 1, "M1", "", 1]], "row 2.*expected a start"),
        ([["A", 1, "M1", 0, 7]], "row 2.*up to now"),
    ],
)
def test_progress_that_contradicts_the_shop(rows, message):
    with pytest.raises(InputError, match=message):
        solve(SHOP, progress=[HEADER, *rows], now=5)


def test_calm_is_traded_against_speed():
    jobs = [Job(name, [{"M1": 3}]) for name in "AB"]
    earlier = solve(Shop(jobs), Stop(2), objectives=["makespan"])
    today = Shop([*(Job(name, [{"M1": 3, "M2": 4}]) for name in "AB"), Job("new", [{"M3": 1}])])
    result = solve(today, Stop(5), objectives=["makespan", "changes"], warm_start=earlier)
    assert result.values.tolist() == [[4, 1], [6, 0]]
    assert sorted(task.status for task in result.timetable(result.solutions[0]).tasks) == [
        "",
        "changed",
        "new",
    ]


def test_a_warm_start_begins_from_the_earlier_front(paper):
    earlier = solve(paper, Stop(10))
    warm, cold = (solve(paper, Stop(0), search="paper", warm_start=w) for w in (earlier, None))
    assert (warm.values.min(axis=0) <= earlier.values.min(axis=0)).all()
    assert warm.run.hypervolume > cold.run.hypervolume


ROUTE = [{"M0": 1}, {"M1": 5, "M2": 6}]


@pytest.mark.parametrize(
    ("today", "kept", "mended"),
    [
        ([Job("A", ROUTE), Job("new", [{"M1": 1}, {"M3": 9}])], 16, 10),
        ([Job("A", [{"M0": 1}, {"M1": 50, "M2": 6}])], 51, 7),
    ],
    ids=["new work fills a gap", "an estimate has grown"],
)
def test_a_warm_start_is_kept_and_mended_before_any_search(today, kept, mended):
    earlier = solve(Shop([Job("A", ROUTE)]), Stop(2), objectives=["makespan"])
    shop = Shop(today)
    start = first_state(
        problem_of(shop, Settings(("makespan",))), earlier_of(earlier, shop, Reader()), None, print
    )
    assert start.snapshot.archive["values"][[0, -1]].tolist() == [[kept], [mended]]


@pytest.mark.parametrize("search", SEARCHES)
def test_no_stand_in_for_never_reaches_a_result(search, tmp_path):
    jobs = [Job(f"J{i}", [{"A": 1, "B": 2, "C": 1e16}], due=1e16) for i in range(12)]
    shop = Shop(jobs, downtime=[Downtime("A", 1, 1e16)])
    seen = []
    solve(shop, Stop(3), search=search, out=tmp_path, callback=seen.append)
    numbers = re.findall(r"\d[\d.]*(?:e\+\d+)?", (tmp_path / "result.json").read_text())
    assert max(map(float, numbers)) < 1e12
    assert max(generation.values.max(initial=0) for generation in seen) < 1e12


def test_units_are_checked_at_once():
    with pytest.raises(InputError, match=r"units: expected .*Units"):
        Shop([Job("J", [{"M": 1}])], units="min")


def test_a_setup_for_a_family_that_no_job_has_is_pointed_out():
    jobs = [Job(name, [{"M": 1}], family=name) for name in ("Pump", "Axle")]
    with pytest.warns(UserWarning, match="no job has the family 'Pumps'"):
        Shop(jobs, setups=[Setup("Pumps", "Axle", 5)])


def test_a_time_of_1e16_is_not_blamed_on_downtime():
    assert best(Shop([Job("J", [{"M": 1e16}, {"N": 1}])]))[0] == 1e16
