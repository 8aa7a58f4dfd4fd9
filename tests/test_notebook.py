"""Python gets what the command gives: a view of the run, a folder, and resuming."""

from pathlib import Path

import numpy as np
import pytest

import islands
from islands import InputError, Stop, load_result, resume, solve

pytestmark = pytest.mark.slow


def test_a_callback_sees_each_front_and_may_end_the_run(paper, capsys):
    seen, results = [], []

    def watch(generation):
        seen.append(generation)
        if generation.number == 2:
            results.append(generation.result())
        return generation.number == 4

    result = solve(paper, Stop(50), callback=watch)
    assert [generation.number for generation in seen] == [0, 1, 2, 3, 4]
    assert (result.run.stopped_by, result.run.hypervolume) == ("callback", seen[-1].hypervolume)
    np.testing.assert_array_equal(seen[-1].values, result.values)
    assert result.solutions == solve(paper, Stop(4)).solutions
    assert results[0].solutions == solve(paper, Stop(2)).solutions
    assert capsys.readouterr() == ("", "")


@pytest.mark.usefixtures("command")
def test_progress_is_shown_when_asked_and_nothing_is_written(paper, capsys):
    solve(paper, Stop(1), display=True)
    assert "generation 0" in capsys.readouterr().out
    assert list(Path().iterdir()) == []


def test_python_and_the_command_resume_each_others_runs(command, paper):
    solve(paper, Stop(np.int64(2)), seed=np.int64(3), out=Path("run"))
    assert list(Path("run/tensorboard").iterdir()) and Path("run/report.html").exists()
    assert command("resume", "run", "stop.generations=4")[0] == 0
    resumed = resume("run", Stop(6))
    assert (
        resumed.solutions == load_result("run").solutions == solve(paper, Stop(6), seed=3).solutions
    )
    with pytest.raises(InputError, match="already holds files"):
        solve(paper, Stop(1), out="run")
    with pytest.raises(InputError, match="expected a run's folder"):
        resume("nowhere")


def test_results_hand_out_public_types(paper):
    result = solve(paper, Stop(0))
    timetable = result.timetable()
    parts = result.run, result.recommended.risk, timetable.tasks[0], timetable.usage["M1"]
    assert list(map(type, parts)) == [islands.Run, islands.Risk, islands.Task, islands.Usage]
