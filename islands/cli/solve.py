"""`islands solve`: its line goes to Hydra, which shows a config, runs a job, or sweeps."""

import os
import re
from argparse import Namespace
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from islands.cli.config import PRIMARY, hydra_with, inherited_overrides, primary_name
from islands.cli.functions import look_for_modules_in, with_searches_stored
from islands.cli.hydra_internals import Hydra, hydras_parser
from islands.cli.job import (
    at_the_terminal,
    exit_status,
    job_config,
    job_folder,
    run_job,
    where_it_was_called,
)
from islands.cli.sweep import sweep
from islands.cli.words import key_of, quoted, split_words
from islands.formats.runs.folder import make_folder
from islands.shop.errors import InputError, RunError


def solve_command(arguments: Namespace) -> int:
    parser = hydras_parser()
    parser.prog = "islands solve"
    options = parser.parse_intermixed_args(arguments.words)
    if options.experimental_rerun:
        raise InputError("to repeat a run, use --config-dir RUN --config-name config")
    shops, overrides = split_words(options.overrides, options.multirun)
    if shops:
        overrides.insert(0, f"shop={','.join(map(quoted, shops))}")
    keys = set(map(key_of, overrides))
    if "out" in keys and keys & {"hydra.run.dir", "hydra.sweep.dir"}:
        raise InputError("out: is short for hydra.run.dir and hydra.sweep.dir; give only one")
    for word in [word for word in overrides if key_of(word) == "out" and word.endswith("'")]:
        # So that it also goes before a folder that one of the user's configs names.
        overrides += [f"hydra.{kind}.dir={word.partition('=')[2]}" for kind in ("run", "sweep")]

    config_dir = options.config_path or options.config_dir
    look_for_modules_in([".", config_dir])
    with hydra_with(config_dir) as hydra:
        overrides = with_searches_stored(overrides)
        name = options.config_name or (options.config_path and PRIMARY)
        name = primary_name(config_dir, name, "shop" in keys)
        if options.hydra_help:
            hydra.hydra_help(name, parser, options)
        elif options.shell_completion:
            _complete(hydra, name, overrides)
        elif options.cfg:
            overrides += inherited_overrides(hydra, name, overrides) if options.cfg == "job" else []
            hydra.show_cfg(name, overrides, options.cfg, options.package, options.resolve)
        elif options.info:
            hydra.show_info(options.info, name, overrides)
        else:
            whole = hydra.compose_config(name, overrides, RunMode.MULTIRUN)
            HydraConfig.instance().set_config(whole)  # Folders' names may refer to it.
            if options.multirun or shops[1:] or whole.hydra.mode == RunMode.MULTIRUN:
                return sweep(hydra, name, overrides, whole, arguments.words)
            return _run(hydra, name, overrides, Path(str(whole.hydra.run.dir)))
    return 0


def _run(hydra: Hydra, name: str, overrides: list[str], folder: Path) -> int:
    """Hydra makes the folder before the job can refuse its input, so an unused one is removed."""
    new = list(takewhile(lambda path: not os.path.exists(path), [folder, *folder.parents]))  # noqa: PTH110

    def task(composed: DictConfig) -> int | InputError | RunError:
        try:
            with where_it_was_called(HydraConfig.get().runtime.cwd):
                return exit_status(run_job(job_config(composed, job_folder()), at_the_terminal()))
        except (InputError, RunError) as error:
            return error  # If raised, Hydra would add a line of its own to the message.

    try:
        make_folder(folder)
        overrides = [*overrides, f"hydra.run.dir={quoted(str(folder))}"]
        outcome = hydra.run(name, task, overrides).return_value
        if isinstance(outcome, Exception):
            raise outcome
        return int(outcome)
    finally:
        with suppress(OSError):
            for path in new:
                path.rmdir()


def _complete(hydra: Hydra, name: str, overrides: list[str]) -> None:
    if line := os.environ.get("COMP_LINE"):  # Hydra knows neither the command nor the shops.
        os.environ["COMP_LINE"] = re.sub(r"(?<=\s)[^\s=]+\s", "", line)
    hydra.shell_completion(name, overrides)
