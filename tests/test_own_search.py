"""A user's own search, and a limit on evaluations that every search keeps."""

import csv
import re
import sys
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import pytest

from islands import (
    InputError,
    RunError,
    Scale,
    Stop,
    load_result,
    read_shop,
    resume,
    solve,
)
from islands.search.settings import SEARCHES
from islands.shop.generate.plants import generate_plant
from islands.shop.generate.shops import generate_shop, random_job_shop
from tests.helpers import assert_replays
from tests.random_plants import RULES, Plant

PAGE = (Path(__file__).parents[1] / "docs/own-search.md").read_text("utf-8")
NSGA = re.search(r"```python\n(.*?)```", PAGE, re.S)[1]
TWO = ["makespan", "cost"]


def climb(problem, population, elites, rng, size=12):
    if population is None:
        return problem.random(size, rng)
    pool = population + elites + problem.mutate(population, rng)
    return pool[np.argsort(pool.values[:, 0], kind="stable")[:size]]


def everything(problem, population, elites, rng):
    population = population or problem.random(4, rng)
    made = problem.mutate(problem.cross(population, population[0], rng), rng)
    again = problem.schedules(made.sequences, made.assignments)
    np.testing.assert_array_equal(again.values, made.values)
    counts = [len(options) for options in problem.options]
    shuffled = problem.schedules([rng.permutation(len(counts))], [rng.integers(counts)])
    better = problem.improve(made[:1], rng)
    assert not (better.values > made.values[:1]).all()
    return (better + shuffled + elites + again)[:4]


@pytest.fixture
def mine(command, monkeypatch):  # noqa: ARG001 - the file goes in its folder.
    monkeypatch.setattr("sys.path", list(sys.path))
    Path("mine.py").write_text(NSGA)
    yield
    sys.modules.pop("mine", None)


def test_it_steers_and_is_named(paper):
    first, later = (solve(paper, Stop(n), objectives=TWO, search=climb) for n in (0, 40))
    assert_replays(later)
    assert later.values[:, 0].min() < 0.9 * first.values[:, 0].min()
    assert (later.run.search, later.run.evaluations) == ("climb", 4 * 12 * 41)


@pytest.mark.parametrize("seed", range(6))
def test_it_keeps_every_rule(seed):
    rng = Random(seed)
    shop = Plant(rng, ["due", *(rule for rule in RULES if rng.random() < 0.5)], 3).shop(3, 4)
    objectives = [TWO, ["expected_tardiness"]][seed % 2]
    assert_replays(solve(shop, Stop(2), objectives=objectives, search=everything, scale=Scale(1)))


def test_options_are_in_the_shops_own_numbers():
    shop, seen = read_shop("example:overhauls"), []

    def look(problem, _population, _elites, rng):
        seen.extend(zip(problem.job, problem.operation, problem.options, strict=True))
        return problem.random(1, rng)

    solve(shop, Stop(0), objectives=TWO, search=look, scale=Scale(1))
    assert len(seen) == len(shop.operations)
    for job, position, options in seen:
        step, last = shop.jobs[job].operations[position], options[-1]
        machine, person = shop.machines[last.machine].name, shop.operators[last.operator].name
        assert last.time == step.times.get((machine, person), step.times[machine]).expected
        assert (options[0].machine < 0) == bool(step.route)


@pytest.mark.slow
def test_ray_and_a_resumed_run_give_the_schedules_of_threads(paper, tmp_path):
    options = {"objectives": TWO, "search": everything, "scale": Scale(2)}
    whole = solve(paper, Stop(4), **options)
    solve(paper, Stop(2), runtime="ray", out=tmp_path, pictures=False, **options)
    with pytest.raises(InputError, match="needs everything; a run stores only the names"):
        resume(tmp_path, Stop(4))
    assert resume(tmp_path, Stop(4), search=everything).solutions == whole.solutions


def test_other_arguments_are_another_run(paper, tmp_path):
    solve(paper, Stop(1), search=partial(climb, size=5), out=tmp_path, pictures=False)
    with pytest.raises(InputError, match=r"climb\(size=5\) is now climb\(size=6\)"):
        resume(tmp_path, Stop(2), search=partial(climb, size=6))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda *_: 1 / 0, "ZeroDivisionError: division by zero"),
        (lambda *_: sys.exit(3), "SystemExit: 3"),
        (lambda _, population: list(population), "returned list, and not Schedules"),
        (lambda _, population: population[:0], "returned 0 schedules"),
        (lambda p, own: p.schedules(0 * own.sequences, own.assignments), "row 0: expected each"),
        (lambda p, own: p.schedules(own.sequences, own.assignments + 99), "operation 0 has"),
        (lambda p, own: p.schedules(own.sequences / 2, own.assignments), "whole numbers"),
    ],
)
def test_a_fault_ends_the_run_with_its_name_and_keeps_the_front(paper, fault, cause):
    def faulty(problem, population, _elites, rng):
        return fault(problem, population) if population else problem.random(3, rng)

    with pytest.raises(RunError, match=f"search faulty: .*{cause}") as caught:
        solve(paper, Stop(3), search=faulty)
    assert caught.value.result.run.generations == 0


@pytest.mark.slow
@pytest.mark.usefixtures("mine")
def test_the_documented_search_in_a_sweep_beside_ours(command):
    searches = "search={_target_:mine.nsga2,size:20},{_target_:mine.nsga2,size:20,improved:1},paper"
    words = "seed=1,2", "runtime=threads", "stop.generations=2", "pictures=false", "out=s"
    assert command("solve", "-m", searches, *words)[::2] == (0, "")
    assert command("compare", "s")[0] == 0
    plain, improved, _ = csv.DictReader(Path("s/compare.csv").read_text("utf-8-sig").splitlines())
    assert improved["settings"] == "search=nsga2 improved=1, size=20"
    assert float(improved["hypervolume_min"]) > float(plain["hypervolume_max"])

    run = next(Path("s").glob("0-*"))
    assert "_target_" not in (run / "config.yaml").read_text()
    for line in ("resume", "s"), ("resume", run), ("solve", "-cd", run, "-cn", "config"):
        status, _, error = command(*line)
        assert (status, bool(re.search("no stored file may run|only the names", error))) == (
            2,
            True,
        )
    assert "has finished already" in command("solve", "-m", searches, *words, "resume=true")[1]


@pytest.mark.usefixtures("mine")
def test_it_may_be_a_config_of_the_users(command):
    Path("configs/search").mkdir(parents=True)
    Path("configs/search/mine.yaml").write_text("_target_: mine.nsga2\nsize: 9\n")
    words = "runtime=threads", "stop.generations=0", "pictures=false"
    assert "_target_:my_module.my_search" in command("solve", "search=mine", *words)[2]
    assert (
        command("solve", "-cd", "configs", "search=mine", "search.size=7", *words, "out=a")[0] == 0
    )
    assert load_result("a").run.evaluations == 4 * 7
    status, _, error = command("solve", "search={_target_:mine.nsga2,sise:3}", *words)
    assert (status, "sise" in error) == (2, True)


@pytest.mark.parametrize("budget", [1000, 30_000])
@pytest.mark.parametrize("search", [*SEARCHES, climb, everything])
def test_every_search_keeps_its_evaluations(paper, search, budget):
    run = solve(paper, Stop(evaluations=budget), search=search).run
    assert (run.evaluations, run.stopped_by) == (pytest.approx(budget, rel=0.02), "evaluations")


@pytest.mark.slow
@pytest.mark.parametrize("budget", [1000, 200_000])
@pytest.mark.parametrize(
    ("shop", "objective"),
    [
        (generate_shop(30, 15, 1), "makespan"),
        (random_job_shop(40, 30, 1), "makespan"),
        (generate_plant(20, 8, 1), "tardiness"),
    ],
)
def test_so_does_every_engine(shop, objective, budget):
    run = solve(shop, Stop(evaluations=budget), objectives=[objective]).run
    assert run.evaluations == pytest.approx(budget, rel=0.03)


def test_a_search_that_evaluates_nothing_ends(paper):
    def idle(problem, population, _elites, rng):
        return population or problem.random(2, rng)

    assert solve(paper, Stop(evaluations=100), search=idle).run.evaluations == 8


def test_a_flow_time_of_ones_own_steers_as_ours_does():
    def flow_time(plan):
        return sum(plan.end[plan.job == job].max() for job in range(12))

    shop = generate_shop(12, 8, 1)
    own, ours = (
        solve(shop, Stop(4), objectives=["makespan", each]).values[:, 1].min()
        for each in (flow_time, "weighted_flow_time")
    )
    assert own < 1.05 * ours
