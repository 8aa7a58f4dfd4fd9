"""`islands resume`."""

from argparse import Namespace
from collections.abc import Sequence
from functools import partial

from hydra.types import RunMode

from islands.api.config import Config
from islands.api.launch import resume_run
from islands.cli.config import PRIMARY, hydra_with, resolved
from islands.cli.job import at_the_terminal, exit_status
from islands.cli.words import key_of, split_words
from islands.report.terminal import show_result
from islands.shop.errors import InputError

_RESUMABLE = ("stop", "runtime")


def resume_command(arguments: Namespace) -> int:
    others, overrides = split_words(arguments.words)
    if others:
        raise InputError(f"expected one run and key=value settings, got {others[0]}")
    caller = at_the_terminal()
    result = resume_run(arguments.run, partial(_changes, overrides), caller)
    show_result(caller.console, result, arguments.run)
    return exit_status(result)


def _changes(overrides: Sequence[str], stored: Config) -> Config:
    """A new stop or runtime. Any new limit replaces all the old ones."""
    keys = [key_of(word) for word in overrides]
    for key in keys:
        if key.partition(".")[0] not in _RESUMABLE:
            raise InputError(
                f"{key}: a resumed run keeps its settings; expected stop.generations, "
                "stop.seconds, stop.stall or runtime"
            )
    same_runtime = [] if "runtime" in keys else [f"runtime={stored['runtime']['name']}"]
    with hydra_with() as hydra:
        whole = hydra.compose_config(PRIMARY, [*same_runtime, *overrides], RunMode.RUN)
        hydra_settings = whole.hydra
        new = resolved(hydra.get_sanitized_cfg(whole, "job"), hydra_settings)
    if same_runtime:
        new["runtime"] |= {k: v for k, v in stored["runtime"].items() if f"runtime.{k}" not in keys}
    has_limit = any(key.startswith("stop") for key in keys)
    return {"runtime": new["runtime"], "stop": (new if has_limit else stored)["stop"]}
