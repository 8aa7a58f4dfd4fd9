"""`islands resume`."""

import os
import re
import shlex
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from hydra.types import RunMode

from islands.api.scenarios import from_base_plans
from islands.cli.config import PRIMARY, hydra_with, resolved
from islands.cli.functions import TARGET
from islands.cli.job import at_the_terminal, exit_status, run_job, where_it_was_called
from islands.cli.jobs import Task, run_all
from islands.cli.solve import solve_command
from islands.cli.sweep import ending
from islands.cli.words import key_of, split_words
from islands.formats.runs import folder as names
from islands.formats.runs.folder import held
from islands.formats.runs.stored_config import read_config
from islands.formats.runs.sweep import Sweep, SweepJob, read_sweep, runs_in
from islands.report.text.console import complain, say
from islands.report.text.terminal import show_result
from islands.report.text.words import counted
from islands.runs.config import Config
from islands.runs.launch import Caller, resume_run
from islands.runs.result import Result
from islands.runs.status import FINISHED, status_of
from islands.runs.stored import opened
from islands.shop.errors import InputError

_RESUMABLE = ("stop", "runtime")
# Words that choose among our own configs and give them plain values.
_HARMLESS = re.compile(
    r"-m|--multirun|hydra/(launcher|sweeper)=\w+"
    r"|(?!.*(_target_|\$\{))(\+*hydra\.sweeper\.(params|n_|sampler\.seed|max_|study_name|storage=\W?sqlite:///)|(?![-+~]*hydra|-|.*@.*=)).*"
)


def resume_command(arguments: Namespace) -> int:
    others, overrides = split_words(arguments.words)
    if others:
        raise InputError(f"expected one run and key=value settings, got {others[0]}")
    overwrite = "overwrite=true" in map(str.lower, overrides)
    overrides = [word for word in overrides if not re.fullmatch("(?i)overwrite=(true|false)", word)]
    if plan := read_sweep(arguments.run) or _unlisted_sweep(arguments.run):
        return _resume_sweep(arguments.run, plan, overrides, overwrite)
    caller = at_the_terminal()
    result = resume_run(arguments.run, partial(_changes, overrides), caller, overwrite=overwrite)
    show_result(caller.console, result, arguments.run)
    return exit_status(result)


def _resume_sweep(folder: Path, plan: Sweep, overrides: list[str], overwrite: bool) -> int:
    for key in (key for key in map(key_of, overrides) if key.partition(".")[0] != "runtime"):
        raise InputError(f"{key}: a resumed sweep keeps its settings and limits; expected runtime")
    place = folder.absolute()
    words = [
        *(
            w
            for w in plan.words
            if key_of(w) not in ("out", "resume", "overwrite", *map(key_of, overrides))
        ),
        *overrides,
        *["overwrite=true"] * overwrite,
    ]
    if _names_code(plan):
        line = shlex.join(["islands", "solve", *words, f"out={place}", "resume=true"])
        raise InputError(
            f"{folder}: this sweep names code of yours, which no stored file may run. In "
            f"{plan.called_in}, type:\n  {line}"
        )
    if not plan.jobs:  # The sweeper makes the same choices again, and finished jobs answer at once.
        with where_it_was_called(plan.called_in):
            return solve_command(Namespace(words=[*words, f"out={place}", "resume=true"]))
    with held(folder), ending(folder), where_it_was_called(plan.called_in):
        tasks, again = [], {"resume": True, "overwrite": overwrite}
        configs = from_base_plans(
            [j.config | again | {"out": os.path.normpath(place / j.folder)} for j in plan.jobs]
        )
        for number, (job, config) in enumerate(zip(plan.jobs, configs, strict=True), 1):
            if status_of(Path(config["out"])).state != FINISHED:
                config |= _changes(overrides, config) if overrides else {}
                tasks.append(Task(f"job {number} of {plan.total}", job.settings, config, _go_on))
        say(f"{plan.total - len(tasks)} of {counted(plan.total, 'job')} had finished")
        run_all(tasks)
    return 0


def _go_on(config: Config, caller: Caller) -> Result:
    """A job that has begun has its own copy of the shop."""
    folder = Path(config["out"])
    opened(folder, config["overwrite"]).remove(names.FAILURE)
    if not (folder / names.CHECKPOINT).exists():
        return run_job(config, caller)
    changes = {"runtime": config["runtime"]}
    result = resume_run(folder, lambda _: changes, caller, overwrite=config["overwrite"])
    show_result(caller.console, result, folder)
    return result


def _names_code(plan: Sweep) -> bool:
    if plan.jobs:
        return f"'{TARGET}':" in str([job.config for job in plan.jobs])
    return not all(_HARMLESS.fullmatch(word) for word in plan.words)


def _unlisted_sweep(folder: Path) -> Sweep | None:
    """One that was stored without `sweep.json`."""
    if not (folder / names.MULTIRUN).is_file():
        return None
    runs = [run for run in runs_in(folder) if (run / names.CONFIG).exists()]
    complain(
        f"warning: {folder} has no list of its jobs, so only those that had begun are finished; "
        "for the others, repeat the sweep's command with resume=true",
    )
    jobs = [
        SweepJob(os.path.relpath(run, folder), run.name, read_config(run / names.CONFIG))
        for run in runs
    ]
    return Sweep([], ".", len(jobs), jobs) if jobs else None


def _changes(overrides: Sequence[str], stored: Config) -> Config:
    """A new stop or runtime. Any new limit replaces all the old ones."""
    keys = [key_of(word) for word in overrides]
    for key in keys:
        if key.partition(".")[0] not in _RESUMABLE:
            raise InputError(
                f"{key}: a resumed run keeps its settings; expected stop.generations, "
                "stop.seconds, stop.stall, stop.evaluations or runtime"
            )
    same_runtime = [] if "runtime" in keys else [f"runtime={stored['runtime']['name']}"]
    with hydra_with() as hydra:
        whole = hydra.compose_config(PRIMARY, [*same_runtime, *overrides], RunMode.RUN)
        hydra_settings = whole.hydra
        new = resolved(hydra.get_sanitized_cfg(whole, "job"), hydra_settings)
    if same_runtime:
        new["runtime"] |= {k: v for k, v in stored["runtime"].items() if f"runtime.{k}" not in keys}
    has_limit = any(key.startswith("stop") for key in keys)
    return {"runtime": new["runtime"], "stop": (new if has_limit else stored)["stop"]}
