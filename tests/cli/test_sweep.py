import csv
from pathlib import Path

import pytest
import ray
import yaml
from tensorboard.backend.event_processing.plugin_event_accumulator import EventAccumulator
from tensorboard.plugins.hparams.metadata import parse_session_start_info_plugin_data

from islands import Scale, Stop, load_result, read_shop, solve

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def shops(command):  # noqa: ARG001 - the files go in its folder.
    Path("a.fjs").write_text("2 2 1\n2 2 1 3 2 4 1 2 2\n1 2 1 5 2 1\n")
    Path("b (1).fjs").write_text("1 2 1\n1 2 1 3 2 2\n")


def test_a_folder_for_each_run_and_a_comparison(command):
    words = "seed=1,2", "scale.islands=1,2", "runtime=threads", "stop.generations=1", "out=sweep"
    assert command("solve", "a.fjs", "-m", "b (1).fjs", *words)[0] == 0
    assert len(list(Path("sweep").glob("*/result.json"))) == 8
    folder = next(Path("sweep").glob("*-a,seed=2,scale.islands=1"))
    expected = solve(read_shop("a.fjs"), Stop(1), seed=2, scale=Scale(islands=1))
    assert load_result(folder).solutions == expected.solutions

    (listing,) = (
        EventAccumulator(str(folder / "tensorboard"))
        .Reload()
        .PluginTagToContent("hparams")
        .values()
    )
    assert parse_session_start_info_plugin_data(listing).hparams["seed"].number_value == 2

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


def test_a_worse_run_compares_worse(command):
    command("solve", "stop.generations=0,10", "runtime=threads", "out=sweep", "-m")
    command("compare", "sweep")
    short, long = csv.DictReader(Path("sweep/compare.csv").read_text().splitlines())
    assert float(short["hypervolume_median"]) < float(long["hypervolume_median"]) <= 1
    assert float(short["igd_median"]) > float(long["igd_median"])


def test_a_failed_run_loses_no_other_and_ray_starts_once(command, monkeypatch):
    starts, init = [], ray.init
    monkeypatch.setattr(ray, "init", lambda **options: starts.append(init(**options)))
    words = "stop.generations=1", "scale.islands=1", "out=sweep"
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
    assert sorted(load_result(f).run.seed for f in Path("sweep").glob("*-a,*")) == [1, 2]
