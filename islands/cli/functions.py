"""Users' own objectives, constraints and searches, as a config names them by `_target_`."""

import inspect
import logging
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ChoiceSweep
from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate

from islands.cli.words import key_of
from islands.runs.config import Config
from islands.search.settings import OwnSearch
from islands.shop.errors import InputError
from islands.shop.model.functions import Objective, is_function

KEYS = "objectives", "constraints"
TARGET = "_target_"


def look_for_modules_in(folders: Iterable[str | None]) -> None:
    """Last of all, so that no file there stands in for an installed module."""
    paths = (str(Path(folder).absolute()) for folder in folders if folder)
    sys.path.extend(path for path in paths if path not in sys.path)


def with_functions(config: Config) -> Config:
    """Only ever for a config that the user has just composed, since it runs their code."""
    made: Config = {}
    for key in KEYS:
        given = [config[key]] if isinstance(config.get(key), dict) else config.get(key)
        if isinstance(given, list):
            made[key] = [_made(key, each) if isinstance(each, dict) else each for each in given]
    if TARGET in config.get("search", ()):
        made["search"] = _search(config["search"])
    return config | made


def with_searches_stored(overrides: list[str]) -> list[str]:
    """Hydra would lay `search={_target_:…}` over the default search. So each becomes one of the
    group's choices, named after its target, and a sweep may mix them with ours."""

    def name_of(node: Any, names: list[str]) -> str:
        if not isinstance(node, dict):
            return str(getattr(node, "text", node))
        if not isinstance(target := _plain(node.get(TARGET)), str):
            raise InputError(f"search: expected a name, or a {TARGET} such as my_module.climb")
        name = target if target not in names else f"{target}-{len(names) + 1}"
        ConfigStore.instance().store(name, {"elites": OwnSearch.elites} | _plain(node), "search")
        return name

    def stored(word: str) -> str:
        if key_of(word) != "search" or TARGET not in word:
            return word
        value = OverridesParser.create().parse_override(word).value()
        names: list[str] = []
        for node in value.list if isinstance(value, ChoiceSweep) else [value]:
            names.append(name_of(node, names))
        return f"search={','.join(names)}"

    return list(map(stored, overrides))


def _plain(value: Any) -> Any:
    """Without the parser's marks on text in quotes."""
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    return list(map(_plain, value)) if isinstance(value, list) else getattr(value, "text", value)


def _search(node: dict[str, Any]) -> dict[str, Any]:
    elites = node.get("elites", OwnSearch.elites)
    own = {key: value for key, value in node.items() if key != "elites"}
    return {"function": _made("search", own, "a search", 4), "elites": elites}


def _made(
    key: str,
    node: dict[str, Any],
    kind: str = "an Objective or a function of a plan",
    given: int = 1,
) -> Any:
    """The function will be called with so many arguments."""
    if not isinstance(node.get(TARGET), str):
        raise InputError(
            f"{key}: expected a name, or a {TARGET} such as my_module.tariff, got {node}"
        )
    try:
        made = _function(node, given)
    except Exception as error:
        cause = error.__cause__ if isinstance(error, ImportError | InstantiationException) else None
        cause = cause or error
        raise InputError(f"{key}: {node[TARGET]}: {type(cause).__name__}: {cause}") from None
    if not is_function(made):
        raise InputError(f"{key}: {node[TARGET]}: expected {kind}, got {made!r}")
    return made


def _function(node: dict[str, Any], given: int = 1) -> Any:
    """The target makes a function; or is one, if it has room for so many more arguments."""
    target = _found(node[TARGET])
    if isinstance(target, Objective):
        return target
    if target is Objective:
        inner = node.get("function")
        function = (
            _found(inner)
            if isinstance(inner, str)
            else _function(inner)
            if isinstance(inner, dict)
            else inner
        )
        return Objective(node.get("name"), function)  # type: ignore[arg-type]
    maker: partial[Any] = instantiate(node | {"_partial_": True}, _convert_="all")
    try:
        inspect.signature(target).bind(*maker.args, **maker.keywords)
    except TypeError:
        inspect.signature(target).bind(*maker.args, *[None] * given, **maker.keywords)
        return maker
    return maker if node.get("_partial_") else maker()


def _found(path: str) -> Any:
    logging.getLogger("hydra.utils").disabled = True  # It would print the error that we report.
    return get_object(path)
