"""Users' own objectives and constraints, as a config names them with Hydra's `_target_`."""

import inspect
import logging
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate

from islands.runs.config import Config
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
    made = {}
    for key in KEYS:
        given = [config[key]] if isinstance(config.get(key), dict) else config.get(key)
        if isinstance(given, list):
            made[key] = [_made(key, each) if isinstance(each, dict) else each for each in given]
    return config | made


def _made(key: str, node: dict[str, Any]) -> Any:
    if not isinstance(node.get(TARGET), str):
        raise InputError(
            f"{key}: expected a name, or a {TARGET} such as my_module.tariff, got {node}"
        )
    try:
        made = _function(node)
    except Exception as error:
        cause = error.__cause__ if isinstance(error, ImportError | InstantiationException) else None
        cause = cause or error
        raise InputError(f"{key}: {node[TARGET]}: {type(cause).__name__}: {cause}") from None
    if not is_function(made):
        raise InputError(
            f"{key}: {node[TARGET]}: expected an Objective or a function of a plan, got {made!r}"
        )
    return made


def _function(node: dict[str, Any]) -> Any:
    """The target makes a function; or is one, if it has an argument left for the plan."""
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
        inspect.signature(target).bind(*maker.args, "a plan", **maker.keywords)
        return maker
    return maker if node.get("_partial_") else maker()


def _found(path: str) -> Any:
    logging.getLogger("hydra.utils").disabled = True  # It would print the error that we report.
    return get_object(path)
