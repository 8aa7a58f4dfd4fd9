import csv
import json
import shutil
import signal
from pathlib import Path

import pytest
import ray
import yaml
from tensorboard.backend.event_processing.plugin_event_accumulator import EventAccumulator
from tensorboard.plugins.hparams.api_pb2 import STATUS_SUCCESS
from tensorboard.plugins.hparams.metadata import (
    parse_experiment_plugin_data,
    parse_session_end_info_plugin_data,
    parse_session_start_info_plugin_data,
)

from islands import Scale, Stop, load_result, read_shop, solve
from islands.report.board import Board
from islands.runtime import pool

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def shops(command):  # noqa: ARG001 - the files go in its folder.
    Path("a.fjs").write_text("2 2 1\n2 2 1 3 2 4 1 2 2\n1 2 1 5 2 1\n")
    Path("b (1).fjs").write_text("1 2 1\n1 2 1 3 2 2\n")


def _session(folder):
    tags = EventAccumulator(str(folder / "tensorboard")).Reload().PluginTagToContent("hparams")
    experiment = parse_experiment_plugin_data(tags["_hparams_/experiment"])
    first = {column.name for column in experiment.hparam_infos if column.differs}
    assert len(first) == 5 and "scale.islands" in first
    metrics = experiment.metric_infos
    assert metrics and not any("island" in metric.name.tag for metric in metrics)
    return parse_session_start_info_plugin_data(tags["_hparams_/session_start_info"])


def test_a_folder_for_each_run_and_a_comparison(command):
    words = "seed=1,2", "scale.islands=1,2", "runtime=threads", "stop.generations=1", "out=sweep"
    assert command("solve", "a.fjs", "-m", "b (1).fjs", *words)[0] == 0
    assert len(list(Path("sweep").glob("*/result.json"))) == 8
    folder = next(Path("sweep").glob("*-a,seed=2,scale.islands=1"))
    expected = solve(read_shop("a.fjs"), Stop(1), seed=2, scale=Scale(islands=1))
    assert load_result(folder).solutions == expected.solutions

    groups = {path.name.partition("-")[2]: _session(path) for path in Path("sweep").glob("*-a,*")}
    one, two = (groups[f"a,seed={seed},scale.islands=1"] for seed in (1, 2))
    assert (one.group_name, one.hparams["scale.islands"].number_value) == (two.group_name, 1)
    assert len({session.group_name for session in groups.values()}) == 2

    status, out, _ = command("compare", "sweep")
    assert (status, "scale.islands=2" in out) == (0, True)
    rows = list(csv.DictReader(Path("sweep/compare.csv").read_text().splitlines()))
    assert [(r["shop"], r["settings"], r["runs"]) for r in rows] == [
        (shop, f"scale.islands={islands}", "2")
        for shop in ("a.fjs", "b (1).fjs")
        for islands in (1, 2)
    ]
    assert {(r["hypervolume_median"], r["igd_max"]) for r in rows} == {("1", "0")}
    assert Path("sweep/compare.png").exists()


class Killed(BaseException):
    pass


def _ending_at(monkeypatch, call, ending):
    """At so many generations of all jobs together."""
    calls, watch = iter(range(1, 10**6)), Board.__call__
    monkeypatch.setattr(
        Board, "__call__", lambda *given: ending() if next(calls) == call else watch(*given)
    )


def _kill():
    raise Killed


def _states(command, folder):
    return [job["state"] for job in json.loads(command("status", folder, "--json")[1])["jobs"]]


def _files(folder):
    return {
        path: (path.stat().st_mtime_ns, path.read_bytes())
        for path in folder.rglob("*")
        if path.is_file()
    }


def test_a_killed_sweep_is_finished_from_anywhere_as_if_unbroken(command, monkeypatch):
    words = "solve", "-m", "seed=1,2,3", "runtime=threads", "stop.generations=3", "pictures=false"
    assert "job 2 of 3: paper seed=2" in command(*words, "out=whole")[1]
    _ending_at(monkeypatch, 7, _kill)
    with pytest.raises(Killed):
        command(*words, "out=cut")
    command("status", "cut")
    assert _states(command, "cut") == ["finished", "interrupted", "not begun"]
    assert "2 of 3 runs are missing" in command("compare", "cut")[2]
    assert "islands resume cut" in command(*words, "out=cut")[2]
    assert "keeps its settings" in command("resume", "cut", "stop.generations=9")[2]

    moved = Path(shutil.move("cut", Path("moved").absolute()))
    finished = _files(moved / "0-paper,seed=1")
    assert "1 of 3 jobs had finished" in command("resume", moved)[1]
    assert _files(moved / "0-paper,seed=1") == finished
    assert not list(moved.glob("*/*.png")) + list(moved.glob("*/*.html"))
    for job in Path("whole").glob("*-paper*"):
        assert load_result(job).solutions == load_result(moved / job.name).solutions
    assert "3 jobs: 3 finished" in command("status", moved)[1]


def test_a_signal_is_acknowledged_and_ends_the_whole_sweep(command, monkeypatch, caplog):
    _ending_at(monkeypatch, 2, lambda: signal.raise_signal(signal.SIGTERM))
    status, _, error = command(
        "solve", "-m", "seed=1,2", "runtime=threads", "pictures=false", "out=s"
    )
    assert (status, "islands resume s" in error, "Received SIGTERM" in caplog.text) == (
        130,
        True,
        True,
    )
    assert _states(command, "s") == ["interrupted", "not begun"]


def test_a_failed_job_is_tried_again_and_overwriting_leaves_no_stale_job(command):
    words = "runtime=threads", "stop.generations=0", "pictures=false", "out=s"
    assert command("solve", "a.fjs", "c.fjs", *words)[0] == 2
    assert _states(command, "s") == ["finished", "failed"]
    shutil.copy("a.fjs", "c.fjs")
    assert command("resume", "s")[0] == 0
    assert "holds another sweep" in command("solve", "a.fjs", "-m", *words, "resume=true")[2]
    assert command("solve", "a.fjs", "-m", *words, "overwrite=true")[0] == 0
    assert [path.name for path in Path("s").glob("*-*")] == ["0-a"]


def test_jobs_go_side_by_side_and_share_their_actors(command, monkeypatch):
    born, new_actor = [], pool._new_actor
    monkeypatch.setattr(pool, "_new_actor", lambda post: born.append(post) or new_actor(post))
    words = "seed=1,2,3,4", "scale.islands=1", "runtime.jobs=2", "stop.generations=2"
    status, out, _ = command("solve", "a.fjs", "-m", *words, "pictures=false", "out=s")
    assert (status, len(born)) == (0, 4)
    assert out.index("job 2 of 4") < out.index("[job 1] Searched")
    expected = solve(read_shop("a.fjs"), Stop(2), seed=4, scale=Scale(islands=1))
    assert load_result("s/3-a,seed=4").solutions == expected.solutions


def test_optuna_goes_on_after_a_failed_trial_and_after_a_kill(command, monkeypatch):
    pytest.importorskip("hydra_plugins.hydra_optuna_sweeper", reason="needs the extra `optuna`")
    words = "sweep=optuna", "hydra.sweeper.n_trials=8", "scale.fish=choice(4,5,0)", "pictures=false"
    _ending_at(monkeypatch, 3, _kill)
    with pytest.raises(Killed):
        command("solve", *words, "runtime=threads", "stop.generations=0", "out=s")
    status, _, error = command("resume", "s")
    assert (status, "scale.fish: expected" in error) == (2, True)
    assert len(states := _states(command, "s")) == 8 and set(states) == {"finished", "failed"}
    assert Path("s/optimization_results.yaml").exists()


def test_a_worse_run_compares_worse(command):
    command("solve", "stop.generations=0,10", "runtime=threads", "out=sweep", "-m")
    command("compare", "sweep")
    short, long = csv.DictReader(Path("sweep/compare.csv").read_text().splitlines())
    assert float(short["hypervolume_median"]) < float(long["hypervolume_median"]) <= 1
    assert float(short["igd_median"]) > float(long["igd_median"])


def test_a_failed_run_loses_no_other_and_ray_starts_once(command, monkeypatch):
    starts, init = [], ray.init
    monkeypatch.setattr(ray, "init", lambda **options: starts.append(init(**options)))
    words = "stop.generations=1", "scale.islands=1", "pictures=false", "out=sweep"
    status, _, error = command("solve", "a.fjs", "missing.fjs", "b (1).fjs", *words)
    assert (status, len(starts), ray.is_initialized()) == (2, 1, False)
    assert "1-missing: missing.fjs: cannot be read" in error
    assert len(list(Path("sweep").glob("*/result.json"))) == 2


def test_optuna_tunes_for_the_greatest_hypervolume(command):
    pytest.importorskip("hydra_plugins.hydra_optuna_sweeper", reason="needs the extra `optuna`")
    words = "sweep=optuna", "hydra.sweeper.n_trials=3", "runtime=threads", "stop.generations=1"
    assert command("solve", *words, "out=tuned", "-m")[0] == 0
    found = [
        load_result(path.parent).run.hypervolume for path in Path("tuned").glob("*/result.json")
    ]
    best = yaml.safe_load(Path("tuned/optimization_results.yaml").read_text())["best_value"]
    assert (len(set(found)), best) == (3, max(found))


def test_the_ray_launcher_runs_the_trials(command):
    pytest.importorskip("hydra_plugins.hydra_ray_launcher", reason="needs the extra `launcher`")
    words = "sweep=ray", "seed=1,2", "runtime=threads", "stop.generations=1"
    status, out, _ = command("solve", "a.fjs", *words, "out=sweep", "-m")
    assert (status, "Starting" in out) == (0, False)  # They ran in other processes.
    assert "1-a,seed=2: finished, makespan" in out
    assert sorted(load_result(f).run.seed for f in Path("sweep").glob("*-a,*")) == [1, 2]


def test_every_job_declares_the_columns_of_all_and_its_status(command):
    words = "search=hybrid,paper", "archive.size=5,6", "runtime=threads", "stop.generations=0"
    assert command("solve", "a.fjs", "-m", *words, "pictures=false", "out=s")[0] == 0
    for job in Path("s").glob("*-a,*"):
        tags = EventAccumulator(str(job / "tensorboard")).Reload().PluginTagToContent("hparams")
        columns = parse_experiment_plugin_data(tags["_hparams_/experiment"]).hparam_infos
        assert {"search.effort", "search.visual"} <= {column.name for column in columns}
        assert {"search.name", "archive.size"} <= {c.name for c in columns if c.differs}
        ending = parse_session_end_info_plugin_data(tags["_hparams_/session_end_info"])
        assert ending.status == STATUS_SUCCESS


def test_a_trial_is_the_mean_over_seeds_and_shops_and_its_study_goes_on(command, monkeypatch):
    optuna = pytest.importorskip("optuna", reason="needs the extra `optuna`")
    storage = f"sqlite:///{Path('study.db').absolute()}"
    words = "solve", "a.fjs", "b (1).fjs", "sweep=optuna", "seed=1,2", "hydra.sweeper.n_trials=3"
    words += "runtime=threads", "stop.generations=0", "pictures=false"
    words += (f"hydra.sweeper.storage={storage}",)
    _ending_at(monkeypatch, 6, _kill)
    with pytest.raises(Killed):
        command(*words, "out=s")
    assert command("resume", "s")[0] == 0
    assert _states(command, "s") == ["finished"] * 12

    def trials():
        (summary,) = optuna.get_all_study_summaries(storage)
        return [t for t in optuna.load_study(summary.study_name, storage).trials if t.value]

    for number, trial in enumerate(trials()):
        runs = [load_result(path).run for path in Path("s").glob(f"{number}-*/*-*")]
        assert sorted(run.seed for run in runs) == [1, 1, 2, 2] and "seed" not in trial.params
        assert trial.value == pytest.approx(sum(run.hypervolume for run in runs) / 4)
    assert command(*words, "hydra.sweeper.n_trials=1", "out=more")[0] == 0
    assert len({str(trial.params) for trial in trials()}) == 4
    status, _, error = command(*words, "hydra.sweeper.storage=sqlite:///no/such.db", "out=bad")
    assert (status, "hydra.sweeper.storage: " in error) == (2, True)


def test_the_config_for_slurm_runs_on_submitits_local_executor(command):
    pytest.importorskip("hydra_plugins.hydra_submitit_launcher", reason="needs the extra `slurm`")
    words = "solve", "a.fjs", "sweep=slurm", "seed=1,2", "stop.generations=1", "pictures=false"
    status, out, _ = command(*words, "hydra/launcher=submitit_local", "out=s")
    assert (status, out.count(": finished")) == (0, 2)
    assert (
        load_result("s/1-a,seed=2").solutions
        == solve(read_shop("a.fjs"), Stop(1), seed=2).solutions
    )
    if not shutil.which("srun"):
        status, _, error = command(*words, "out=other")
        assert (status, "srun" in error) == (1, True)
