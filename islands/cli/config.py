"""Hydra with our configs and the user's, and a check on the keys of what it composes."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from operator import add
from pathlib import Path
from typing import Any

from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from hydra.types import RunMode
from hydra.version import setbase
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from islands.cli.functions import TARGET
from islands.cli.hydra_internals import Hydra, create_config_search_path
from islands.cli.words import key_of, literal, quoted
from islands.formats.read import EXAMPLE
from islands.formats.runs import folder as names
from islands.formats.runs.folder import new_run_folder
from islands.formats.runs.stored_config import read_config
from islands.runs.config import Config, flattened
from islands.runs.stored import record_in
from islands.runtime.runtimes import Runtime
from islands.search.settings import SEARCHES, Scale
from islands.shop.errors import InputError, check_choice, suggest

_PACKAGE = Path(__file__).parents[1]
# A wheel has conf/ inside the package, a checkout beside it.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
PRIMARY = "config"
_GIVEN = "given"  # The name under which Hydra finds a user's primary config, and its groups.
# These have defaults of their own.
_OPTIONAL = (
    "read.",
    "model.wear",
    "model.floor",
    "stop.evaluations",
    "constraints",
    "pictures",
    "resume",
    "scenario",
)
_EXTRAS = {
    "sweeper/optuna": "optuna",
    "launcher/ray": "launcher",
    "launcher/submitit_slurm": "slurm",
    "launcher/submitit_local": "slurm",
}


@contextmanager
def hydra_with(config_dir: str | None = None) -> Iterator[Hydra]:
    """Hydra's own errors come out as ours."""
    setbase("1.3")
    OmegaConf.register_new_resolver("out_folder", _out_folder, replace=True)
    OmegaConf.register_new_resolver("job_label", _job_label, replace=True)
    OmegaConf.register_new_resolver("inherited", _inherited, replace=True)
    OmegaConf.register_new_resolver("sum", add, replace=True)
    search_path = create_config_search_path(f"file://{CONF}")
    if config_dir is not None:
        if not Path(config_dir).is_dir():
            raise InputError(f"--config-dir: expected a folder, got {config_dir}")
        place = f"file://{Path(config_dir).absolute()}"
        search_path.prepend("command-line", place, SearchPathQuery(provider="schema"))
    try:
        yield Hydra.create_main_hydra2("islands", search_path)
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        raise InputError(_explained(error)) from None
    finally:
        GlobalHydra.instance().clear()


def primary_name(config_dir: str | None, name: str | None, has_shop: bool) -> str:
    """Where Hydra finds the primary config. One of the user's goes before ours of the same name.

    One without a defaults list, such as a run's, is laid over ours, so that `runtime=threads` and
    the like still choose from their groups.
    """
    path = Path(config_dir or "", f"{(name or '').removesuffix('.yaml')}.yaml")
    if not (name and config_dir and path.is_file()):
        return name or PRIMARY
    is_run = path.name == names.CONFIG and path.with_name(names.CHECKPOINT).exists()
    values: Any = _to_repeat(path, has_shop) if is_run else OmegaConf.load(path)
    values = OmegaConf.to_container(OmegaConf.create(values))
    if not isinstance(values, dict):
        raise InputError(f"{path}: expected keys and their values")
    store = ConfigStore.instance()
    if "defaults" not in values:
        values["defaults"] = [PRIMARY, "_self_"]
        for group, usual in (("scale", "laptop"), ("search", "hybrid"), ("runtime", "ray")):
            if isinstance(values.get(group), dict):
                node = values.pop(group)
                base = [] if _is_own_search(node) else [node.get("name", usual)]
                store.store(_GIVEN, {"defaults": [*base, "_self_"], **node}, group)
                values["defaults"].append({f"override {group}": _GIVEN})
    elif path.stem != PRIMARY:
        return name
    store.store(_GIVEN, values)
    return _GIVEN


def resolved(composed: DictConfig, hydra_settings: DictConfig) -> Config:
    """A job's config as plain values. A key of the user's own must be used in an interpolation."""
    try:
        config: Any = OmegaConf.to_container(composed, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        raise InputError(_explained(error)) from None
    text = OmegaConf.to_yaml(composed) + OmegaConf.to_yaml(hydra_settings)
    groups = [key for key in _known_keys(()) if "." in key]
    for group in dict.fromkeys(key.partition(".")[0] for key in groups):
        if not isinstance(config.get(group), dict):
            raise InputError(f"{group}: expected {_siblings(group, groups)}")
    if not (has_own := _is_own_search(config["search"])):
        check_choice("search", config["search"].get("name"), SEARCHES)
    known, given = _known_keys([] if has_own else [config["search"]["name"]]), flattened(config)
    for key in given:
        is_used = re.search(rf"\$\{{([\w.]+:)?{re.escape(key.partition('.')[0])}[.,}}]", text)
        is_own = key.partition(".")[0] not in (name.partition(".")[0] for name in known)
        is_free = key.startswith(
            ("columns.", "objectives.", "constraints.", *["search."] * has_own)
        )
        if key not in known and not is_free and not (is_own and is_used):
            raise InputError(_no_such_setting(key, known))
    for key in flattened(read_config(CONF / f"{PRIMARY}.yaml")).keys() & known - given.keys():
        if not key.startswith(_OPTIONAL) and not isinstance(config.get(key), dict):
            raise InputError(f"{key}: is missing from the config")
    return dict(config)


def inherited_overrides(hydra: Hydra, name: str, overrides: list[str]) -> list[str]:
    """Those that spell out what is inherited, so that a config is shown with its values."""

    def typed(value: Any) -> str:
        if isinstance(value, ListConfig):
            return f"[{','.join(map(typed, value))}]"
        return quoted(value) if isinstance(value, str) else json.dumps(value)

    whole = hydra.compose_config(name, overrides, RunMode.RUN)
    unresolved: Any = OmegaConf.to_container(whole)
    keys = (k for k, v in flattened(unresolved).items() if str(v).startswith("${inherited:"))
    return [f"{key}={typed(OmegaConf.select(whole, key))}" for key in keys]


def varied_settings(hydra_settings: Any) -> list[str]:
    """Those in which a sweep's jobs differ, the shop apart."""
    shared = {"shop", *hydra_settings.job.config.override_dirname.exclude_keys}
    words: Any = OmegaConf.to_container(hydra_settings.overrides.task)
    return [word for word in words if key_of(word) not in shared]


def _is_own_search(node: dict[str, Any]) -> bool:
    """As it is given, or as a run has stored it."""
    return TARGET in node or "arguments" in node


def _known_keys(searches: Iterable[str]) -> list[str]:
    base = read_config(CONF / f"{PRIMARY}.yaml")
    del base["defaults"], base["hydra"]
    kinds = [("scale", Scale), *(("search", SEARCHES[s]) for s in searches), ("runtime", Runtime)]
    keys = [f"{group}.{field.name}" for group, kind in kinds for field in fields(kind)]
    return list(dict.fromkeys([*flattened(base), "search.name", *keys]))


def _siblings(key: str, known: list[str]) -> str:
    group = f"{key.partition('.')[0]}."
    shown = [name for name in known if not name.endswith(".name")]
    return ", ".join([name for name in shown if name.startswith(group)] or shown)


def _no_such_setting(key: str, known: list[str]) -> str:
    if key == "experiment":
        return "experiment: found no folder of that name among the configs; give --config-dir"
    if key.startswith("experiment."):
        return f"{key}: no such setting; an experiment's first line must be `# @package _global_`"
    hint = suggest(key, [*known, "search", "scale", "runtime", "sweep"])
    return f"{key}: no such setting{hint}; expected one of {_siblings(key, known)}"


def _explained(error: Exception) -> str:
    message = " ".join(str(error or "").split() or str(error.__cause__).split())
    if isinstance(error, OverrideParseException):
        return f"{error.override}: expected a number, a word or a list such as [makespan,cost]"
    if isinstance(error, MissingConfigException):
        group, _, choice = (error.missing_cfg_file or "").rpartition("/")
        if extra := _EXTRAS.get(f"{group}/{choice}".removeprefix("hydra/")):
            return f'{group}={choice}: needs a plug-in; in the checkout, pip install ".[{extra}]"'
        if options := [option for option in error.options or () if option != _GIVEN]:
            hint = suggest(choice, options)
            hint += f"; for your own, give {{{TARGET}:my_module.my_search}}" * (group == "search")
            return f"{group}: expected one of {', '.join(options)}, got {choice!r}{hint}"
    if refused := re.match(r"Could not override '(?!hydra)([^']*)'\. To append", message):
        # For stop={second:3}, only the cause has the whole key.
        key = max(refused[1], getattr(error.__cause__, "full_key", "") or "", key=len)
        if key in (known := _known_keys(SEARCHES)):
            return f"{key}: the chosen {key.partition('.')[0]} has no such setting"
        return _no_such_setting(key, known)
    return f"settings: {re.split(' (Config search path|Search path|full_key):', message)[0]}"


def _to_repeat(path: Path, has_shop: bool) -> Config:
    """A run's config, for another folder. The shop that it stored has its progress in it."""
    config = read_config(path) | {"out": None, "overwrite": False, "resume": False}
    if f"'{TARGET}':" in str(config) or {"hydra", "defaults"} & config.keys():
        raise InputError(f"{path}: names code to run, which a run never stores; it has been edited")
    if not has_shop:
        config |= {
            "shop": str(path.with_name(names.SHOP)),
            "progress": None,
            "now": None,
            "findings": None,
            "scenario": None,
        }
    return {
        key: literal(value) if isinstance(value, str) else value for key, value in config.items()
    }


def _out_folder(name: str = "", *, _root_: DictConfig) -> str:
    if (out := _root_.get("out")) not in (None, ""):
        return os.path.expanduser(str(out))  # noqa: PTH111 - Path's raises for ~tmp.
    return str(new_run_folder(name or _shop_name(_root_.get("shop"))))


def _inherited(key: str, otherwise: object, *, _root_: DictConfig) -> object:
    return inherited_by(_root_.get("warm_start")).get(key, otherwise)


def inherited_by(warm_start: object) -> dict[str, Any]:
    """The reading and model settings of the run in that folder, if it is one."""
    record = record_in(Path(warm_start)) if isinstance(warm_start, str) else None
    return record.settings if record else {}


def _job_label(*, _root_: DictConfig) -> str:
    """The shop, and the settings in which a sweep's jobs differ."""
    return label_of(_root_.get("shop"), varied_settings(_root_.hydra))


def label_of(shop: object, settings: Iterable[str]) -> str:
    return re.sub(r"[^\w.,=-]+", "", ",".join([_shop_name(shop), *settings]))[:60]


def _shop_name(shop: object) -> str:
    path = Path(str(shop or "paper").removeprefix(EXAMPLE)).resolve()
    return path.parent.name if path.name == names.SHOP else path.stem
