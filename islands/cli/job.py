"""What Hydra runs: one shop with one config, into one folder."""

import os
import signal
from contextlib import AbstractContextManager, chdir, nullcontext
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from rich.console import Console

from islands.cli.config import inherited_by, resolved
from islands.cli.functions import with_functions
from islands.cli.shops import notes_of
from islands.formats.read import PAPER, Reader
from islands.report.text.console import new_console
from islands.report.text.terminal import show_result
from islands.result.record import Record, in_words
from islands.runs.config import Config
from islands.runs.earlier import earlier_of
from islands.runs.launch import Caller, begin_run
from islands.runs.replan import News, as_it_stands
from islands.runs.result import Result
from islands.shop.model.rules import Model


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
    config = resolved(composed, hydra)
    earlier = inherited_by(config["warm_start"])
    columns = {
        k.removeprefix("columns."): v for k, v in earlier.items() if k.startswith("columns.")
    }
    columns = {
        field: header
        for field, header in (columns | config["columns"]).items()
        if header is not None
    }
    return config | {"out": str(folder), "columns": columns}


def where_it_was_called(folder: str) -> AbstractContextManager[object]:
    """Paths are meant from there, whatever folder Hydra or Ray put us in. A node may lack it."""
    return chdir(folder) if os.path.isdir(folder) else nullcontext()  # noqa: PTH112


def say_what_is_kept(console: Console, earlier: object, asked: Record) -> None:
    """Before the shop is read, since these settings may be why it cannot be."""
    kept = {k: v for k, v in inherited_by(earlier).items() if asked.settings.get(k) == v}
    if kept:
        console.print(f"As in {earlier}, unless you give others: {in_words(kept)}")


def run_job(config: Config, caller: Caller) -> Result:
    path, reader = str(config["shop"] or "paper"), Reader(config["columns"], **config["read"])
    is_ours = not config["shop"] or (path == "paper" and not Path(path).exists())
    is_again = any(config[key] is not None for key in ("progress", "now", "warm_start"))
    asked = Record(reader.reading, Model(**config["model"]), ())
    say_what_is_kept(caller.console, config["warm_start"], asked)
    shop = reader.read(PAPER if is_ours else path, config.get("scenario"), replanning=is_again)
    earlier = earlier_of(config["warm_start"], shop, reader)
    news = News(*map(config.get, News._fields))
    shop = as_it_stands(shop, reader, news, earlier, config["baseline"])
    for note in notes_of(reader):
        caller.console.print(note)
    reader.announce(shop.warnings)
    result = begin_run(shop, with_functions(config) | {"shop": path}, earlier, caller)
    show_result(caller.console, result, Path(config["out"]))
    return result
