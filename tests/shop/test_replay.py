import pytest

from islands import InputError, Job, Machine, Model, Shop, replay

# The lathe waits from 0 to 4 and then works until 6; the bench works until 4, then from 6 to 7.
SHOP = Shop(
    [Job("Pump", [{"Bench": (2, 4, 6)}, {"Lathe": 2}, {"Bench": 1}])],
    [Machine("Bench", 10, 1, 2), Machine("Lathe", 20, 10, 3), Machine("Spare", 5, 100, 1)],
)


def test_every_objective():
    timetable = replay(SHOP, [0, 0, 0], [0, 1, 0])
    assert timetable.makespan == (5, 7, 9)
    assert timetable.values == {
        "makespan": 7,
        "load_balance": pytest.approx((38 / 9) ** 0.5),
        "cost": 5 * 2 + 2 * 3,
        "energy": 90 + 2 * 1 + 4 * 10,
        "total_workload": 7,
        "max_workload": 5,
        "tardiness": 0,
        "weighted_flow_time": 7,
        "late_jobs": 0,
        "changes": 0,
    }


@pytest.mark.parametrize(
    ("rule", "idle"), [("until_last", [2, 4, 0]), ("horizon", [2, 5, 7]), ("between", [2, 0, 0])]
)
def test_idle_rules(rule, idle):
    usage = replay(SHOP, [0, 0, 0], [0, 1, 0], Model(idle=rule)).usage
    assert [use.idle for use in usage.values()] == idle


@pytest.mark.parametrize(
    ("first", "second", "by_rank", "by_component"),
    [
        ((1, 2, 9), (3, 3, 3), (1, 2, 9), (3, 3, 9)),
        ((1, 2, 7), (3, 3, 3), (3, 3, 3), (3, 3, 7)),
        ((2, 3, 4), (1, 3, 5), (1, 3, 5), (2, 3, 5)),
    ],
    ids=["expected time", "likely time", "spread"],
)
def test_maxima(first, second, by_rank, by_component):
    shop = Shop([Job("A", [{"M1": first}]), Job("B", [{"M2": second}])])
    assert replay(shop, [0, 1], [0, 1]).makespan == by_rank
    assert replay(shop, [0, 1], [0, 1], Model("componentwise")).makespan == by_component


def test_rounding_breaks_no_tie():
    shop = Shop([Job("A", [{"M1": 0.1}, {"M1": 0.2}]), Job("B", [{"M2": (0.2, 0.3, 0.4)}])])
    assert replay(shop, [0, 0, 1], [0, 0, 1]).makespan == (0.2, 0.3, 0.4)


@pytest.mark.parametrize(
    ("sequence", "assignment", "message"),
    [
        ([0, 0], [0, 1], "job Pump 3 times"),
        ([0, 0, 0], [0, 1], "as many entries"),
        ([0, 0, 0], [0, 0, 0], "job Pump, operation 2, machine Bench: expected one of Lathe"),
        ([0, 0, 0], [0, -2, 0], "machine number -2"),
    ],
)
def test_what_is_no_schedule_is_refused(sequence, assignment, message):
    with pytest.raises(InputError, match=message):
        replay(SHOP, sequence, assignment)
