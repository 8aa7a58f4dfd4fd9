from dataclasses import replace

import pytest

from islands import Model, Scale, Stop, solve
from islands.kernels.arrays import take
from islands.kernels.packing.pack import pack_shop
from islands.runs.problem import problem_of
from islands.runs.run import Hooks, run
from islands.runtime.runtimes import Runtime
from islands.runtime.wire import as_kind, pack, unpack
from islands.search.cooperation.archive import Archive
from islands.search.cooperation.joint import JointAnnealing
from islands.search.islands.archipelago import Snapshot
from islands.search.islands.kinds import new_island
from islands.search.settings import HybridSearch, Settings
from islands.shop.generate.plants import generate_plant
from islands.shop.generate.shops import as_working_shop, generate_shop, random_job_shop
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from tests.helpers import assert_replays

QUICK = HybridSearch(effort=0.05)


def joint_for(shop, objectives=("makespan",), islands=8):
    return JointAnnealing(
        pack_shop(shop, Model(floor="order"), objectives),
        Settings(objectives, scale=Scale(islands)),
    )


def test_coolings_double_with_one_usual_generation_after_each():
    joint = joint_for(random_job_shop(30, 30, 1))
    assert [g for g in range(100) if not joint.stage(g)] == [0, 4, 11, 24, 49, 98]
    assert [joint.stage(g).end for g in (3, 7, 10)] == [1, 0.5, 1]


def test_it_is_for_a_lone_objective_in_a_large_shop():
    assert not joint_for(random_job_shop(10, 10, 1)).stage(1)
    assert not joint_for(random_job_shop(30, 30, 1), ("makespan", "total_workload")).stage(1)


def test_windows_cover_the_schedule_and_their_cut_moves():
    joint = joint_for(shop := generate_plant(110, 12, 1, 1.2), ("expected_tardiness",))
    (begin, cut), (same_cut, end) = joint.span(0, 1), joint.span(1, 1)
    assert (begin, cut, end) == (0, same_cut, len(shop.operations))
    assert joint.span(2, 1) == joint.span(0, 1) != joint.span(0, 2)


@pytest.mark.slow
def test_the_gains_of_islands_add_up():
    shop = random_job_shop(90, 90, 1)
    one, many = (
        run(
            problem_of(shop, Settings(("makespan",), search=QUICK, scale=Scale(count, 2))),
            Stop(11),
            Runtime(),
        )
        for count in (1, 16)
    )
    assert many.values[0, 0] < 0.995 * one.values[0, 0]
    assert_replays(many)


@pytest.mark.parametrize("lag", [0, 2])
@pytest.mark.parametrize("plain", [generate_shop(100, 20, 1), random_job_shop(12, 10, 1)])
def test_a_run_resumes_in_the_middle_of_a_cooling(plain, lag):
    shop, states = as_working_shop(plain, 1), []
    settings = Settings(("tardiness",), search=QUICK, scale=Scale(3, 2), lag=lag)
    whole = run(problem_of(shop, settings), Stop(11), Runtime())
    run(problem_of(shop, settings), Stop(7), Runtime(), Hooks(keep=states.append))
    stored = states[-1]._replace(snapshot=as_kind(Snapshot, unpack(pack(states[-1].snapshot))))
    assert (
        run(problem_of(shop, settings), Stop(11), Runtime(), start=stored).solutions
        == whole.solutions
    )
    assert whole.values[0, 0] < 0.9 * whole.history[0][3]


def test_each_island_tries_its_own_start_for_lateness():
    shop = pack_shop(as_working_shop(generate_shop(100, 20, 1), 1), Model(), ["tardiness"])
    settings = Settings(("tardiness",), search=QUICK, scale=Scale(2, 2))
    members, archive = [new_island(shop, settings, i) for i in (0, 1)], Archive(shop, settings)
    archive.merge([island.step(0, archive.migrations(0)[0]) for island in members])
    sent = archive.migrations(1)[0]
    other = sent._replace(
        elites=take(members[0].school, members[0].school.values[:, 0].argsort()[-1:])
    )
    follows = [
        island.step(1, sent).part.score != island.step(1, other).part.score for island in members
    ]
    assert follows == [True, False]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shop", "objective"),
    [
        (random_job_shop(40, 30, 1), "makespan"),
        (generate_plant(110, 12, 1, 1.2), "expected_tardiness"),
    ],
)
def test_a_cooling_keeps_a_pin_that_binds(shop, objective):
    options = {"objectives": [objective], "scale": Scale(2, 2), "model": Model(floor="order")}
    tasks = solve(shop, Stop(0), **options).timetable().tasks
    middle = sorted(tasks, key=lambda task: task.planned_start)[len(tasks) // 3]

    def pinned(job):
        steps = list(job.operations)
        steps[middle.operation - 1] = replace(
            steps[middle.operation - 1], fixed_start=middle.planned_start
        )
        return changed(job, operations=steps)

    jobs = [pinned(job) if job.name == middle.job else job for job in shop.jobs]
    result = solve(remade(shop, jobs=jobs), Stop(3), **options)
    assert_replays(result)
    assert result.history[3][3] < 0.98 * result.history[0][3]
