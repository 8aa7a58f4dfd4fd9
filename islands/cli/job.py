"""What Hydra runs: one shop with one config, into one folder."""

import os
import signal
from contextlib import AbstractContextManager, chdir, nullcontext
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from islands.api.config import Config
from islands.api.earlier import earlier_of
from islands.api.launch import Caller, begin_run
from islands.api.replan import as_it_stands
from islands.api.result import Result
from islands.cli.config import resolved
from islands.cli.functions import with_functions
from islands.cli.shops import notes_of
from islands.formats.read import PAPER, Reader
from islands.report.console import new_console
from islands.report.terminal import show_result


def at_the_terminal() -> Caller:
    return Caller(new_console(), signals=(signal.SIGINT, signal.SIGTERM))


def exit_status(result: Result) -> int:
    return 128 + signal.SIGINT if result.run.stopped_by == "interrupt" else 0


def job_folder() -> Path:
    runtime: Any = OmegaConf.to_container(HydraConfig.get().runtime)  # Its name may hold "${".
    return Path(runtime["output_dir"])


def job_config(composed: DictConfig, folder: Path) -> Config:
    """With the folder that Hydra chose as its `out`."""
    hydra = HydraConfig.get()
    assert isinstance(hydra, DictConfig)
    if folder.is_relative_to(hydra.runtime.cwd) and os.path.isdir(hydra.runtime.cwd):  # noqa: PTH112
        folder = folder.relative_to(hydra.runtime.cwd)
    return resolved(composed, hydra) | {"out": str(folder)}


def where_it_was_called(folder: str) -> AbstractContextManager[object]:
    """Paths are meant from there, whatever folder Hydra or Ray put us in. A node may lack it."""
    return chdir(folder) if os.path.isdir(folder) else nullcontext()  # noqa: PTH112


def run_job(config: Config, caller: Caller) -> Result:
    path, reader = str(config["shop"] or "paper"), Reader(config["columns"], **config["read"])
    is_ours = not config["shop"] or (path == "paper" and not Path(path).exists())
    shop = reader.read(PAPER if is_ours else path, config.get("scenario"))
    earlier = earlier_of(config["warm_start"], shop, reader)
    shop = as_it_stands(
        shop, reader, config["progress"], config["now"], earlier, config["baseline"]
    )
    for note in notes_of(reader):
        caller.console.print(note)
    reader.announce(shop.warnings)
    result = begin_run(shop, with_functions(config) | {"shop": path}, earlier, caller)
    show_result(caller.console, result, Path(config["out"]))
    return result
