import pytest

from islands import InputError, Job, Machine, Shop
from islands.shop.generate.shops import generate_shop
from islands.shop.model.objectives import choose_objectives
from islands.shop.model.rules import Model

PUMP = Job("Pump", [{"Lathe": 1}])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Job("Pump", [{"A": 1}, {"B": (3, 2, 4)}]), "job Pump, operation 2, machine B: "),
        (lambda: Job("Pump", [{"A": (1, 2)}]), "one time or three"),
        (lambda: Job("Pump", [{"A": -1}]), "from 0"),
        (lambda: Job("Pump", [{"A": float("nan")}]), "nan"),
        (lambda: Job("Pump", [{"A": "4"}]), "a number"),
        (lambda: Job("Pump", [{}]), "at least one machine"),
        (lambda: Job("Pump", []), "at least one operation"),
        (lambda: Job(" ", [{"A": 1}]), "name of a job"),
        (lambda: Machine("Lathe", power=-2), "machine Lathe, power"),
        (lambda: Shop([]), "at least one job"),
        (lambda: Shop([PUMP, PUMP]), "job Pump: expected each name once"),
        (lambda: Shop([PUMP], [Machine("Lathes")]), "machine Lathe: .*did you mean Lathes"),
    ],
)
def test_errors_name_the_place_and_the_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_default_objectives_depend_on_rates(paper):
    assert choose_objectives(paper, None, Model()) == ("makespan", "load_balance", "cost", "energy")
    assert choose_objectives(Shop([PUMP]), None, Model()) == (
        "makespan",
        "total_workload",
        "max_workload",
    )
    with pytest.raises(InputError, match="cost needs machines with rates"):
        choose_objectives(Shop([PUMP]), ["cost"], Model())


@pytest.mark.parametrize("machines", [1, 3, 40])
def test_generated_shops_follow_a_remanufacturing_route(machines):
    shop = generate_shop(jobs=50, machines=machines, seed=3)
    assert shop == generate_shop(50, machines, 3) != generate_shop(50, machines, 4)
    assert {(j.operations[0].label, j.operations[-1].label) for j in shop.jobs} == {
        ("Strip", "Test")
    }
    assert len({name for step in shop.operations for name in step.times}) == machines
    assert 450 < len(shop.operations) < 550
