"""`islands solve` for one run, and `islands resume`."""

import signal
from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing
from datetime import datetime
from itertools import count
from pathlib import Path

import yaml

from islands._replan import REPAIRING, as_it_stands, earlier_result, first_bookmark
from islands._result import Result
from islands._run import Hooks, run
from islands.cli.config import Config, compose_config, flattened, key_of, split_words, to_request
from islands.cli.shops import notes_of, reader_with
from islands.formats import folder as names
from islands.formats.folder import claimed, held
from islands.formats.read import PAPER, read_shop
from islands.formats.shop_json import write_shop_json
from islands.formats.text import read_bytes
from islands.formats.writing import replacing
from islands.kernels.packing import needs_floor
from islands.report.board import Board
from islands.report.files import write_result_files
from islands.report.overview import size_of
from islands.report.terminal import ProgressView, new_console, show_result
from islands.report.words import counted
from islands.runtime.checkpoint import Checkpoint, read_checkpoint, sha256, write_checkpoint
from islands.runtime.interrupt import Interruption
from islands.runtime.warmup import needs_compiling
from islands.search.kinds import island_kind
from islands.search.loop import Bookmark, limit_reached
from islands.search.settings import Settings
from islands.shop.errors import InputError, RunError
from islands.shop.shop import Shop

_SIGNALS = signal.SIGINT, signal.SIGTERM
_RESUMABLE = ("stop", "runtime")


def solve_one(path: str | None, reading: Sequence[str], overrides: Sequence[str]) -> int:
    config = compose_config(overrides)
    folder = Path(config["out"]).expanduser() if config["out"] else fresh_folder(shop_name(path))
    return exit_status(solve_into(folder, path, reading, config))


def solve_into(folder: Path, path: str | None, reading: Sequence[str], config: Config) -> Result:
    reader = reader_with(reading)
    read, earlier = reader.read(path or PAPER), earlier_result(config["warm_start"])
    shop = as_it_stands(
        read.shop, reader, config["progress"], config["now"], earlier, config["baseline"]
    )
    settings = to_request(config, shop).settings
    if earlier:
        new_console().print(f"Fitting the schedules of {config['warm_start']} to today's shop")
        _announce_compiling(REPAIRING, shop)
    start, objectives = first_bookmark(shop, settings, earlier), list(settings.objectives)
    config = {"shop": path or "paper", **config, "objectives": objectives, "out": str(folder)}
    with claimed(folder, config["overwrite"]):
        for note in notes_of(read):
            new_console().print(note)
        write_shop_json(shop, folder / names.SHOP)
        digest = sha256(read_bytes(folder / names.SHOP))
        return _search(folder, shop, Checkpoint(config, digest, start))


def resume_command(arguments: Namespace) -> int:
    folder, (others, overrides) = arguments.run, split_words(arguments.words)
    if others:
        raise InputError(f"expected one run and key=value settings, got {others[0]}")
    if not (folder / names.CHECKPOINT).is_file():
        raise InputError(f"{folder}: expected a run's folder, with {names.CHECKPOINT}")
    with held(folder):
        checkpoint = read_checkpoint(folder / names.CHECKPOINT)
        if sha256(read_bytes(folder / names.SHOP)) != checkpoint.shop_sha256:
            raise InputError(f"{folder / names.SHOP}: has changed since the run began")
        checkpoint = checkpoint._replace(config=_resumed(checkpoint.config, overrides))
        return exit_status(_search(folder, read_shop(folder / names.SHOP), checkpoint))


def exit_status(result: Result) -> int:
    return 128 + signal.SIGINT if result.run.stopped_by == "interrupt" else 0


def shop_name(path: str | None) -> str:
    return Path(path).resolve().stem if path else "paper"


def fresh_folder(name: str) -> Path:
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    folders = (Path("runs", stem if n == 1 else f"{stem}-{n}") for n in count(1))
    return next(folder for folder in folders if not folder.exists())


def _resumed(config: Config, overrides: Sequence[str]) -> Config:
    """The run's config, with a new stop or runtime. Any new limit replaces all the old ones."""
    keys = [key_of(word) for word in overrides]
    for key in keys:
        if key.partition(".")[0] not in _RESUMABLE:
            raise InputError(
                f"{key}: a resumed run keeps its settings; expected stop.generations, "
                "stop.seconds, stop.stall or runtime"
            )
    same_runtime = [] if "runtime" in keys else [f"runtime={config['runtime']['name']}"]
    new = compose_config([*same_runtime, *overrides])
    if same_runtime:
        new["runtime"] |= {k: v for k, v in config["runtime"].items() if f"runtime.{k}" not in keys}
    stop = new["stop"] if any(key.startswith("stop.") for key in keys) else config["stop"]
    return {**config, "stop": stop, "runtime": new["runtime"]}


def _announce_compiling(settings: Settings, shop: Shop) -> None:
    if needs_compiling(settings, needs_floor(shop)):
        new_console().print("Compiling the search; this happens once and takes up to a minute")


def _search(folder: Path, shop: Shop, checkpoint: Checkpoint) -> Result:
    """Go on from the checkpoint, in a folder that this process holds."""
    config, start = checkpoint.config, checkpoint.bookmark
    request, console = to_request(config, shop), new_console()
    settings, stop = request.settings, request.stop

    def keep(bookmark: Bookmark) -> None:
        write_checkpoint(checkpoint._replace(bookmark=bookmark), folder / names.CHECKPOINT)

    def deliver(result: Result) -> None:
        with Interruption().deferring(_SIGNALS):
            write_result_files(result, folder)
        delivered.append(result)

    delivered: list[Result] = []
    keep(start)
    with replacing(folder / names.CONFIG) as file:
        file.write(yaml.safe_dump(config, sort_keys=False, allow_unicode=True).encode())
    console.print(f"{config['shop']}: {size_of(shop)}")
    if limit := limit_reached(stop, start.progress):
        console.print(f"The run has reached stop.{limit}; give a later one to go on")
    verb = "Resuming" if start.progress.history else "Starting"
    console.print(
        f"{verb} {counted(settings.islands, 'island')} of "
        f"{settings.fish} fish (search={settings.search.name}, runtime={request.runtime.name})"
    )
    _announce_compiling(settings, shop)

    behaviours = island_kind(settings).behaviours
    board = Board(folder / names.EVENTS, settings.objectives, behaviours, start.progress)
    with closing(board), closing(ProgressView(console, settings.objectives, stop)) as view:
        board.describe(flattened(config))
        hooks = Hooks([board, view], keep, _SIGNALS, deliver)
        try:
            result = run(shop, settings, stop, request.runtime, hooks, start)
        except RunError:
            if delivered:
                console.print(
                    f"The front of generation {delivered[0].run.generations} is in {folder}"
                )
            raise
    show_result(console, result, folder)
    return result
