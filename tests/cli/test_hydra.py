"""What Hydra's users type."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from islands import Stop, load_result, paper_shop, solve

pytestmark = pytest.mark.slow

QUICK = "runtime=threads", "stop.generations=1", "scale.islands=1"
STORED = Path(__file__).parents[1] / "data/format1"


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def results(folder):
    return {str(p.parent): load_result(p.parent) for p in sorted(Path(folder).rglob("result.json"))}


def test_showing_a_config_runs_nothing(command):
    words = "++seed=3", "stop={generations:2}", "out=r (1)", "columns.job=活儿", "~search.effort"
    status, out, _ = command("solve", "车间 (1).xlsx", "--cfg", "job", *words)
    config = yaml.safe_load(out)
    assert (status, config["seed"], config["stop"]["generations"]) == (0, 3, 2)
    assert (config["shop"], config["out"]) == ("车间 (1).xlsx", "r (1)")
    assert (config["columns"], "effort" in config["search"]) == ({"job": "活儿"}, False)
    assert "dir: r (1)" in command("solve", "out=r (1)", "-c", "hydra", "--resolve")[1]
    assert "--config-dir" in command("solve", "--hydra-help")[1]
    assert list(Path().iterdir()) == []


def test_info():
    words = [sys.executable, "-m", "islands", "solve", "--info", "defaults"]
    assert "search/hybrid" in subprocess.check_output(words, text=True)  # It sets up logging.


def test_completion(command, monkeypatch):
    monkeypatch.setenv("COMP_LINE", "islands solve shop.xlsx seed=2 search=paper_")
    assert command("-sc", "query=bash")[1].split() == ["search=paper_ga", "search=paper_single"]


def test_a_glob_and_folders_named_by_settings(command):
    folders = "hydra.sweep.dir=s", "hydra.sweep.subdir=${search.name}"
    assert command("solve", "-m", "search=glob(paper*)", *folders, *QUICK)[0] == 0
    assert command("solve", "hydra.run.dir=r-${seed}-${tag}", "+tag=x", "seed=4", *QUICK)[0] == 0
    assert command("solve", "-m", "hydra.sweep.dir=t-${seed}", "seed=5,6", *QUICK)[0] == 0
    assert {name: result.run.search for name, result in results(".").items()} == {
        "r-4-x": "hybrid",
        **{f"s/{name}": name for name in ("paper", "paper_ga", "paper_single")},
        "t-5/0-paper,seed=5": "hybrid",
        "t-6/1-paper,seed=6": "hybrid",
    }


def test_a_job_may_change_folder_and_keep_hydras_own_files(command):
    write("a.fjs", "1 1 1\n1 1 1 3\n")
    hydras = "hydra.job.chdir=true", "hydra.output_subdir=.hydra"
    assert command("solve", "a.fjs", *hydras, *QUICK, "out=~tmp")[0] == 0
    assert load_result("~tmp").recommended.values["makespan"] == 3
    assert Path("~tmp/.hydra/overrides.yaml").exists()


def test_an_experiment_from_the_users_own_folder(command):
    write("a.csv", "Auftrag,step,machine,time\nA,1,M,5\n")
    experiment = {
        "defaults": [{"override /search": "paper_ga"}],
        "shop": "a.csv",
        "columns": {"job": "Auftrag"},
        "hydra": {
            "mode": "MULTIRUN",
            "sweep": {"dir": "theirs"},
            "sweeper": {"params": {"seed": "1,2"}},
        },
    }
    write("mine/experiment/night.yaml", f"# @package _global_\n{yaml.safe_dump(experiment)}")
    assert command("solve", "--config-dir", "mine", "+experiment=night", *QUICK, "out=s")[0] == 0
    assert [(name, r.run.search, r.run.seed) for name, r in results(".").items()] == [
        (f"s/{seed - 1}-a,seed={seed}", "paper_ga", seed) for seed in (1, 2)
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# @package _global_\nstop: {second: 3}", "did you mean stop.seconds?"),
        ("seed: 3", "# @package _global_"),
        ("seed: [", "night.yaml"),
    ],
)
def test_a_mistake_in_an_experiment(command, text, message):
    write("mine/experiment/night.yaml", text)
    status, _, error = command("solve", "-cd", "mine", "+experiment=night")
    assert (status, message in error) == (2, True)


@pytest.mark.parametrize("text", ["seed: 7", "defaults: [config, _self_]\nseed: 7"])
@pytest.mark.parametrize("name", ["config", "night"])
def test_a_primary_config_of_the_users_own(command, name, text):
    write(f"mine/{name}.yaml", text)
    out = command("solve", "-cd", "mine", "-cn", name, "runtime=threads", "--cfg", "job")[1]
    assert (yaml.safe_load(out)["seed"], yaml.safe_load(out)["runtime"]) == (7, {"name": "threads"})


def test_a_run_is_repeated_from_what_it_stored(command):
    command("generate", "a${b}", "--jobs", 3)
    words = "search=paper", "search.tries=2", "seed=5", "now=20", "overwrite=true", "out=run"
    assert command("solve", "a${b}", *QUICK, *words)[0] == 0
    shutil.rmtree("a${b}")
    stored = Path("run/result.json").read_bytes()
    assert command("solve", "--config-dir", "run", "--config-name", "config")[0] == 0
    (again,) = results("runs").values()
    assert (again.shop, again.solutions) == (load_result("run").shop, load_result("run").solutions)
    assert Path("run/result.json").read_bytes() == stored


def test_so_is_one_from_python_or_from_an_earlier_version(command):
    first = solve(paper_shop(), Stop(1), seed=3, out="run")
    assert command("solve", "-cd", "run", "-cn", "config", "out=again")[0] == 0
    assert load_result("again").solutions == first.solutions
    assert command("solve", "-cd", STORED / "paper", "-cn", "config", *QUICK, "out=old")[0] == 0
    assert load_result("old").run.fish == load_result(STORED / "paper").run.fish
