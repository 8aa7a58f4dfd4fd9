import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import msgpack
import psutil
import pytest
from filelock import FileLock
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from islands import Scale, Stop, load_result, solve
from islands.formats.runs.folder import held

pytestmark = pytest.mark.slow

THREADS = "runtime=threads"


@pytest.mark.parametrize("words", [[], ["archive.lag=2"], ["search=paper"], ["search=paper_ga"]])
def test_four_and_three_and_three_generations_are_ten(command, words):
    words = [*words, "pictures=false"]
    command("solve", THREADS, *words, "stop.generations=10", "out=whole")
    command("solve", THREADS, *words, "stop.generations=4", "out=parts")
    for generations in (7, 10):
        assert command("resume", "parts", f"stop.generations={generations}")[0] == 0
    whole, parts = load_result("whole"), load_result("parts")
    assert (parts.solutions, parts.run.evaluations) == (whole.solutions, whole.run.evaluations)
    curves = [
        [(e.step, e.value) for e in EventAccumulator(path).Reload().Scalars("front/hypervolume")]
        for path in ("whole/tensorboard", "parts/tensorboard")
    ]
    assert curves[0] == curves[1]
    assert len(curves[0]) == 11


@pytest.mark.parametrize(
    ("number", "runtime"),
    [(signal.SIGKILL, "ray"), (signal.SIGINT, "ray"), (signal.SIGTERM, "threads")],
)
def test_any_ending_can_be_resumed_and_leaves_no_process(command, paper, number, runtime):
    words = [
        "solve",
        f"runtime={runtime}",
        "search=paper",
        "scale.islands=2",
        "stop.seconds=600",
        "out=run",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "islands", *words], stdout=subprocess.PIPE, start_new_session=True
    ) as solving:
        lines = (line for line in solving.stdout if line.startswith(b"generation"))
        assert next(lines) and next(lines)
        children = psutil.Process(solving.pid).children(recursive=True)
        # A terminal sends Ctrl-C to the whole group, as a service manager does SIGTERM.
        (os.kill if number == signal.SIGKILL else os.killpg)(solving.pid, number)
        solving.communicate(timeout=60)
    alive = psutil.wait_procs(children, timeout=30)[1]
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
    if number != signal.SIGKILL:
        assert (solving.returncode, load_result("run").run.stopped_by) == (130, "interrupt")

    assert command("resume", "run", THREADS, "stop.generations=0")[0] == 0
    later = load_result("run").run.generations + 5
    assert command("resume", "run", f"stop.generations={later}")[0] == 0
    unbroken = solve(paper, Stop(later), search="paper", scale=Scale(2, 40))
    assert load_result("run").solutions == unbroken.solutions


@pytest.fixture
def checkpoint(command):
    command("solve", THREADS, "stop.generations=1", "out=run")
    return Path("run/checkpoint.msgpack")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-9], "is damaged"),
        (lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:], "is damaged"),
        (lambda _: b"", "is damaged"),
        (lambda _: msgpack.packb({"format": 99}), "has format 99"),
    ],
)
def test_a_damaged_checkpoint_harms_no_file(command, checkpoint, damage, message):
    checkpoint.write_bytes(damage(checkpoint.read_bytes()))
    before = {path: path.read_bytes() for path in Path("run").rglob("*") if path.is_file()}
    status, _, error = command("resume", "run", "stop.generations=3")
    assert (status, message in error) == (2, True)
    assert before == {path: path.read_bytes() for path in Path("run").rglob("*") if path.is_file()}


def test_a_full_disk_leaves_the_last_checkpoint_whole(command, checkpoint, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = checkpoint.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    status, _, error = command("resume", "run", "stop.generations=3")
    assert (status, checkpoint.read_bytes()) == (1, before)
    assert "run/record.json: cannot be written: No space left" in error
    assert list(Path("run").glob(".*")) == []


@pytest.mark.usefixtures("checkpoint")
def test_a_resumed_run_keeps_its_settings_and_its_shop(command):
    assert "keeps its settings" in command("resume", "run", "seed=2")[2]
    Path("run/shop.json").write_text(Path("run/shop.json").read_text().replace("300", "301"))
    assert "has changed" in command("resume", "run")[2]


def test_a_lock_is_let_go_before_it_is_removed(tmp_path, monkeypatch):
    """As Windows demands."""
    events, release, unlink = [], FileLock.release, Path.unlink
    monkeypatch.setattr(
        FileLock, "release", lambda *a, **k: (events.append("free"), release(*a, **k))
    )
    monkeypatch.setattr(Path, "unlink", lambda *a, **k: (events.append("gone"), unlink(*a, **k)))
    with held(tmp_path):
        events.clear()
    assert (events[0], "gone" in events, list(tmp_path.iterdir())) == ("free", True, [])
