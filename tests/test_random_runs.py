"""Random shops through every engine, search and objective, and on to the next morning.

The gate runs the first seeds in the safe mode, which checks every index. For a long run:

    ISLANDS_SAFE_KERNELS=1 .venv/bin/python -m tests.test_random_runs MINUTES [FIRST_SEED]
"""

import sys
import time
import traceback
import warnings
from collections import Counter
from itertools import count
from random import Random
from unittest.mock import patch

import numpy as np
import pytest

from islands import InputError, Model, Scale, ShopWarning, Stop, quote, read_shop, solve
from islands.kernels import evaluation
from islands.kernels.packing.layout import Layout
from islands.search.cooperation.joint import JointAnnealing
from islands.search.engines.goal import goal_of
from islands.search.engines.portfolio import ENGINES, supports
from islands.search.engines.survey import Survey
from islands.search.islands import pace
from islands.search.objectives import risk
from islands.search.objectives.judge import evaluated
from islands.search.settings import SEARCHES
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from islands.shop.model.objectives import OBJECTIVES
from islands.shop.model.rules import FLOORS, IDLE_RULES, MAXIMA
from tests.helpers import CASES, assert_replays, new_turn, random_school, replay_row
from tests.random_plants import GRAPH_RULES, RULES, Plant, clockings, with_pins

pytestmark = pytest.mark.slow

QUICK_SEEDS = *range(40), 431, 880  # The last two have shops large enough for scans.
# Jobs, steps and machines, and how often each is drawn.
SIZES = {(1, 3, 2): 2, (3, 4, 3): 10, (7, 6, 4): 6, (24, 8, 7): 2, (130, 10, 10): 0.3}
OF_DUE_DATES = "tardiness", "expected_tardiness", "late_jobs"


def starts(plan):
    return plan.start.sum()


def is_harmless(plan):
    return -plan.end.sum()


# Many short searches find more faults than a few long ones.
@patch.multiple(pace, _EFFORT=40_000, _FRONT_EFFORT=3000)
@patch.multiple(risk, _MOST_DRAWS=126, _FEWEST_DRAWS=126)
@patch.multiple(evaluation, _MOST_DRAWS=62)
def take_through_everything(seed):
    """Returns the rules, objectives, searches and engines that it met."""
    rng = Random(seed)
    ((jobs, steps, machines),) = rng.choices(list(SIZES), list(SIZES.values()))
    share, pool = rng.choice((0.05, 0.2, 0.5, 0.9)), rng.choice((RULES, RULES, GRAPH_RULES))
    rules = [rule for rule in pool if rng.random() < share] + ["due"] * (rng.random() < 0.6)
    plant = Plant(rng, rules, machines)
    shop, met = plant.shop(jobs, steps), {*rules}
    floor = rng.choice((None, None, None, *FLOORS))
    model = Model(
        rng.choice(MAXIMA[:1] + MAXIMA),
        rng.choice(IDLE_RULES),
        rng.choice((0, 0.5)),
        floor,
        rng.choice((None, None, None, 0.3, 3)),
    )
    if rng.random() < 0.2:
        dated = (changed(job, promised=rng.choice((None, rng.randint(1, 90)))) for job in shop.jobs)
        shop = remade(shop, jobs=dated)

    def objectives(*left_out):
        left_out += OF_DUE_DATES * ("due" not in rules)
        names = [name for name in OBJECTIVES if name not in left_out]
        favoured = [name for name in ("makespan", *OF_DUE_DATES[:2]) if name in names]
        return list({rng.choice(favoured * 3 + names): 0 for _ in range(rng.choice((1, 1, 2, 4)))})

    def planned(shop, names, **options):
        is_own = rng.random() < 0.1
        result = solve(
            shop,
            Stop(rng.choice((1, 2, 5))),
            objectives=[*names, *[starts] * is_own],
            constraints=[is_harmless] * is_own,
            model=model,
            search=rng.choice(("hybrid",) * 9 + (*SEARCHES,)),
            scale=Scale(rng.choice((1, 2, 4)), rng.choice((2, 5))),
            seed=seed,
            archive_size=6,
            **options,
        )
        assert_replays(result)
        assert result.run.makespan_bound <= result.timetable().values["makespan"] * (1 + 1e-9)
        assert len(result.orders()) == len(shop.jobs)
        met.update(names, [result.run.search], (use.name for use in result.run.engines if use.used))
        return result

    met |= run_each_engine(shop, model, objectives("changes"), seed)
    plan = planned(shop, objectives("changes"))
    tasks = list(plan.timetable().tasks)
    if "pins" in rules:
        shop = with_pins(shop, tasks, rng)
        try:
            tasks = list((plan := planned(shop, objectives("changes"))).timetable().tasks)
        except InputError as error:  # A first plan may be refused for its pins; no later one is.
            assert "fixed start" in str(error)

    now = round(rng.uniform(0, 1.05) * max(task.planned_end for task in tasks), 1)
    today = plant.with_new_job(shop, steps)
    morning = {"progress": clockings(tasks, now, rng), "now": now}
    names = list(dict.fromkeys(objectives() + ["changes"] * rng.randint(0, 1)))
    again = planned(rng.choice((shop, today)), names, warm_start=plan, **morning)
    met |= run_each_engine(again.shop, model, names, seed)
    if rng.random() < 0.3:
        assert_replays(quote(plan, today, Stop(2), **morning))
        met.add("quote")
    return met


def run_each_engine(shop, model, objectives, seed):
    """Also those that would get no share of a turn, and from a poor schedule."""
    if not Layout(shop).open:
        return set()
    packed, school = random_school(shop, 1, model, objectives, seed)
    survey, kinds = (
        Survey(packed),
        [kind for kind, own in supports(packed, None).items() if own.is_used],
    )
    goal = goal_of(survey, np.ones(len(objectives)))
    for kind in kinds:
        kind(survey).improve(school, goal, 300_000, new_turn(packed, seed))
        values = dict(zip(objectives, evaluated(packed, school, None).values[0], strict=True))
        assert sorted(school.orders[0]) == list(range(packed.operations))
        if not np.isfinite(packed.side.pin).any():
            true = replay_row(shop, school, 0, model).values
            assert {name: values[name] for name in values if name in true} == pytest.approx(
                {name: true[name] for name in values if name in true}
            )
    return {kind.name for kind in kinds}


@pytest.mark.filterwarnings("ignore::islands.ShopWarning")
def test_the_first_seeds_pass_and_meet_everything():
    met = set()
    for seed in QUICK_SEEDS:
        print("seed", seed)
        met |= take_through_everything(seed)
    engines = (kind.name for kind in (*ENGINES, JointAnnealing))
    assert {*RULES, *OBJECTIVES, *SEARCHES, *engines, "quote"} - met == set()


def test_an_operation_joins_a_load_that_ends_the_order():
    shop, case = read_shop(CASES / "crash/shop"), CASES / "crash/progress.csv"
    plan = solve(shop, Stop(1), objectives=["makespan"])
    morning = {"progress": case, "now": 6, "warm_start": plan}
    assert_replays(solve(shop, Stop(2), objectives=["makespan", "changes"], **morning))


def main(minutes, first=40):
    warnings.simplefilter("ignore", ShopWarning)
    end, met, failed = time.monotonic() + 60 * minutes, Counter(), []
    for seed in count(int(first)):
        print(f"seed {seed}", end="\r", flush=True)
        try:
            met.update(take_through_everything(seed))
        except Exception:
            failed.append(seed)
            print(f"seed {seed} failed\n{traceback.format_exc()}", flush=True)
        if time.monotonic() > end:
            break
    print(
        f"Seeds {first:.0f} to {seed} met:", *(f"{name} {n}" for name, n in met.items()), sep="\n  "
    )
    return f"These seeds failed: {failed}" if failed else 0


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
