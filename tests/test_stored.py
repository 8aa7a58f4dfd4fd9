"""What an earlier version stored still opens."""

import shutil
from pathlib import Path

import pytest

from islands import load_result
from tests.helpers import assert_replays

RUNS = sorted((Path(__file__).parent / "data").glob("format*/*"))


@pytest.mark.parametrize("stored", RUNS, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_a_stored_run_opens_and_resumes(command, stored):
    shutil.copytree(stored, "run")
    before = load_result("run")
    assert_replays(before)
    assert command("resume", "run", "stop.generations=4")[0] == 0
    after = load_result("run")
    assert_replays(after)
    assert (before.run.generations, after.run.generations) == (2, 4)
    # Another version has other draws.
    leeway = [1.05 if name == "expected_tardiness" else 1 + 1e-12 for name in before.objectives]
    assert (after.values.min(axis=0) <= before.values.min(axis=0) * leeway).all()


def test_a_stored_sweep_is_finished(command):
    shutil.copytree(Path(__file__).parent / "data/sweep1", ".", dirs_exist_ok=True)
    assert "2 jobs: 1 interrupted, 1 not begun" in command("status", ".")[1]
    kept = load_result("0-a,seed=1")
    assert command("resume", ".")[0] == 0
    assert load_result("0-a,seed=1").history == kept.history
    assert load_result("1-a,seed=2").run.generations == 2
