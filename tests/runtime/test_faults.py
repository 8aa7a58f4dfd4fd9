from contextlib import suppress

import psutil
import pytest

from islands import RunError, Scale, Stop
from islands.runs.problem import problem_of
from islands.runs.run import Hooks, run
from islands.runtime.recovery import Fault
from islands.runtime.remote import RayHosts
from islands.runtime.runtimes import Runtime
from islands.search.settings import HybridSearch, Settings
from islands.shop.generate.plants import generate_plant
from tests.helpers import actors

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("running_ray")]
FOUR = ("makespan", "load_balance", "cost", "energy")


def test_killed_and_hung_actors_change_nothing(paper, caplog):
    settings, stop = Settings(FOUR, scale=Scale(2, 4), lag=2), Stop(12)
    harm = {
        2: ("IslandActor", psutil.Process.kill),
        5: ("ArchiveActor", psutil.Process.kill),
        8: ("IslandActor", psutil.Process.suspend),
    }
    harmed = []

    def strike(progress, _):
        if progress.generation in harm:
            kind, blow = harm[progress.generation]
            harmed.append(max(actors(kind), key=psutil.Process.create_time))
            blow(harmed[-1])

    try:
        disturbed = run(
            problem_of(paper, settings), stop, Runtime("ray", patience=6), Hooks([strike])
        )
    finally:
        for process in harmed:
            with suppress(psutil.NoSuchProcess):
                process.kill()
    assert disturbed.solutions == run(problem_of(paper, settings), stop, Runtime()).solutions
    assert len(caplog.messages) == 3
    assert "no sign of life" in caplog.messages[-1]


def test_nor_does_losing_the_archive_while_windows_are_annealed():
    shop, stop = generate_plant(110, 12, 1, 1.2), Stop(7)
    settings = Settings(
        ("expected_tardiness",), search=HybridSearch(effort=0.02), scale=Scale(2, 2)
    )

    def strike(progress, _):
        if progress.generation == 5:
            max(actors("ArchiveActor"), key=psutil.Process.create_time).kill()

    disturbed = run(problem_of(shop, settings), stop, Runtime("ray"), Hooks([strike]))
    assert disturbed.solutions == run(problem_of(shop, settings), stop, Runtime()).solutions


def test_a_fault_that_repeats_ends_the_run_with_its_cause_and_a_front(paper, monkeypatch):
    launch, settings = RayHosts.launch, Settings(FOUR, scale=Scale(1, 4))

    def failing(hosts, generation):
        if generation == 3:
            raise Fault("out of memory")
        return launch(hosts, generation)

    monkeypatch.setattr(RayHosts, "launch", failing)
    with pytest.raises(RunError, match="3 attempts: out of memory") as caught:
        run(problem_of(paper, settings), Stop(9), Runtime("ray"))
    saved = caught.value.result
    assert saved.run.stopped_by == "fault"
    assert (
        saved.solutions
        == run(problem_of(paper, settings), Stop(saved.run.generations), Runtime()).solutions
    )


def test_the_result_is_delivered_before_the_actors_go(paper, monkeypatch):
    events, close = [], RayHosts.close
    monkeypatch.setattr(RayHosts, "close", lambda hosts: (events.append("closed"), close(hosts)))
    settings = Settings(FOUR, scale=Scale(1, 4))
    result = run(problem_of(paper, settings), Stop(1), Runtime("ray"), Hooks(deliver=events.append))
    assert events[-2:] == [result, "closed"]


def test_cpus_that_can_never_be_had(paper):
    with pytest.raises(RunError, match="cannot host 4 islands"):
        run(
            problem_of(paper, Settings(FOUR)),
            Stop(1),
            Runtime("ray", cpus_per_island=1000, patience=1),
        )
