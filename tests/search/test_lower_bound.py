import pytest
from hypothesis import given, settings

from islands import (
    Downtime,
    Job,
    Machine,
    Model,
    Operation,
    Operator,
    Shop,
    Stop,
    load_result,
    solve,
)
from islands.kernels.packing.pack import pack_shop
from islands.search.objectives.lower_bound import makespan_bound
from tests.helpers import TIMES, any_shops, assemblies, models, random_school, shops, working_shops
from tests.search.test_hybrid import TINY, enumerated_front, is_tiny

MAKESPAN = ["makespan"]


def bound_of(shop, model=None):
    return makespan_bound(pack_shop(shop, model or Model(), MAKESPAN))


@settings(max_examples=120)
@given(
    (shops(**TINY) | assemblies(TIMES["whole"], **TINY) | working_shops(**TINY)).filter(
        lambda shop: is_tiny(shop) and not shop.state.begun
    ),
    models,
)
def test_it_never_exceeds_the_optimum(shop, model):
    assert bound_of(shop, model) <= enumerated_front(shop, model, MAKESPAN).min() * (1 + 1e-12)


@given(any_shops(), models)
@pytest.mark.slow
def test_nor_any_schedule_of_a_shop_with_begun_work(shop, model):
    _, school = random_school(shop, 300, model)
    assert bound_of(shop, model) <= school.values.min() * (1 + 1e-12)


def jobs(count, *route):
    return [Job(f"J{number}", route) for number in range(count)]


def two_routes(choice):
    steps = ("long", 9), ("short", 3), ("short", 4)
    return [Operation({f"{choice}{t}": t}, choice=choice, route=route) for route, t in steps]


HANGAR, AWAY = [Machine("H", capacity="unlimited")], Downtime("", 1, 7, operator="Q")
CREW = [Operator("P", "H", certificates="B"), Operator("Q", "H"), Operator("R", "H")]


@pytest.mark.parametrize(
    ("shop", "bound"),
    [
        (Shop(jobs(1, {"A": 3, "B": 4}, {"B": 5})), 8),
        (Shop(jobs(3, {"A": 1}, {"B": 5}, {"C": 2})), 1 + 15 + 2),
        (Shop(jobs(4, {"A": 1}, {"B": 6, "C": 6}, {"D": 2})), 1 + 12 + 2),
        (Shop(jobs(12, {"Fast": 1, "Slow": 3})), 9),
        (Shop(jobs(2, {"A": 3}), downtime=[Downtime("A", 1, 11)]), 16),
        (Shop(jobs(9, {"Oven": 3}), [Machine("Oven", capacity="unlimited")]), 3),
        (Shop(jobs(1, *two_routes("A"), {"M": 1}, *two_routes("B"))), 7 + 1 + 7),
        (Shop(jobs(3, Operation({"H": 4}, crew=2)), HANGAR, operators=CREW), 8),
        (Shop(jobs(3, Operation({"H": 4}, crew=2, certificates="B")), HANGAR, operators=CREW), 12),
        (Shop(jobs(3, Operation({"H": 4}, crew=2)), HANGAR, operators=CREW, downtime=[AWAY]), 10),
        (Shop(jobs(1, Operation({"A": 8}, pieces=4, transfer=1), {"B": 9})), 2 + 9),
    ],
    ids=[
        *("path", "machine", "group", "prices", "pause", "unlimited", "routes", "crews"),
        *("certificates", "absence", "transfer"),
    ],
)
def test_each_kind_of_bound(shop, bound):
    assert bound_of(shop) == bound


def test_a_lone_makespan_that_meets_it_ends_the_run_unless_generations_were_asked_for(tmp_path):
    shop = Shop(jobs(12, {"Fast": 1, "Slow": 3}))
    run = solve(shop, Stop(seconds=60), objectives=MAKESPAN, out=tmp_path).run
    assert (run.stopped_by, run.makespan_bound, run.makespan_gap) == ("optimal", 9, 0)
    assert load_result(tmp_path).run == run
    assert solve(shop, Stop(5), objectives=MAKESPAN).run.generations == 5
    assert (
        solve(shop, Stop(stall=2), objectives=["makespan", "total_workload"]).run.stopped_by
        == "stall"
    )


def test_the_gap_is_that_of_the_least_makespan(paper):
    result = solve(paper, Stop(2))
    least = result.best("makespan").values["makespan"]
    assert result.run.makespan_gap == pytest.approx((least - 64) / least)
