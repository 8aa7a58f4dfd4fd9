"""`islands solve -m`: Hydra's multirun, with a folder for each run and one Ray for all."""

import math
import re
import signal
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra._internal.hydra import Hydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig, OmegaConf

from islands.cli.config import resolved
from islands.cli.job import exit_status, job_config, job_folder, run_job
from islands.cli.words import key_of, quoted
from islands.formats.folder import claimed
from islands.runtime.runtimes import Runtime
from islands.shop.errors import InputError, RunError

_FAILURE = "error.txt"


@dataclass
class _Trial:
    """Hydra's task. The Ray launcher sends it to other processes."""

    folders: set[Path]  # Of the sweep: one, unless its name depends on a setting that is swept.
    rays: ExitStack | None

    def __call__(self, composed: DictConfig) -> float:
        """Returns the hypervolume. A failure is written down, so that the sweep goes on."""
        hydra = HydraConfig.get()
        self.folders.add(Path(hydra.runtime.cwd, str(hydra.sweep.dir)))
        try:
            config = job_config(composed)
            if self.rays:
                self.rays.enter_context(Runtime(**config["runtime"]).connect())
            result = run_job(config)
        except Exception as error:
            with (job_folder() / _FAILURE).open("a", encoding="utf-8") as file:
                file.write(f"{type(error).__name__}: {error}\n")
            return math.nan
        if exit_status(result):
            raise KeyboardInterrupt
        return result.run.hypervolume


def sweep(hydra: Hydra, name: str, overrides: list[str], whole: DictConfig) -> int:
    """`whole` is the config without the overrides that are swept."""
    settings, folder = whole.hydra, Path(str(whole.hydra.sweep.dir))
    shared = resolved(
        OmegaConf.masked_copy(whole, [str(k) for k in whole if k != "hydra"]), settings
    )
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

    with claimed(folder, shared["overwrite"] is True), ExitStack() as rays:
        for earlier in folder.rglob(_FAILURE):
            earlier.unlink()
        task: Any
        task = trial = _Trial({folder.absolute()}, rays)
        if settings.runtime.choices["hydra/launcher"] == "ray":
            from islands.runtime.workers import OnOwnCopy

            # The launcher would start a stock Ray, open to the network.
            rays.enter_context(_launchers_runtime(shared["runtime"], settings).connect())
            task = OnOwnCopy(_Trial(trial.folders, None))
        try:
            hydra.multirun(name, task, words)
        except KeyboardInterrupt:
            print(f"islands: interrupted; the runs so far are in {folder}", file=sys.stderr)
            return 128 + signal.SIGINT
        except ValueError as error:  # Optuna, when no trial gave a value.
            _raise_failures(trial.folders)
            raise InputError(f"sweep: {error}") from None
    print(f"\nThe sweep is in {folder}; see it with `islands compare` or TensorBoard.")
    _raise_failures(trial.folders)
    return 0


def _is_one_folder(settings: DictConfig) -> bool:
    """Whether the sweep's folder is the same for each job: it names no setting but `out`."""
    unresolved: Any = OmegaConf.to_container(settings.sweep)
    return not re.search(r"\$\{(?!now:|out_folder:|out\})", str(unresolved["dir"]))


def _launchers_runtime(runtime: dict[str, Any], settings: DictConfig) -> Runtime:
    if (address := settings.launcher.ray.init.get("address")) not in (None, "local"):
        return Runtime("cluster", address)
    return Runtime(**runtime) if runtime["name"] == "cluster" else Runtime("ray")


def _raise_failures(folders: set[Path]) -> None:
    paths = sorted(path for folder in folders for path in folder.rglob(_FAILURE))
    if causes := [(path.parent.name, path.read_text("utf-8").strip()) for path in paths]:
        bad_input = all(cause.startswith("InputError") for _, cause in causes)
        lines = [f"{run}: {re.sub('^(Input|Run)Error: ', '', cause)}" for run, cause in causes]
        message = "\n  ".join([f"{len(causes)} of the runs failed", *lines])
        raise InputError(message) if bad_input else RunError(message)
