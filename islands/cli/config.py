"""From `key=value` words, through Hydra's groups, to validated settings."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from islands.runtime.places import Runtime
from islands.search.settings import Scale, Settings, Stop, check_fits, named_search
from islands.shop.errors import InputError, check_choice, suggest
from islands.shop.model import Model, choose_objectives
from islands.shop.shop import Shop

Config: TypeAlias = dict[str, Any]

_PACKAGE = Path(__file__).parents[1]
# A wheel has conf/ inside the package, a checkout beside it.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
_GROUPS = ("search", "scale", "runtime", "sweep")
_TEXT_KEYS = ("out", "runtime.address", "progress", "now", "warm_start")
_SETTING = re.compile(r"[+~]*[A-Za-z_][\w./@]*=")


@dataclass(frozen=True)
class Request:
    """A run as the command line asks for it."""

    settings: Settings
    stop: Stop
    runtime: Runtime


def split_words(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Tell shops from settings. A file that exists is a shop, even with `=` in its name."""
    settings = [word for word in words if _SETTING.match(word) and not Path(word).exists()]
    return [word for word in words if word not in settings], [_quoted(word) for word in settings]


@contextmanager
def composing() -> Iterator[None]:
    try:
        with initialize_config_dir(str(CONF), job_name="islands", version_base="1.3"):
            yield
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(f"settings: {str(error).splitlines()[0]}") from None


def compose_config(overrides: Sequence[str]) -> Config:
    for word in overrides:
        if parse(word).is_sweep_override() or key_of(word) == "sweep":
            raise InputError(f"{word}: expected one value; write a list as [a,b], or sweep with -m")
    with composing():
        check_keys(overrides)
        return plain(compose("config", list(overrides)))


def check_keys(overrides: Sequence[str]) -> None:
    """Refuse a choice that no group has, and a key that none of the chosen configs has."""
    known = dict.fromkeys(_GROUPS)
    selections: list[list[str]] = [[]]
    for word in overrides:
        if (group := key_of(word)) in _GROUPS:
            choices = sorted(path.stem for path in (CONF / group).glob("*.yaml"))
            for choice in values_of(word):
                check_choice(group, choice, choices)
            if group != "sweep":
                selections = [[*s, f"{group}={c}"] for s in selections for c in values_of(word)]
    for selection in selections:
        known |= dict.fromkeys(flattened(plain(compose("config", selection))))
    names = [name for name in known if not name.endswith(".name")]
    for key in map(key_of, overrides):
        if key not in names:
            siblings = [name for name in names if name.startswith(key.partition(".")[0] + ".")]
            raise InputError(
                f"{key}: no such setting{suggest(key, names)}; "
                f"expected one of {', '.join(siblings or names)}"
            )


def to_request(config: Config, shop: Shop) -> Request:
    if not isinstance(config["overwrite"], bool):
        raise InputError(f"overwrite: expected true or false, got {config['overwrite']!r}")
    settings = Settings(
        objectives=choose_objectives(shop, config["objectives"]),
        model=Model(**config["model"]),
        search=named_search(**config["search"]),
        scale=Scale(**config["scale"]),
        seed=config["seed"],
        archive_size=config["archive"]["size"],
        lag=config["archive"]["lag"],
    )
    check_fits(settings, len(shop.operations))
    return Request(settings, Stop(**config["stop"]), Runtime(**config["runtime"]))


def plain(config: DictConfig) -> Config:
    resolved: Any = OmegaConf.to_container(config, resolve=True)
    return dict(resolved)


def flattened(config: Config, prefix: str = "") -> Config:
    flat: Config = {}
    for key, value in config.items():
        nested = isinstance(value, dict)
        flat |= flattened(value, f"{prefix}{key}.") if nested else {prefix + key: value}
    return flat


def key_of(word: str) -> str:
    return word.partition("=")[0]


def parse(word: str) -> Override:
    try:
        return OverridesParser.create().parse_override(word)
    except HydraException:
        raise InputError(
            f"{word}: expected a number, a word or a list such as [makespan,cost] after ="
        ) from None


def values_of(word: str) -> list[str]:
    override = parse(word)
    if override.is_discrete_sweep():
        return list(override.sweep_string_iterator())
    return [word.partition("=")[2]]


def quote(text: str) -> str:
    """Quote text that Hydra's grammar would otherwise reject or interpolate."""
    text = re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
    return "'" + re.sub(r"(\\*)('|$)", lambda m: m[1] * 2 + ("\\'" if m[2] else ""), text) + "'"


def _quoted(word: str) -> str:
    key, _, value = word.partition("=")
    return f"{key}={quote(value)}" if key in _TEXT_KEYS else word
