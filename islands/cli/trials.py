"""Sweeps whose jobs Hydra starts itself: for a sweeper, a launcher, or its hooks around a job."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import mean
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from islands.cli.config import label_of, varied_settings
from islands.cli.functions import look_for_modules_in
from islands.cli.hydra_internals import Hydra
from islands.cli.job import (
    at_the_terminal,
    exit_status,
    job_config,
    job_folder,
    run_job,
    where_it_was_called,
)
from islands.cli.jobs import Task, attempt, connected, note_failure, raise_failures
from islands.formats.runs import folder as names
from islands.formats.runs.folder import Folder
from islands.formats.runs.sweep import runs_in
from islands.report.text.console import say
from islands.report.text.words import figure, title
from islands.runs.config import Config
from islands.runs.status import FAILED, FINISHED, NOT_BEGUN, status_of
from islands.runtime.runtimes import Runtime
from islands.shop.errors import InputError, RunError

_LOOK_SECONDS = 1.0  # Between looks at the folders of jobs that run elsewhere.


@dataclass(frozen=True)
class Trial:
    """Hydra's task. A launcher sends it to other processes."""

    total: int
    folder: Path
    siblings: Sequence[Config]
    repeats: Sequence[Config] = ({},)  # The shops and seeds over which it takes the mean.
    rays: ExitStack | None = None

    def __call__(self, composed: DictConfig) -> float | None:
        """Returns the hypervolume. Optuna takes None for a failed trial, and goes on."""
        hydra = HydraConfig.get()
        given = (s.path for s in hydra.runtime.config_sources if s.provider == "command-line")
        look_for_modules_in([hydra.runtime.cwd, *given])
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
            volumes = [self._run(config, number) for number in range(len(self.repeats))]
        return None if None in volumes else mean(volume or 0.0 for volume in volumes)

    def _run(self, config: Config, number: int) -> float | None:
        count, config = len(self.repeats), config | self.repeats[number]
        settings = job_settings(config["shop"])
        if count > 1:
            name = label_of(config["shop"], [seed := f"seed={config['seed']}"])
            config, settings = (
                config | {"out": f"{config['out']}/{number}-{name}"},
                f"{settings} {seed}",
            )
        job = f"job {HydraConfig.get().job.num * count + number + 1} of {self.total}"
        caller = at_the_terminal()._replace(siblings=self.siblings)
        result = attempt(Task(job, settings, config, run_job), caller)
        if result and exit_status(result):
            raise KeyboardInterrupt
        return result.run.hypervolume if result else None


def job_settings(shop: object) -> str:
    return " ".join([str(shop or "paper"), *varied_settings(HydraConfig.get())])


def let_hydra_run(
    hydra: Hydra,
    name: str,
    words: Sequence[str],
    settings: DictConfig,
    runtime: Config,
    trial: Trial,
) -> None:
    launcher, task = settings.runtime.choices["hydra/launcher"], trial
    with ExitStack() as stack:
        if launcher == "basic":
            task = replace(trial, rays=stack)
        else:
            stack.enter_context(_reporting(trial.folder))
        if launcher == "ray":
            from islands.runtime.workers import OnOwnCopy

            # The launcher would start a stock Ray, open to the network.
            stack.enter_context(_launchers_runtime(runtime, settings).connect())
            task = OnOwnCopy(trial)  # type: ignore[assignment]
        try:
            hydra.multirun(name, task, list(words))
        except ValueError as error:  # Optuna, when no trial gave a value.
            raise_failures(runs_in(trial.folder))
            raise InputError(f"sweep: {error}") from None
        except RuntimeError as error:  # Submitit, when there is no Slurm or a job was lost.
            raise RunError(f"{launcher}: {' '.join(str(error).split())}") from None
        finally:
            Folder(trial.folder).adopt(names.OPTIMUM)


@contextmanager
def _reporting(folder: Path) -> Iterator[None]:
    """Jobs that run elsewhere print nothing here, so their folders say how they are doing."""
    has_ended, known = threading.Event(), dict[Path, str]()

    def look() -> None:
        for run in (run for run in runs_in(folder) if known.get(run) not in (FINISHED, FAILED)):
            state, point, _ = status_of(run)
            if state != known.get(run, NOT_BEGUN):
                best = point.best.items() if point and state == FINISHED else ()
                values = "".join(f", {title(name)} {figure(value)}" for name, value in best)
                say(f"{run.relative_to(folder)}: {state}{values}")
            known[run] = state

    def watch() -> None:
        while not has_ended.wait(_LOOK_SECONDS):
            with suppress(OSError, InputError):  # A job is just replacing its files.
                look()

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield
    finally:
        has_ended.set()
        watcher.join()
    look()


def _launchers_runtime(runtime: dict[str, Any], settings: DictConfig) -> Runtime:
    if (address := settings.launcher.ray.init.get("address")) not in (None, "local"):
        return Runtime("cluster", address)
    return Runtime(**runtime) if runtime["name"] == "cluster" else Runtime("ray")
