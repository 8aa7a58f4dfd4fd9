"""The `key=value` words of the commands that do not go through Hydra."""

from collections.abc import Collection, Iterable
from dataclasses import fields
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from islands.cli.shops import is_for_reader
from islands.runs.replan import News
from islands.shop.errors import InputError, check_choice
from islands.shop.model.rules import Model

_TEXTS = "out", *News._fields, "scenario", "runtime", "runtime.address"
_SHARED = "overwrite", "seed", "stop.generations", "stop.seconds"


def settings_in(words: Iterable[str], own: Collection[str]) -> dict[str, Any]:
    """Less the reader's. `own` are the keys that only this command has."""
    given, parser = dict[str, Any](), OverridesParser.create()
    known = *_TEXTS, *_SHARED, *own, *(f"model.{field.name}" for field in fields(Model))
    for key, _, text in (word.partition("=") for word in words if not is_for_reader(word)):
        check_choice("setting", key, (*known, "read.NAME", "columns.FIELD"))
        try:
            is_text = key in _TEXTS and text != "null"
            given[key] = text if is_text else parser.parse_override(f"{key}={text}").value()
        except HydraException:
            raise InputError(f"{key}: expected a number, a word or a list, got {text}") from None
    return given


def group_of(given: dict[str, Any], name: str) -> dict[str, Any]:
    return {k.partition(".")[2]: v for k, v in given.items() if k.startswith(f"{name}.")}
