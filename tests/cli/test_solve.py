import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from islands import Stop, read_shop, replay, solve
from islands.formats.runs.folder import held
from islands.runs.config import to_request
from islands.search.settings import SEARCHES, named_search

QUICK = "runtime=threads", "stop.generations=3"


@pytest.mark.slow
def test_a_run_leaves_what_the_api_finds(command, paper):
    status, out, _ = command("solve", *QUICK, "out=run")
    assert status == 0
    assert "recommended" in out and "best energy" in out and "\x1b" not in out

    data = json.loads(Path("run/result.json").read_text())
    expected = solve(paper, Stop(3))
    assert [s["values"] for s in data["solutions"]] == [s.values for s in expected.solutions]
    assert (data["format"], data["run"]["generations"]) == (1, 3)
    assert read_shop("run/shop.json") == paper

    chosen = data["solutions"][data["recommended"] - 1]
    timetable = replay(paper, chosen["sequence"], chosen["assignment"])
    assert list(timetable.makespan) == chosen["makespan"]
    rows = list(csv.DictReader(Path("run/schedule.csv").read_text().splitlines()))
    assert {
        (r["job"], int(r["operation"]), r["machine"], float(r["planned_end"])) for r in rows
    } == {(t.job, t.operation, t.machine, t.planned_end) for t in timetable.tasks}
    assert {r["start"] + r["end"] for r in rows} == {""}
    assert len(Path("run/front.csv").read_text().splitlines()) == 1 + len(expected.solutions)
    for picture in ("front.png", "gantt.png"):
        assert Path("run", picture).read_bytes().startswith(b"\x89PNG")

    events = EventAccumulator("run/tensorboard").Reload()
    assert [event.step for event in events.Scalars("front/hypervolume")] == [0, 1, 2, 3]
    assert events.Scalars("best/cost")[-1].value == pytest.approx(
        expected.best("cost").values["cost"]
    )
    assert events.Tags()["images"] == ["front/picture"]
    assert set(events.Tags()["scalars"]) >= {
        *("front/archive_size", "speed/evaluations_per_second", "success_rate/prey"),
        *("diversity/island_2", "contribution/island_2"),
    }


@pytest.mark.parametrize("out", ["车间 (1), it's", "a${b}\\", "2024"])
def test_any_name_serves_as_a_folder(command, out):
    assert command("generate", "my shop (1)", "--jobs", 2, "--machines", 3)[0] == 0
    assert command("solve", "my shop (1)", *QUICK, "objectives=[cost]", f"out={out}")[0] == 0
    assert Path(out, "result.json").exists()


def test_an_earlier_run_is_replaced_only_when_asked(command):
    Path("run").mkdir()
    for name in ("result.json", "notes.txt"):
        Path("run", name).write_text("mine")
    status, _, error = command("solve", *QUICK, "out=run")
    assert (status, Path("run/result.json").read_text()) == (2, "mine")
    assert "overwrite=true" in error
    with held(Path("run")):
        assert "another run" in command("solve", *QUICK, "out=run", "overwrite=true")[2]
    assert command("solve", *QUICK, "out=run", "overwrite=true")[0] == 0
    assert Path("run/result.json").read_text() != "mine" == Path("run/notes.txt").read_text()


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("stop.second=3", "stop.second: no such setting (did you mean stop.seconds?)"),
        ("serch=paper", "did you mean search?"),
        ("search=best", "paper, paper_ga, paper_single"),
        ("search.name=x", "search: expected one of"),
        ("+extra=1", "no such setting"),
        ("++sede=3", "did you mean seed?"),
        ("stop={second:3}", "did you mean stop.seconds?"),
        ("search.visual=1", "the chosen search has no such setting"),
        ("~seed", "seed: is missing"),
        ("+experiment=night", "give --config-dir"),
        ("stop=3", "stop.generations, stop.seconds, stop.stall"),
        ("scale.fish=1", "scale.fish: expected a whole number of at least 2"),
        ("seed=abc", "seed: expected a whole number"),
        ("seed=${nothing}", "nothing"),
        ("seed=1,2", "add --multirun"),
        ("stop.seconds=-1", "stop.seconds: expected a number"),
        ("model.idle=never", "until_last, horizon, between"),
        ("objectives=[speed]", "makespan, load_balance"),
        ("objectives=[cost", "objectives=[cost: expected"),
        ("overwrite=maybe", "true or false"),
        ("missing.fjs", "missing.fjs: cannot be read"),
    ],
)
def test_a_wrong_word_gets_one_line(command, word, message):
    status, out, error = command("solve", word)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert message in error
    assert not Path("runs").exists()


@pytest.mark.parametrize("name", SEARCHES)
def test_the_configs_and_the_api_have_the_same_defaults(command, paper, name):
    config = yaml.safe_load(command("solve", f"search={name}", "--cfg", "job")[1])
    settings = to_request(config, paper).settings
    assert settings == replace(settings, search=named_search(name))
    run = solve(paper, Stop(0), search=name).run
    assert (run.islands, run.fish, run.seed) == (settings.islands, settings.fish, settings.seed)
