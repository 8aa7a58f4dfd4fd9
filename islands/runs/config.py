"""A run's config: the plain mapping that `config.yaml` and a checkpoint hold."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from islands.result.record import calls_of
from islands.runtime.runtimes import Runtime
from islands.search.settings import Scale, Settings, Stop, check_fits, named_search
from islands.shop.errors import InputError
from islands.shop.model.functions import (
    GIVE_AGAIN,
    NO_FUNCTIONS,
    Functions,
    as_named,
    functions_among,
    is_function,
)
from islands.shop.model.objectives import choose_objectives
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop

Config: TypeAlias = dict[str, Any]

# With their defaults, since configs that were stored earlier lack them.
_SWITCHES = {"resume": False, "pictures": True}
# These change no schedule.
INCIDENTAL = "out", "overwrite", "runtime", *_SWITCHES


class Request(NamedTuple):
    """A config, validated."""

    settings: Settings
    stop: Stop
    runtime: Runtime


def to_request(config: Config, shop: Shop, functions: Functions = NO_FUNCTIONS) -> Request:
    """The config has only the names of the functions. The settings hold none of them yet."""
    for key in ("overwrite", *_SWITCHES):
        if not isinstance(config.get(key, False), bool):
            raise InputError(f"{key}: expected true or false, got {config[key]!r}")
    own, wanted = {each.name: each for each in functions.objectives}, config["objectives"]
    if own:
        wanted = [own.get(name, name) for name in wanted]
    if missing := set(config.get("constraints") or ()) - {c.name for c in functions.constraints}:
        raise InputError(f"constraints: {min(missing)} is only a name; {GIVE_AGAIN}")
    model, stop = Model(**config["model"]), Stop(**config["stop"])
    settings = Settings(
        objectives=choose_objectives(shop, wanted, model),
        model=model,
        search=named_search(**config["search"]),
        scale=Scale(**config["scale"]),
        seed=config["seed"],
        archive_size=config["archive"]["size"],
        lag=config["archive"]["lag"],
        evaluations=math.inf if stop.evaluations is None else stop.evaluations,
    )
    check_fits(settings, len(shop.operations))
    return Request(settings, stop, Runtime(**config["runtime"]))


def is_on(config: Config, switch: str) -> bool:
    return config.get(switch, _SWITCHES[switch]) is True


def without_functions(config: Config) -> tuple[Config, Functions]:
    """No stored file runs code, so a config keeps only their names."""
    wanted, search = config["objectives"], config["search"]
    if is_function(wanted) or (isinstance(wanted, Iterable) and not isinstance(wanted, str | dict)):
        wanted = [wanted] if is_function(wanted) else list(wanted)
    functions = functions_among(wanted, config.get("constraints"), search.get("function"))
    for call in calls_of(functions)[-1:] * bool(functions.searches):
        search = {"name": call.name, "arguments": call.arguments, "elites": search["elites"]}
    if functions.objectives:
        wanted = [as_named(each).name if is_function(each) else each for each in wanted]
    names = [each.name for each in functions.constraints]
    return config | {"objectives": wanted, "constraints": names, "search": search}, functions


def flattened(config: Config, prefix: str = "") -> Config:
    flat: Config = {}
    for key, value in config.items():
        nested = isinstance(value, dict)
        flat |= flattened(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat
