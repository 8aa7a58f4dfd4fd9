"""Beginning and resuming a run, with its folder and its display. Commands and Python share this."""

import json
import signal
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rich.console import Console

from islands.api.config import (
    INCIDENTAL,
    Config,
    Request,
    flattened,
    is_on,
    names_of_functions,
    to_request,
    without_functions,
)
from islands.api.earlier import Earlier
from islands.api.generation import Callback
from islands.api.loading import load_result
from islands.api.replan import first_state
from islands.api.result import Result
from islands.api.run import Hooks, run
from islands.api.standing import FINISHED, standing_of
from islands.formats import folder as names
from islands.formats.folder import claimed, held
from islands.formats.shop_json import parse_json, shop_from_data, shop_to_data, write_shop_json
from islands.formats.sources.text import read_bytes
from islands.formats.stored_config import write_config
from islands.kernels.core.layout import Layout
from islands.report.files import write_result_files
from islands.report.overview import size_of
from islands.report.terminal import ProgressView
from islands.report.words import counted
from islands.runtime.checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from islands.runtime.checkpoint_file import sha256
from islands.runtime.interrupt import Interruption
from islands.runtime.warmup import needs_compiling
from islands.search.judge import Judge
from islands.search.kinds import island_kind
from islands.search.loop import RunState, limit_reached
from islands.search.settings import Settings, Stop
from islands.shop.errors import InputError, RunError
from islands.shop.functions import GIVE_AGAIN, NO_FUNCTIONS, Functions
from islands.shop.shop import Shop


class Caller(NamedTuple):
    """How whoever asked for a run follows it and ends it."""

    console: Console  # A quiet one, for no display.
    callback: Callback | None = None
    signals: Sequence[signal.Signals] = (signal.SIGINT,)
    interruption: Interruption | None = None  # If several runs share one.


def begin_run(shop: Shop, config: Config, earlier: Earlier | None, caller: Caller) -> Result:
    """Among its objectives and constraints, the config may hold functions."""
    config, functions = without_functions(config)
    request = _request(config, shop, functions)
    config |= {"objectives": list(request.settings.objectives)}
    folder = None if config["out"] is None else Path(config["out"])
    if folder and is_on(config, "resume") and (folder / names.CHECKPOINT).is_file():
        return _go_on_if_the_same(folder, shop, config, functions, caller)
    if earlier:
        caller.console.print("Fitting the earlier schedules to today's shop")
    start = first_state(
        shop,
        request.settings,
        earlier,
        config["baseline"],
        partial(_announce_compiling, caller.console),
    )
    if folder is None:
        return _search(shop, request, Checkpoint(config, "", start), None, caller)
    was_only_begun = is_on(config, "resume") and not (folder / names.RESULT).exists()
    with claimed(folder, config["overwrite"] or was_only_begun):
        write_shop_json(shop, folder / names.SHOP)
        digest = sha256(read_bytes(folder / names.SHOP))
        return _search(shop, request, Checkpoint(config, digest, start), folder, caller)


def resume_run(
    folder: Path,
    changes: Callable[[Config], Config],
    caller: Caller,
    functions: Functions = NO_FUNCTIONS,
) -> Result:
    """`changes` gets the stored config, and gives the keys that are to be replaced."""
    if not (folder / names.CHECKPOINT).is_file():
        raise InputError(f"{folder}: expected a run's folder, with {names.CHECKPOINT}")
    with held(folder):
        checkpoint, shop = read_checkpoint(folder / names.CHECKPOINT, folder / names.SHOP)
        checkpoint = checkpoint._replace(config=checkpoint.config | changes(checkpoint.config))
        _check_functions(folder, checkpoint.config, functions)
        request = _request(checkpoint.config, shop, functions)
        (folder / names.FAILURE).unlink(missing_ok=True)
        return _search(shop, request, checkpoint, folder, caller)


def _request(config: Config, shop: Shop, functions: Functions) -> Request:
    request = to_request(config, shop, functions)
    if not any(functions):
        return request
    settings = request.settings
    judge = Judge(functions, settings.objectives, Layout(shop), settings.model)
    return request._replace(settings=replace(settings, judge=judge))


def _check_functions(folder: Path, stored: Config, functions: Functions) -> None:
    wanted = names_of_functions(stored)
    given = [each.name for each in (*functions.objectives, *functions.constraints)]
    if given and sorted(given) != sorted(wanted):
        raise InputError(
            f"{folder}: expected the run's own functions ({', '.join(wanted) or 'none'}), got "
            f"{', '.join(given)}"
        )
    if wanted and not given:
        raise InputError(
            f"{folder}: needs {', '.join(wanted)}; {GIVE_AGAIN}: repeat the command with "
            "resume=true, or in Python pass objectives and constraints to resume"
        )


def _go_on_if_the_same(
    folder: Path, shop: Shop, config: Config, functions: Functions, caller: Caller
) -> Result:
    """Another question must never get the stored run's answer."""
    (stored, _, _), stored_shop = read_checkpoint(folder / names.CHECKPOINT, folder / names.SHOP)
    was, now = flattened(stored), flattened(config)
    differences = [
        f"{key} was {was[key]}, and is now {now[key]}"
        for key in now
        if was.get(key, now[key]) != now[key] and key.partition(".")[0] not in (*INCIDENTAL, "stop")
    ]
    if shop_to_data(stored_shop) != shop_to_data(
        shop_from_data(parse_json(json.dumps(shop_to_data(shop))))
    ):
        differences.append("the shop has changed")
    if differences:
        raise InputError(
            f"{folder}: holds another run, as {'; '.join(differences)}. Choose another folder"
        )
    if standing_of(folder).state == FINISHED and Stop(**stored["stop"]) == Stop(**config["stop"]):
        caller.console.print(f"The run in {folder} has finished already")
        return load_result(folder)
    return resume_run(folder, lambda _: config, caller, functions)


def _search(
    shop: Shop, request: Request, checkpoint: Checkpoint, folder: Path | None, caller: Caller
) -> Result:
    """Go on from the checkpoint. The folder is one that this process holds."""
    config, start, console = checkpoint.config, checkpoint.state, caller.console
    settings, stop, runtime = request
    console.print(f"{config['shop'] or 'The shop'}: {size_of(shop)}")
    limit = limit_reached(stop, start.progress)
    if limit and limit != "optimal":
        console.print(f"The run has reached stop.{limit}; give a later one to go on")
    verb = "Resuming" if start.progress.generation >= 0 else "Starting"
    console.print(
        f"{verb} {counted(settings.islands, 'island')} of "
        f"{settings.fish} fish (search={settings.search.name}, runtime={runtime.name})"
    )
    with ExitStack() as stack:
        view = stack.enter_context(closing(ProgressView(console, settings.objectives, stop)))
        hooks = Hooks(
            [view],
            signals=caller.signals,
            callback=caller.callback,
            interruption=caller.interruption,
            announce=partial(_announce_compiling, console),
        )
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

        self._folder, self._checkpoint, self._caller = folder, checkpoint, caller
        self._pictures = is_on(checkpoint.config, "pictures")
        self.is_delivered = False
        self.keep(checkpoint.state)
        write_config(checkpoint.config, folder / names.CONFIG)
        behaviours, start = island_kind(settings).behaviours, checkpoint.state.progress
        self.board = Board(
            folder / names.EVENTS, settings.objectives, behaviours, start, self._pictures
        )
        config = {
            key: value
            for key, value in checkpoint.config.items()
            if key not in (*INCIDENTAL, "seed")
        }
        self.board.describe(flattened(config))

    def keep(self, state: RunState) -> None:
        write_checkpoint(self._checkpoint._replace(state=state), self._folder / names.CHECKPOINT)

    def deliver(self, result: Result) -> None:
        with (self._caller.interruption or Interruption()).deferring(self._caller.signals):
            write_result_files(result, self._folder, self._pictures)
            if self._pictures:
                self.board.show(
                    result.run.generations, read_bytes(self._folder / names.FRONT_PICTURE)
                )
        self.is_delivered = True

    def close(self) -> None:
        self.board.close()


def _announce_compiling(console: Console, parts: Sequence[str]) -> None:
    if needs_compiling(parts):
        console.print("Compiling the search for this kind of shop; that takes up to a minute, once")
