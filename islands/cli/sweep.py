"""`islands solve -m`: Hydra's multirun, with a folder for each run and one Ray for all."""

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from islands.api.scenarios import from_base_plans
from islands.cli.config import resolved
from islands.cli.hydra_internals import BasicSweeper, Hydra
from islands.cli.job import (
    job_config,
    run_job,
)
from islands.cli.jobs import (
    Task,
    as_siblings,
    raise_failures,
    run_all,
)
from islands.cli.trials import Trial, job_settings, let_hydra_run
from islands.cli.tuning import going_on, tuned_siblings, without_repeats
from islands.cli.words import key_of, quoted
from islands.formats.runs import folder as names
from islands.formats.runs.folder import Folder, held
from islands.formats.runs.sweep import Sweep, SweepJob, read_sweep, runs_in, write_sweep
from islands.report.text.console import complain, say
from islands.runs.config import is_on
from islands.runs.stored import opened
from islands.shop.errors import InputError


def sweep(hydra: Hydra, name: str, overrides: list[str], whole: DictConfig, line: list[str]) -> int:
    """`whole` is the config without the overrides that are swept. `line` is as it was typed."""
    settings, folder = whole.hydra, Path(str(whole.hydra.sweep.dir))
    shared = resolved(
        OmegaConf.masked_copy(whole, [str(k) for k in whole if k != "hydra"]), settings
    )
    is_tuned = settings.runtime.choices["hydra/sweeper"] == "optuna"
    is_listed = settings.runtime.choices["hydra/sweeper"] == "basic"
    varied, repeats = without_repeats(overrides, settings) if is_tuned else (overrides, [{}])
    words = _for_multirun(hydra, varied, settings, folder)
    whole = hydra.compose_config(name, words, RunMode.MULTIRUN)
    jobs = list(_jobs(hydra, whole, folder)) if is_listed else []
    total = len(jobs) or settings.sweeper.get("n_trials", 0) * len(repeats)
    plan = Sweep(line, str(Path.cwd()), total, jobs)
    with _taken(folder, plan, shared), ending(folder):
        if is_listed and not _has_hooks(settings):
            with Folder(folder).writing() as place:
                OmegaConf.save(whole, place / names.MULTIRUN)
            pairs = zip(jobs, from_base_plans([job.config for job in jobs]), strict=True)
            run_all(
                [
                    Task(f"job {n} of {len(jobs)}", job.settings, config, run_job)
                    for n, (job, config) in enumerate(pairs, 1)
                ]
            )
        else:
            siblings = as_siblings([job.config for job in jobs])
            if is_tuned:
                siblings = tuned_siblings(shared, overrides, settings)
                words += going_on(settings, shared, overrides, folder)
            trial = Trial(total, folder.absolute(), siblings, repeats)
            let_hydra_run(hydra, name, words, settings, shared["runtime"], trial)
    return 0


@contextmanager
def ending(folder: Path) -> Iterator[None]:
    """Say how the sweep has gone."""
    shown = shlex.quote(str(folder))
    try:
        yield
    except KeyboardInterrupt:
        complain(f"The runs so far are in {folder}. Go on:  islands resume {shown}")
        raise
    say(f"\nThe sweep is in {folder}; see it with `islands compare {shown}` or TensorBoard.")
    raise_failures(runs_in(folder))


def _for_multirun(
    hydra: Hydra, overrides: list[str], settings: DictConfig, folder: Path
) -> list[str]:
    parsed = OverridesParser.create(hydra.config_loader).parse_overrides(overrides)
    swept = {override.key_or_group for override in parsed if override.is_sweep_override()}
    unnamed = [*settings.job.config.override_dirname.exclude_keys, *map(key_of, overrides)]
    unnamed = [quoted(key) for key in unnamed if key not in swept]
    words = [*overrides, f"hydra.job.config.override_dirname.exclude_keys=[{','.join(unnamed)}]"]
    words.append("hydra.mode=MULTIRUN")
    if _is_one_folder(settings):
        words.append(f"hydra.sweep.dir={quoted(str(folder.absolute()))}")
    if settings.runtime.choices["hydra/sweeper"] == "optuna":
        words.insert(0, "hydra.sweeper.direction=maximize")
    return words


def _jobs(hydra: Hydra, whole: DictConfig, folder: Path) -> Iterator[SweepJob]:
    """As Hydra's own sweeper and launcher would compose them."""
    words = [f"{key}={value}" for key, value in (whole.hydra.sweeper.params or {}).items()]
    tasks: Any = OmegaConf.to_container(whole.hydra.overrides.task)
    parsed = OverridesParser.create(hydra.config_loader).parse_overrides([*words, *tasks])
    for number, overrides in enumerate(BasicSweeper.split_arguments(parsed, None)[0]):
        composed = hydra.config_loader.load_sweep_config(whole, overrides)
        with open_dict(composed):
            composed.hydra.job.id = composed.hydra.job.num = number
        HydraConfig.instance().set_config(composed)
        own = Path(str(composed.hydra.sweep.dir), str(composed.hydra.sweep.subdir)).absolute()
        config = job_config(hydra.get_sanitized_cfg(composed.copy(), "job"), own)
        yield SweepJob(os.path.relpath(own, folder), job_settings(config["shop"]), config)


@contextmanager
def _taken(folder: Path, plan: Sweep, shared: dict[str, Any]) -> Iterator[None]:
    """An earlier sweep there is gone on with, or replaced whole, or refused."""
    is_resumed, overwrite = is_on(shared, "resume"), shared["overwrite"] is True
    own = opened(folder, overwrite)
    with held(folder) if is_resumed else own.claimed():
        earlier = read_sweep(folder) if is_resumed else None
        if earlier and (lost := {j.folder for j in earlier.jobs} - {j.folder for j in plan.jobs}):
            raise InputError(
                f"{folder}: holds another sweep, with the job {min(lost)}; choose another folder"
            )
        own.remove(names.MULTIRUN, names.OPTIMUM)
        for run in (opened(run, overwrite) for run in _own_runs(folder, plan) if run.is_dir()):
            run.remove(names.FAILURE)
            if overwrite and not is_resumed:
                run.clear()
                with suppress(OSError):
                    run.path.rmdir()
        with own.writing() as place:
            write_sweep(plan, place)
        yield


def _own_runs(folder: Path, plan: Sweep) -> list[Path]:
    """Those that this sweep or an earlier one there has. A user may have put others beside them."""
    earlier = None
    with suppress(InputError):
        earlier = read_sweep(folder)
    listed = [folder / job.folder for job in (*plan.jobs, *(earlier.jobs if earlier else ()))]
    numbered = (
        []
        if not earlier or earlier.jobs
        else [path for path in folder.iterdir() if re.match(r"\d+-", path.name)]
    )
    within = [run for path in numbered for run in runs_in(path)]
    return [
        path for path in (*listed, *within, *numbered) if folder.resolve() in path.resolve().parents
    ]


def _has_hooks(settings: DictConfig) -> bool:
    """Whether the user has asked Hydra to do anything around each job."""
    choices, job = settings.runtime.choices, settings.job
    is_plain = (choices["hydra/launcher"], choices["hydra/job_logging"]) == ("basic", "none")
    return bool(
        not is_plain or settings.callbacks or settings.output_subdir or job.chdir or job.env_set
    )


def _is_one_folder(settings: DictConfig) -> bool:
    """Whether the sweep's folder is the same for each job: it names no setting but `out`."""
    unresolved: Any = OmegaConf.to_container(settings.sweep)
    return not re.search(r"\$\{(?!now:|out_folder:|out\})", str(unresolved["dir"]))
