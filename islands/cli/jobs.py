"""Running a sweep's jobs: each into its folder, and side by side where Ray has the cores."""

import io
import re
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from islands.cli.functions import TARGET
from islands.cli.job import at_the_terminal
from islands.formats.runs import folder as names
from islands.formats.sources.text import read_text
from islands.report.text.console import new_console
from islands.runs.config import Config
from islands.runs.launch import Caller
from islands.runs.result import Result
from islands.runs.status import status_of
from islands.runs.stored import opened
from islands.runtime.interrupt import Interruption, handling
from islands.runtime.runtimes import Runtime
from islands.shop.errors import InputError, RunError

if TYPE_CHECKING:
    from islands.runtime.pool import ActorPool

_LOOK_SECONDS = 2.0  # Between looks at whether the cluster has grown.


class Task(NamedTuple):
    title: str  # Such as "job 8 of 18".
    settings: str
    config: Config
    run: Callable[[Config, Caller], Result]


def attempt(task: Task, caller: Caller) -> Result | None:
    """A failure is written down, so that the sweep goes on."""
    caller.console.print(f"{task.title}: {task.settings}")
    try:
        return task.run(task.config, caller)
    except Exception as error:
        if not (caller.interruption and caller.interruption.happened()):
            note_failure(Path(task.config["out"]), error)
            caller.console.print(f"{task.title} failed: {error}")
        return None


def note_failure(folder: Path, error: Exception) -> None:
    kind = "InputError" if isinstance(error, InputError) else type(error).__name__
    with opened(folder).writing() as place:
        earlier = read_text(path) if (path := folder / names.FAILURE).exists() else ""
        (place / names.FAILURE).write_text(f"{earlier}{kind}: {error}\n", "utf-8", "replace")


def raise_failures(folders: Sequence[Path]) -> None:
    failed = [folder for folder in folders if (folder / names.FAILURE).exists()]
    if causes := [(folder.name, status_of(folder).error) for folder in failed]:
        bad_input = all(cause.startswith("InputError") for _, cause in causes)
        lines = [f"{run}: {re.sub('^(Input|Run)Error: ', '', cause)}" for run, cause in causes]
        message = "\n  ".join([f"{len(causes)} of the runs failed", *lines])
        raise InputError(message) if bad_input else RunError(message)


def connected(runtime: Runtime, stack: ExitStack) -> "ActorPool | None":
    """Until the stack closes, jobs share one Ray and its actors."""
    if runtime.name == "threads":
        return None
    from islands.runtime.pool import ActorPool

    stack.enter_context(runtime.connect())
    return stack.enter_context(ActorPool.shared())


def run_all(tasks: Sequence[Task]) -> None:
    """Raises KeyboardInterrupt after a signal, once the jobs under way have written their files."""
    folders = {task.config["out"] for task in tasks}
    with ExitStack() as stack:
        queue = _Queue(stack, as_siblings([task.config for task in tasks]))
        for task in sorted(tasks, key=lambda task: task.config.get("warm_start") in folders):
            queue.begin(task)
        queue.finish()


def as_siblings(configs: Sequence[Config]) -> list[Config]:
    """With a search of the user's as a run will store it, and without the repeats for seeds."""

    def stored(search: Config) -> Config:
        if TARGET not in search:
            return search
        arguments = {key: v for key, v in search.items() if key not in (TARGET, "elites")}
        return {"name": search[TARGET], "arguments": str(arguments), "elites": search.get("elites")}

    return [c | {"search": stored(c["search"])} for c in configs if c["seed"] == configs[0]["seed"]]


class _Queue:
    def __init__(self, stack: ExitStack, siblings: Sequence[Config]) -> None:
        self._stack, self._interruption = stack, Interruption()
        self._caller = at_the_terminal()._replace(
            interruption=self._interruption, siblings=siblings
        )
        self._pool: ActorPool | None = None
        self._running: dict[Future[Result | None], float] = {}  # With the cores that each needs.
        self._jobs: dict[
            object, Future[Result | None]
        ] = {}  # By folder. One may start from another.
        self._threads = ThreadPoolExecutor(1024, "job")

    def begin(self, task: Task) -> None:
        runtime, cores = _needs(task.config)
        if runtime.name != "threads" and not self._pool:
            self._pool = connected(runtime, self._stack)
            self._stack.callback(self._abandon)
        self._wait_until(lambda: self._jobs.get(task.config.get("warm_start")) not in self._running)
        self._wait_until(lambda: not self._running or self._has_room(runtime, cores))
        if self._running or self._has_room(runtime, 2 * cores, 2):
            caller = self._caller._replace(console=new_console(file=_Prefixed(task.title)))
            job = self._jobs[task.config["out"]] = self._threads.submit(attempt, task, caller)
            self._running[job] = cores
        else:
            attempt(task, self._caller)

    def finish(self) -> None:
        self._wait_until(lambda: not self._running)

    def _has_room(self, runtime: Runtime, cores: float, jobs: int = 1) -> bool:
        if runtime.name == "threads":
            return False
        if runtime.jobs:
            return len(self._running) + jobs <= runtime.jobs
        from islands.runtime.nodes import cpus_by_node

        return sum(self._running.values()) + cores <= sum(cpus_by_node(0).values())

    def _wait_until(self, is_ready: Callable[[], bool]) -> None:
        with self._interruption.deferring(self._caller.signals):
            while self._running and (self._interruption.happened() or not is_ready()):
                for job in wait(self._running, _LOOK_SECONDS, FIRST_COMPLETED).done:
                    del self._running[job]
                    job.result()
        if self._interruption.happened():
            raise KeyboardInterrupt

    def _abandon(self) -> None:
        """No job may outlive Ray: its next call would start a stock one, open to the network."""
        self._interruption.request()
        with handling(self._caller.signals, lambda *_: None):
            while self._pool and wait(self._running, 0.2).not_done:
                self._pool.kill_all()


def _needs(config: Config) -> tuple[Runtime, float]:
    """The runtime, and the cores. A job with bad settings needs none to say so."""
    with suppress(ValueError, TypeError):
        runtime = Runtime(**config["runtime"])
        return runtime, float(config["scale"]["islands"] * (runtime.cpus_per_island or 1))
    return Runtime(), 0.0


class _Prefixed(io.TextIOBase):
    """Lines of jobs that run side by side say whose they are."""

    def __init__(self, title: str) -> None:
        self._title, self._prefix = title, f"[{title.partition(' of')[0]}] "

    def write(self, text: str) -> int:
        lines = (line for line in text.splitlines() if line.strip())
        sys.stdout.write(
            "".join(
                f"{self._prefix * (not line.startswith(self._title))}{line}\n" for line in lines
            )
        )
        sys.stdout.flush()
        return len(text)
