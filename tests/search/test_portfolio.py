"""Which engines a shop gets, and that users are told."""

import json
from pathlib import Path

import pytest

from islands import Job, Machine, Model, Operator, Scale, Stop, load_result, read_shop, solve
from islands.formats.write import write_shop
from islands.kernels.packing.pack import pack_shop
from islands.search.islands.kinds import engines_for
from islands.search.settings import HybridSearch, PaperSearch, Settings
from islands.shop.generate.idle import IDLE_RULES, with_idle_rule
from islands.shop.generate.plants import generate_plant
from islands.shop.generate.shops import as_working_shop, generate_shop, random_job_shop
from islands.shop.model.copies import remade

JOB_SHOP = random_job_shop(40, 30, 1)
WITH_ONE_PERSON = remade(
    JOB_SHOP,
    jobs=[*JOB_SHOP.jobs, Job("Tiny", [{"Bench": 1}, {"M1": 1}, {"Bench": 1}])],
    machines=[*JOB_SHOP.machines, Machine("Bench")],
    operators=[Operator("Fitter", "Bench")],
)


def engines(shop, *objectives, search=None):
    settings = Settings(objectives, search=search or HybridSearch())
    uses = engines_for(pack_shop(shop, Model(floor="order"), objectives), settings)
    assert all(use.used or use.reason for use in uses)
    return [use.name for use in uses if use.used]


def test_each_kind_of_shop_gets_its_engines():
    small = generate_shop(5, 5, 1)
    assert engines(small, "makespan") == ["tabu search", "annealing"]
    assert engines(small, "cost") == ["annealing"]
    assert engines(generate_shop(30, 15, 1), "energy") == ["switch-off times", "annealing"]
    assert engines(generate_plant(20, 8, 1), "tardiness") == ["rule search", "annealing"]
    assert engines(JOB_SHOP, "makespan") == ["scans", "tabu search", "annealing", "joint annealing"]
    assert "joint annealing" not in engines(JOB_SHOP, "makespan", search=HybridSearch(elites=0))
    assert engines(small, "makespan", search=PaperSearch()) == []


@pytest.mark.parametrize("rule", IDLE_RULES)
@pytest.mark.parametrize(
    ("shop", "objectives"),
    [
        (JOB_SHOP, ["makespan"]),
        (generate_shop(30, 15, 1), ["makespan", "energy"]),
        (as_working_shop(random_job_shop(12, 10, 1), 1), ["tardiness"]),
        (generate_plant(20, 8, 1), ["expected_tardiness"]),
        (generate_plant(20, 8, 1), ["expected_tardiness", "cost"]),
    ],
)
def test_a_rule_that_never_binds_keeps_every_engine(shop, objectives, rule):
    assert set(engines(with_idle_rule(shop, rule), *objectives)) >= set(engines(shop, *objectives))


def test_draws_are_annealed_whatever_the_share_of_side_rules():
    used = engines(read_shop("example:overhauls"), "expected_tardiness", "cost")
    assert used == ["rule search", "annealing by replay", "annealing on draws"]


def test_one_person_switches_no_engine_off():
    assert engines(WITH_ONE_PERSON, "makespan") == engines(JOB_SHOP, "makespan")
    plain, staffed = (
        solve(shop, Stop(3), objectives=["makespan"], scale=Scale(2, 2)).values[0, 0]
        for shop in (JOB_SHOP, WITH_ONE_PERSON)
    )
    assert staffed == pytest.approx(plain, rel=0.02)


def test_check_and_the_result_name_the_engines_and_the_reasons(command):
    write_shop(generate_plant(12, 8, 1), Path("plant.json"))
    reason = "over 10% of the work needs a person or a tool"
    status, out, _ = command("check", "plant.json", "objectives=[tardiness]")
    assert status == 0
    assert "rule search          used\n" in out
    assert f"scans for due times  left out: {reason}" in out
    assert command("check", "plant.json", "objectives=[speed]")[0] == 2

    quickly = "stop.generations=0", "runtime=threads", "out=run", "objectives=[tardiness]"
    assert "Engines: rule search, annealing;" in command("solve", "plant.json", *quickly)[1]
    stored = json.loads(Path("run/result.json").read_text())["run"]["engines"]
    assert {"name": "scans for due times", "used": False, "reason": reason} in stored
    assert [use._asdict() for use in load_result("run").run.engines] == stored
