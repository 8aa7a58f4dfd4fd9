"""From `key=value` words, through Hydra's groups, to validated settings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from islands.runtime.places import Runtime
from islands.search.settings import Scale, Settings, Stop, named_search
from islands.shop.errors import InputError, check_choice, suggest
from islands.shop.model import Model, choose_objectives
from islands.shop.shop import Shop

_PACKAGE = Path(__file__).parents[1]
# A wheel has conf/ inside the package, a checkout beside it.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
_GROUPS = ("search", "scale", "runtime")
_PATH_KEYS = ("out",)
_SETTING = re.compile(r"[+~]*[A-Za-z_][\w./@]*=")


@dataclass(frozen=True)
class Request:
    """A run as the command line asks for it."""

    settings: Settings
    stop: Stop
    runtime: Runtime
    out: Path | None
    overwrite: bool


def split_words(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Tell shops from settings. A file that exists is a shop, even with `=` in its name."""
    settings = [word for word in words if _SETTING.match(word) and not Path(word).exists()]
    return [word for word in words if word not in settings], [_quoted(word) for word in settings]


def compose_config(overrides: Sequence[str]) -> DictConfig:
    groups = [word for word in overrides if _key(word) in _GROUPS]
    for word in overrides:
        _check_syntax(word)
    for word in groups:
        choices = sorted(path.stem for path in (CONF / _key(word)).glob("*.yaml"))
        check_choice(_key(word), word.partition("=")[2], choices)
    with initialize_config_dir(str(CONF), version_base="1.3"):
        known = [*_GROUPS, *_keys(OmegaConf.to_container(compose("config", groups)))]
        for word in overrides:
            _check_key(_key(word), known)
        try:
            config = compose("config", list(overrides))
            OmegaConf.to_container(config, resolve=True)
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(f"settings: {str(error).splitlines()[0]}") from None
    return config


def to_request(config: DictConfig, shop: Shop) -> Request:
    plain: Any = OmegaConf.to_container(config, resolve=True)
    if not isinstance(plain["overwrite"], bool):
        raise InputError(f"overwrite: expected true or false, got {plain['overwrite']!r}")
    settings = Settings(
        objectives=choose_objectives(shop, plain["objectives"]),
        model=Model(**plain["model"]),
        search=named_search(**plain["search"]),
        scale=Scale(**plain["scale"]),
        seed=plain["seed"],
        archive_size=plain["archive"]["size"],
    )
    out = Path(plain["out"]).expanduser() if plain["out"] else None
    stop, runtime = Stop(**plain["stop"]), Runtime(**plain["runtime"])
    return Request(settings, stop, runtime, out, plain["overwrite"])


def _key(word: str) -> str:
    return word.partition("=")[0]


def _keys(config: Any, prefix: str = "") -> Iterator[str]:
    for key, value in config.items():
        if isinstance(value, dict):
            yield from _keys(value, f"{prefix}{key}.")
        elif key != "name":
            yield prefix + key


def _check_key(key: str, known: list[str]) -> None:
    if key not in known:
        siblings = [name for name in known if name.startswith(key.partition(".")[0] + ".")]
        raise InputError(
            f"{key}: no such setting{suggest(key, known)}; "
            f"expected one of {', '.join(siblings or known)}"
        )


def _check_syntax(word: str) -> None:
    try:
        (override,) = OverridesParser.create().parse_overrides([word])
    except HydraException:
        raise InputError(
            f"{word}: expected a number, a word or a list such as [makespan,cost] after ="
        ) from None
    if override.is_sweep_override():
        raise InputError(f"{word}: expected one value; write a list as [a,b]")


def _quoted(word: str) -> str:
    """Quote a path, which Hydra's grammar would otherwise reject or interpolate."""
    key, _, value = word.partition("=")
    if key not in _PATH_KEYS:
        return word
    value = re.sub(r"(\\*)\$\{", r"\1\1\\${", value)
    value = re.sub(r"(\\*)('|$)", lambda m: m[1] * 2 + ("\\'" if m[2] else ""), value)
    return f"{key}='{value}'"
