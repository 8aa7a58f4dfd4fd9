"""`islands solve -m`: Hydra's multirun, with a folder for each run and one Ray for all."""

import math
import re
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from hydra import compose
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from islands.cli.config import (
    Config,
    check_keys,
    composing,
    key_of,
    parse,
    plain,
    quote,
    split_words,
    values_of,
)
from islands.cli.shops import is_for_reader
from islands.cli.solve import exit_status, fresh_folder, shop_name, solve_into, solve_one
from islands.formats.folder import claimed
from islands.runtime.places import Runtime
from islands.shop.errors import InputError, RunError

_FAILURE = "error.txt"
# For each word that asks for a plug-in: its module, and our extra that installs it.
_PLUGINS = {
    "optuna": ("hydra_optuna_sweeper", "optuna"),
    "ray": ("hydra_ray_launcher", "launcher"),
}


@dataclass
class _Trial:
    """Hydra's task. The Ray launcher sends it to other processes."""

    folder: Path
    paths: list[str | None]
    reading: Sequence[str]
    fixed: set[str]  # Settings that all trials share, and that names leave out.
    rays: ExitStack | None

    def __call__(self, composed: DictConfig) -> float:
        """Returns the hypervolume. A failure is written down, so that the sweep goes on."""
        config, job = plain(composed), HydraConfig.get()
        path = self.paths[config.pop("shop")]
        varied = [word for word in job.overrides.task if key_of(word) not in self.fixed]
        label = re.sub(r"[^\w.,=-]+", "", ",".join([shop_name(path), *varied]))[:60]
        folder = self.folder / f"{job.job.num}-{label}"
        try:
            if self.rays:
                self.rays.enter_context(Runtime(**config["runtime"]).connect())
            result = solve_into(folder, path, self.reading, config)
        except Exception as error:
            folder.mkdir(exist_ok=True)
            (folder / _FAILURE).write_text(f"{type(error).__name__}: {error}\n", "utf-8")
            return math.nan
        if exit_status(result):
            raise KeyboardInterrupt
        return result.run.hypervolume


def solve_command(arguments: Namespace) -> int:
    reading = list(filter(is_for_reader, arguments.words))
    paths, overrides = split_words([word for word in arguments.words if word not in reading])
    if arguments.multirun or len(paths) > 1:
        return _sweep(paths, reading, overrides)
    return solve_one(paths[0] if paths else None, reading, overrides)


def _sweep(paths: Sequence[str], reading: Sequence[str], overrides: Sequence[str]) -> int:
    hydras = [word for word in overrides if re.match(r"\+*hydra[./]", word)]
    ours = [word for word in overrides if word not in hydras]
    plugins = _plugins(overrides)
    if "optuna" in plugins and len(paths) > 1:
        raise InputError("sweep=optuna: expected one shop, since each has its own hypervolume")
    with composing(), ExitStack() as rays:
        check_keys(ours)
        fixed = [word for word in ours if not parse(word).is_sweep_override()]
        shared = plain(
            compose(
                "config", [w for w in fixed if key_of(w).partition(".")[0] in ("out", "overwrite")]
            )
        )
        folder = Path(shared["out"]).expanduser() if shared["out"] else fresh_folder("sweep")
        words = [
            f"+shop={','.join(map(str, range(len(paths) or 1)))}",
            *(word for word in ours if key_of(word) != "out"),
            *_hydra_settings(folder, "optuna" in plugins),
            *hydras,
        ]
        with claimed(folder, shared["overwrite"] is True):
            for earlier in folder.glob(f"*/{_FAILURE}"):
                earlier.unlink()
            if "ray" in plugins:  # The launcher would start a stock Ray, open to the network.
                rays.enter_context(_launchers_runtime(fixed).connect())
            unvaried = {"+shop", *map(key_of, fixed)}
            trial = _Trial(
                folder.absolute(),
                [*paths] or [None],
                reading,
                unvaried,
                None if "ray" in plugins else rays,
            )
            hydra = GlobalHydra.instance().hydra
            assert hydra
            try:
                hydra.multirun("config", trial, words, with_log_configuration=False)
            except KeyboardInterrupt:
                print(f"islands: interrupted; the runs so far are in {folder}", file=sys.stderr)
                return 128 + signal.SIGINT
            except ValueError as error:  # Optuna, when no trial gave a value.
                _raise_failures(folder)
                raise InputError(f"sweep: {error}") from None
    print(f"\nThe sweep is in {folder}; see it with `islands compare` or TensorBoard.")
    _raise_failures(folder)
    return 0


def _plugins(overrides: Sequence[str]) -> set[str]:
    keys = ("sweep", "hydra/sweeper", "hydra/launcher")
    wanted = {value for w in overrides if key_of(w) in keys for value in values_of(w)}
    for name in wanted & _PLUGINS.keys():
        module, extra = _PLUGINS[name]
        if not (find_spec("hydra_plugins") and find_spec(f"hydra_plugins.{module}")):
            raise InputError(
                f'sweep={name}: needs a plug-in; in the checkout, pip install ".[{extra}]"'
            )
    return wanted


def _hydra_settings(folder: Path, tuning: bool) -> list[str]:
    return [
        f"hydra.sweep.dir={quote(str(folder))}",
        "hydra.sweep.subdir=.",
        "hydra.output_subdir=null",
        "hydra/job_logging=none",
        "hydra/hydra_logging=none",
        *["hydra.sweeper.direction=maximize"] * tuning,
    ]


def _launchers_runtime(fixed: Sequence[str]) -> Runtime:
    words = [word for word in fixed if key_of(word).partition(".")[0] == "runtime"]
    config: Config = plain(compose("config", words))["runtime"]
    return Runtime(**config) if config["name"] == "cluster" else Runtime("ray")


def _raise_failures(folder: Path) -> None:
    causes = {
        p.parent.name: p.read_text("utf-8").strip() for p in sorted(folder.glob(f"*/{_FAILURE}"))
    }
    if causes:
        bad_input = all(cause.startswith("InputError") for cause in causes.values())
        lines = [
            f"{run}: {re.sub('^(Input|Run)Error: ', '', cause)}" for run, cause in causes.items()
        ]
        message = "\n  ".join([f"{len(causes)} of the runs failed", *lines])
        raise InputError(message) if bad_input else RunError(message)
