"""Beginning and resuming a run, with its folder and its display. Commands and Python share this."""

import signal
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rich.console import Console

from islands.formats.runs import folder as names
from islands.formats.runs.folder import Folder, held
from islands.formats.shop_json import shop_digest, write_shop_json
from islands.formats.sources.text import read_bytes
from islands.kernels.packing.layout import Layout
from islands.kernels.timing.columns import numbering_of
from islands.report.text.overview import size_of
from islands.report.text.terminal import ProgressView
from islands.report.text.words import counted
from islands.result.record import Record, calls_of
from islands.runs.config import (
    INCIDENTAL,
    Config,
    Request,
    flattened,
    is_on,
    to_request,
    without_functions,
)
from islands.runs.earlier import Earlier
from islands.runs.generation import Callback
from islands.runs.inheritance import dropped_constraints
from islands.runs.interim import other_values
from islands.runs.loading import load_result
from islands.runs.problem import Problem, problem_of
from islands.runs.replan import first_state, with_missed_pins
from islands.runs.result import Result
from islands.runs.run import Hooks, run
from islands.runs.run_files import RunFiles
from islands.runs.status import FINISHED, status_of
from islands.runs.stored import opened, record_in
from islands.runtime.checkpoint import Checkpoint, read_checkpoint
from islands.runtime.checkpoint_file import sha256
from islands.runtime.interrupt import Interruption
from islands.runtime.warmup import needs_compiling
from islands.search.loop import limit_reached
from islands.search.objectives.judge import Judge
from islands.search.settings import OwnSearch, Stop
from islands.shop.errors import InputError, RunError, warn_all
from islands.shop.model.functions import GIVE_AGAIN, NO_FUNCTIONS, Functions
from islands.shop.model.shop import Shop


class Caller(NamedTuple):
    """How whoever asked for a run follows it and ends it."""

    console: Console  # A quiet one, for no display.
    callback: Callback | None = None
    signals: Sequence[signal.Signals] = (signal.SIGINT,)
    interruption: Interruption | None = None  # If several runs share one.
    siblings: Sequence[Config] = ()  # Of a sweep's jobs, or some that show how they differ.


def begin_run(shop: Shop, config: Config, earlier: Earlier | None, caller: Caller) -> Result:
    """Among its objectives and constraints, the config may hold functions."""
    config, functions = without_functions(config)
    request = _request(config, shop, functions)
    settings = request.settings
    config |= {"objectives": list(settings.objectives)}
    record = Record(shop._reading, settings.model, settings.objectives, calls_of(functions))
    if earlier and earlier.run:
        warn_all(dropped_constraints(earlier.run._asked, record.constraints))
    folder = None if config["out"] is None else opened(Path(config["out"]), config["overwrite"])
    may_resume = is_on(config, "resume")
    if folder and may_resume and (folder.path / names.CHECKPOINT).is_file():
        return _go_on_if_the_same(folder.path, shop, config, functions, caller)
    if earlier:
        caller.console.print("Fitting the earlier schedules to today's shop")
    announce, baseline = partial(announce_compiling, caller.console), config["baseline"]
    shop, on_pins = with_missed_pins(shop, settings.model, earlier, baseline, announce)
    problem = problem_of(shop, settings)
    start = first_state(problem, earlier, baseline, announce, on_pins)
    if folder is None:
        return _search(problem, request, record, Checkpoint(config, "", start), None, caller)
    with folder.claimed(beside_others=may_resume):
        with folder.writing() as place:
            write_shop_json(shop, place / names.SHOP)
        checkpoint = Checkpoint(config, sha256(read_bytes(folder.path / names.SHOP)), start)
        # Whatever turns up there from now on was not what the user asked to overwrite.
        return _search(problem, request, record, checkpoint, Folder(folder.path), caller)


def resume_run(
    path: Path,
    changes: Callable[[Config], Config],
    caller: Caller,
    functions: Functions = NO_FUNCTIONS,
    overwrite: bool = False,
) -> Result:
    """`changes` gets the stored config, and gives the keys that are to be replaced."""
    if not (path / names.CHECKPOINT).is_file():
        raise InputError(
            f"{path}: expected a run's folder, with {names.CHECKPOINT}. A quote has none, nor has "
            "a run that was killed as it began; repeat its command"
        )
    with held(path):
        checkpoint, shop = read_checkpoint(path / names.CHECKPOINT, path / names.SHOP)
        checkpoint = checkpoint._replace(config=checkpoint.config | changes(checkpoint.config))
        request, record = _as_before(path, checkpoint, shop, functions)
        folder, written = opened(path, overwrite), _written_by(checkpoint.config)
        folder.check(written)
        folder.adopt(*written * overwrite)
        folder.remove(names.FAILURE)
        problem = problem_of(shop, request.settings)
        return _search(problem, request, record, checkpoint, Folder(path), caller)


def _written_by(config: Config) -> tuple[str, ...]:
    tables = names.RESULT, names.FRONT, names.SCHEDULE, names.CONFIG, names.RECORD, names.CHECKPOINT
    return *tables, *names.PICTURES * is_on(config, "pictures")


def _request(config: Config, shop: Shop, functions: Functions) -> Request:
    request = to_request(config, shop, functions)
    settings, search = request.settings, request.settings.search
    if functions.objectives or functions.constraints:
        judge = Judge(
            functions._replace(searches=()), settings.objectives, Layout(shop), settings.model
        )
        settings = replace(settings, judge=judge)
    if isinstance(search, OwnSearch):
        if not functions.searches:
            raise InputError(f"search: {search.name} is only a name; {GIVE_AGAIN}")
        function, numbering = functions.searches[0].function, numbering_of(Layout(shop))
        settings = replace(settings, search=replace(search, function=function, numbering=numbering))
    return request._replace(settings=settings)


def _as_before(
    folder: Path, checkpoint: Checkpoint, shop: Shop, functions: Functions
) -> tuple[Request, Record]:
    """The stored run with these functions, unless they are other ones."""
    stored, calls = record_in(folder), calls_of(functions)
    assert stored
    wanted, given = ([call.name for call in each] for each in (stored.calls, calls))
    if given and sorted(given) != sorted(wanted):
        raise InputError(
            f"{folder}: expected the run's own functions ({', '.join(wanted) or 'none'}), got "
            f"{', '.join(given)}"
        )
    if wanted and not given:
        raise InputError(
            f"{folder}: needs {', '.join(map(str, stored.calls))}; {GIVE_AGAIN}: repeat the "
            "command with resume=true, or in Python pass them to resume"
        )
    _refuse_any(folder, list(stored.other_arguments(calls)))
    request = _request(checkpoint.config, shop, functions)
    _refuse_any(folder, list(other_values(shop, request.settings, checkpoint.state)))
    return request, replace(stored, calls=calls)


def _go_on_if_the_same(
    folder: Path, shop: Shop, config: Config, functions: Functions, caller: Caller
) -> Result:
    checkpoint, stored_shop = read_checkpoint(folder / names.CHECKPOINT, folder / names.SHOP)
    was, now = flattened(checkpoint.config), flattened(config)
    differences = [
        f"{key} was {was[key]}, and is now {now[key]}"
        for key in now
        if was.get(key, now[key]) != now[key] and key.partition(".")[0] not in (*INCIDENTAL, "stop")
    ]
    if shop_digest(stored_shop) != shop_digest(shop):
        differences.append("the shop has changed")
    _refuse_any(folder, differences)
    has_same_limits = Stop(**checkpoint.config["stop"]) == Stop(**config["stop"])
    if status_of(folder).state == FINISHED and has_same_limits:
        _as_before(folder, checkpoint, stored_shop, functions)
        caller.console.print(f"The run in {folder} has finished already")
        return load_result(folder)
    return resume_run(folder, lambda _: config, caller, functions, config["overwrite"])


def _refuse_any(folder: Path, differences: list[str]) -> None:
    """Another question must never get the stored run's answer."""
    if differences:
        raise InputError(
            f"{folder}: holds another run, as {'; '.join(differences)}. Choose another folder"
        )


def _search(
    problem: Problem,
    request: Request,
    record: Record,
    checkpoint: Checkpoint,
    folder: Folder | None,
    caller: Caller,
) -> Result:
    """Go on from the checkpoint. The folder is one that this process holds."""
    config, start, console = checkpoint.config, checkpoint.state, caller.console
    settings, stop, runtime = request
    console.print(f"{config['shop'] or 'The shop'}: {size_of(problem.layout.shop)}")
    limit = limit_reached(stop, start.progress)
    if limit and limit != "optimal":
        console.print(f"The run has reached stop.{limit}; give a later one to go on")
    verb = "Resuming" if start.progress.generation >= 0 else "Starting"
    size = f" of {settings.fish} fish" * (not isinstance(settings.search, OwnSearch))
    console.print(
        f"{verb} {counted(settings.islands, 'island')}{size} "
        f"(search={settings.search.name}, runtime={runtime.name})"
    )

    def deliver(result: Result) -> None:
        with (caller.interruption or Interruption()).deferring(caller.signals):
            files.deliver(result)

    with ExitStack() as stack:
        view = stack.enter_context(closing(ProgressView(console, settings.objectives, stop)))
        hooks = Hooks(
            [view],
            signals=caller.signals,
            callback=caller.callback,
            interruption=caller.interruption,
            announce=partial(announce_compiling, console),
        )
        if folder:
            files = stack.enter_context(
                closing(RunFiles(folder, checkpoint, record, settings, caller.siblings))
            )
            hooks = hooks._replace(watchers=[files.board, view], keep=files.keep, deliver=deliver)
        try:
            return run(problem, stop, runtime, hooks, start, record)
        except RunError as error:
            if folder and files.is_delivered:
                generation = error.result.run.generations
                console.print(f"The front of generation {generation} is in {folder.path}")
            elif folder:
                files.board.conclude(False)
            raise


def announce_compiling(console: Console, parts: Sequence[str]) -> None:
    if needs_compiling(parts):
        console.print("Compiling the search for this kind of shop; that takes up to a minute, once")
