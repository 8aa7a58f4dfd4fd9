"""`islands solve -m`: Hydra's multirun, with a folder for each run and one Ray for all."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from islands.api.scenarios import from_base_plans
from islands.cli.config import resolved, varied_settings
from islands.cli.functions import look_for_modules_in
from islands.cli.hydra_internals import BasicSweeper, Hydra
from islands.cli.job import (
    at_the_terminal,
    exit_status,
    job_config,
    job_folder,
    run_job,
    where_it_was_called,
)
from islands.cli.jobs import Task, attempt, connected, note_failure, raise_failures, run_all
from islands.cli.words import key_of, quoted
from islands.formats.runs import folder as names
from islands.formats.runs.folder import Folder, held
from islands.formats.runs.sweep import Sweep, SweepJob, read_sweep, runs_in, write_sweep
from islands.report.text.console import complain, say
from islands.runs.config import is_on
from islands.runs.stored import opened
from islands.runtime.runtimes import Runtime
from islands.shop.errors import InputError, RunError


@dataclass
class _Trial:
    """Hydra's task, where Hydra runs the jobs. The Ray launcher sends it to other processes."""

    total: int
    folder: Path
    rays: ExitStack | None

    def __call__(self, composed: DictConfig) -> float | None:
        """Returns the hypervolume. Optuna takes None for a failed trial, and goes on."""
        hydra = HydraConfig.get()
        look_for_modules_in(
            [
                hydra.runtime.cwd,
                *(s.path for s in hydra.runtime.config_sources if s.provider == "command-line"),
            ]
        )
        if hydra.job.num == 0:  # Hydra has just written it, and the sweep may be killed.
            Folder(self.folder).adopt(names.MULTIRUN)
        with where_it_was_called(hydra.runtime.cwd):
            try:
                config = job_config(composed, job_folder())
                if self.rays:
                    connected(Runtime(**config["runtime"]), self.rays)
            except (InputError, RunError) as error:
                note_failure(job_folder(), error)
                return None
            title = f"job {hydra.job.num + 1} of {self.total}"
            result = attempt(
                Task(title, _settings(composed.get("shop")), config, run_job), at_the_terminal()
            )
        if result and exit_status(result):
            raise KeyboardInterrupt
        return result.run.hypervolume if result else None


def sweep(hydra: Hydra, name: str, overrides: list[str], whole: DictConfig, line: list[str]) -> int:
    """`whole` is the config without the overrides that are swept. `line` is as it was typed."""
    settings, folder = whole.hydra, Path(str(whole.hydra.sweep.dir))
    shared = resolved(
        OmegaConf.masked_copy(whole, [str(k) for k in whole if k != "hydra"]), settings
    )
    words = _for_multirun(hydra, overrides, settings, folder)
    whole = hydra.compose_config(name, words, RunMode.MULTIRUN)
    is_listed = settings.runtime.choices["hydra/sweeper"] == "basic"
    jobs = list(_jobs(hydra, whole, folder)) if is_listed else []
    plan = Sweep(line, str(Path.cwd()), len(jobs) or settings.sweeper.get("n_trials", 0), jobs)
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
            _let_hydra_run(hydra, name, words, settings, shared["runtime"], plan.total, folder)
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
        if "shop" in swept:
            raise InputError("sweep=optuna: expected one shop, since each has its own hypervolume")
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
        yield SweepJob(os.path.relpath(own, folder), _settings(config["shop"]), config)


def _settings(shop: object) -> str:
    return " ".join([str(shop or "paper"), *varied_settings(HydraConfig.get())])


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
    return [path for path in (*listed, *numbered) if folder.resolve() in path.resolve().parents]


def _has_hooks(settings: DictConfig) -> bool:
    """Whether the user has asked Hydra to do anything around each job."""
    choices, job = settings.runtime.choices, settings.job
    is_plain = (choices["hydra/launcher"], choices["hydra/job_logging"]) == ("basic", "none")
    return bool(
        not is_plain or settings.callbacks or settings.output_subdir or job.chdir or job.env_set
    )


def _let_hydra_run(
    hydra: Hydra,
    name: str,
    words: Sequence[str],
    settings: DictConfig,
    runtime: dict[str, Any],
    total: int,
    folder: Path,
) -> None:
    with ExitStack() as rays:
        task: Any = _Trial(total, folder.absolute(), rays)
        if settings.runtime.choices["hydra/launcher"] == "ray":
            from islands.runtime.workers import OnOwnCopy

            # The launcher would start a stock Ray, open to the network.
            rays.enter_context(_launchers_runtime(runtime, settings).connect())
            task = OnOwnCopy(_Trial(total, folder.absolute(), None))
        try:
            hydra.multirun(name, task, list(words))
        except ValueError as error:  # Optuna, when no trial gave a value.
            raise_failures(runs_in(folder))
            raise InputError(f"sweep: {error}") from None
        finally:
            Folder(folder).adopt(names.OPTIMUM)


def _is_one_folder(settings: DictConfig) -> bool:
    """Whether the sweep's folder is the same for each job: it names no setting but `out`."""
    unresolved: Any = OmegaConf.to_container(settings.sweep)
    return not re.search(r"\$\{(?!now:|out_folder:|out\})", str(unresolved["dir"]))


def _launchers_runtime(runtime: dict[str, Any], settings: DictConfig) -> Runtime:
    if (address := settings.launcher.ray.init.get("address")) not in (None, "local"):
        return Runtime("cluster", address)
    return Runtime(**runtime) if runtime["name"] == "cluster" else Runtime("ray")
