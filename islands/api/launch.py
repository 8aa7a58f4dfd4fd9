"""Beginning and resuming a run, with its folder and its display. Commands and Python share this."""

import signal
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

from rich.console import Console

from islands.api.config import Config, flattened, to_request
from islands.api.generation import Callback
from islands.api.replan import REPAIRING, first_state
from islands.api.result import Result
from islands.api.run import Hooks, run
from islands.formats import folder as names
from islands.formats.folder import claimed, held
from islands.formats.shop_json import write_shop_json
from islands.formats.sources.text import read_bytes
from islands.formats.stored_config import write_config
from islands.report.files import write_result_files
from islands.report.overview import size_of
from islands.report.terminal import ProgressView
from islands.report.words import counted
from islands.runtime.checkpoint import Checkpoint, read_checkpoint, sha256, write_checkpoint
from islands.runtime.interrupt import Interruption
from islands.runtime.warmup import needs_compiling
from islands.search.kinds import island_kind
from islands.search.loop import RunState, limit_reached
from islands.search.settings import Settings
from islands.shop.errors import InputError, RunError
from islands.shop.shop import Shop


class Caller(NamedTuple):
    """How whoever asked for a run follows it and ends it."""

    console: Console  # A quiet one, for no display.
    callback: Callback | None = None
    signals: Sequence[signal.Signals] = (signal.SIGINT,)


def begin_run(shop: Shop, config: Config, earlier: Result | None, caller: Caller) -> Result:
    settings = to_request(config, shop).settings
    if earlier:
        caller.console.print("Fitting the schedules of the earlier run to today's shop")
        _announce_compiling(caller.console, REPAIRING)
    start = first_state(shop, settings, earlier)
    config = config | {"objectives": list(settings.objectives)}
    if config["out"] is None:
        return _search(shop, Checkpoint(config, "", start), None, caller)
    with claimed(Path(config["out"]), config["overwrite"]) as folder:
        write_shop_json(shop, folder / names.SHOP)
        digest = sha256(read_bytes(folder / names.SHOP))
        return _search(shop, Checkpoint(config, digest, start), folder, caller)


def resume_run(folder: Path, changes: Callable[[Config], Config], caller: Caller) -> Result:
    """`changes` gets the stored config, and gives the keys that are to be replaced."""
    if not (folder / names.CHECKPOINT).is_file():
        raise InputError(f"{folder}: expected a run's folder, with {names.CHECKPOINT}")
    with held(folder):
        checkpoint, shop = read_checkpoint(folder / names.CHECKPOINT, folder / names.SHOP)
        checkpoint = checkpoint._replace(config=checkpoint.config | changes(checkpoint.config))
        return _search(shop, checkpoint, folder, caller)


def _search(shop: Shop, checkpoint: Checkpoint, folder: Path | None, caller: Caller) -> Result:
    """Go on from the checkpoint. The folder is one that this process holds."""
    config, start, console = checkpoint.config, checkpoint.state, caller.console
    settings, stop, runtime = to_request(config, shop)
    console.print(f"{config['shop'] or 'The shop'}: {size_of(shop)}")
    limit = limit_reached(stop, start.progress)
    if limit and limit != "optimal":
        console.print(f"The run has reached stop.{limit}; give a later one to go on")
    verb = "Resuming" if start.progress.generation >= 0 else "Starting"
    console.print(
        f"{verb} {counted(settings.islands, 'island')} of "
        f"{settings.fish} fish (search={settings.search.name}, runtime={runtime.name})"
    )
    _announce_compiling(console, settings)
    with ExitStack() as stack:
        view = stack.enter_context(closing(ProgressView(console, settings.objectives, stop)))
        hooks = Hooks([view], signals=caller.signals, callback=caller.callback)
        if folder:
            files = stack.enter_context(closing(_RunFiles(folder, checkpoint, settings, caller)))
            hooks = hooks._replace(
                watchers=[files.board, view], keep=files.keep, deliver=files.deliver
            )
        try:
            return run(shop, settings, stop, runtime, hooks, start)
        except RunError as error:
            if folder and files.is_delivered:
                generation = error.result.run.generations
                console.print(f"The front of generation {generation} is in {folder}")
            raise


class _RunFiles:
    """Keeps a run's folder up to date."""

    def __init__(
        self, folder: Path, checkpoint: Checkpoint, settings: Settings, caller: Caller
    ) -> None:
        from islands.report.board import Board  # Late, as its library is slow to load.

        self._folder, self._checkpoint, self._signals = folder, checkpoint, caller.signals
        self.is_delivered = False
        self.keep(checkpoint.state)
        write_config(checkpoint.config, folder / names.CONFIG)
        behaviours, start = island_kind(settings).behaviours, checkpoint.state.progress
        self.board = Board(folder / names.EVENTS, settings.objectives, behaviours, start)
        self.board.describe(flattened(checkpoint.config))

    def keep(self, state: RunState) -> None:
        write_checkpoint(self._checkpoint._replace(state=state), self._folder / names.CHECKPOINT)

    def deliver(self, result: Result) -> None:
        with Interruption().deferring(self._signals):
            write_result_files(result, self._folder)
            self.board.show(result.run.generations, read_bytes(self._folder / names.FRONT_PICTURE))
        self.is_delivered = True

    def close(self) -> None:
        self.board.close()


def _announce_compiling(console: Console, settings: Settings) -> None:
    if needs_compiling(settings):
        console.print("Compiling the search; this happens once and takes up to a minute")
