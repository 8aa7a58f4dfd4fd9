"""A run's config: the plain mapping that `config.yaml` and a checkpoint hold."""

from typing import Any, NamedTuple, TypeAlias

from islands.runtime.runtimes import Runtime
from islands.search.settings import Scale, Settings, Stop, check_fits, named_search
from islands.shop.errors import InputError
from islands.shop.model import Model
from islands.shop.objectives import choose_objectives
from islands.shop.shop import Shop

Config: TypeAlias = dict[str, Any]


class Request(NamedTuple):
    """A config, validated."""

    settings: Settings
    stop: Stop
    runtime: Runtime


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


def flattened(config: Config, prefix: str = "") -> Config:
    flat: Config = {}
    for key, value in config.items():
        nested = isinstance(value, dict)
        flat |= flattened(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat
