"""What Hydra runs: one shop with one config, into one folder."""

import os
import signal
from contextlib import chdir, nullcontext
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from islands.api.config import Config
from islands.api.launch import Caller, begin_run
from islands.api.replan import as_it_stands, earlier_result
from islands.api.result import Result
from islands.cli.config import resolved
from islands.cli.shops import notes_of
from islands.formats.read import PAPER, Reader
from islands.report.terminal import new_console, show_result


def at_the_terminal() -> Caller:
    return Caller(new_console(), signals=(signal.SIGINT, signal.SIGTERM))


def exit_status(result: Result) -> int:
    return 128 + signal.SIGINT if result.run.stopped_by == "interrupt" else 0


def job_folder() -> Path:
    runtime: Any = OmegaConf.to_container(HydraConfig.get().runtime)  # Its name may hold "${".
    return Path(runtime["output_dir"])


def job_config(composed: DictConfig) -> Config:
    """With the folder that Hydra chose as its `out`."""
    hydra = HydraConfig.get()
    assert isinstance(hydra, DictConfig)
    folder = job_folder()
    if folder.is_relative_to(hydra.runtime.cwd) and _is_where_it_was_called():
        folder = folder.relative_to(hydra.runtime.cwd)
    return resolved(composed, hydra) | {"out": str(folder)}


def run_job(config: Config) -> Result:
    hydra, caller = HydraConfig.get(), at_the_terminal()
    path = str(config["shop"] or "paper")
    # Paths are meant from where the command was given, whatever folder Hydra or Ray put us in.
    with chdir(hydra.runtime.cwd) if _is_where_it_was_called() else nullcontext():
        reader = Reader(config["columns"], **config["read"])
        is_ours = not config["shop"] or (path == "paper" and not Path(path).exists())
        shop = reader.read(PAPER if is_ours else path)
        earlier = earlier_result(config["warm_start"])
        progress, now, baseline = config["progress"], config["now"], config["baseline"]
        shop = as_it_stands(shop, reader, progress, now, earlier, baseline)
        for note in notes_of(reader):
            caller.console.print(note)
        reader.announce(shop.warnings)
        result = begin_run(shop, config | {"shop": path}, earlier, caller)
    show_result(caller.console, result, Path(config["out"]))
    return result


def _is_where_it_was_called() -> bool:
    """Whether this machine has the folder in which the command was given."""
    return os.path.isdir(HydraConfig.get().runtime.cwd)  # noqa: PTH112
