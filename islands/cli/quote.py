"""`islands quote`."""

from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import yaml

from islands.api.config import flattened
from islands.api.loading import load_result
from islands.api.solve import quote_with
from islands.cli.shops import is_for_reader, notes_of, reader_with
from islands.formats import folder as names
from islands.formats.folder import new_run_folder, refuse_existing
from islands.formats.stored_config import read_config, write_config
from islands.report.console import new_console
from islands.report.terminal import show_quote
from islands.search.settings import Stop
from islands.shop.errors import InputError, check_choice
from islands.shop.model import Model

_TEXTS = "out", "progress", "now", "scenario", "runtime"
_VALUES = (
    *("overwrite", "baseline", "seed", "stop.generations", "stop.seconds"),
    *(f"model.{field.name}" for field in fields(Model)),
)


def quote_command(arguments: Namespace) -> int:
    given = _settings([word for word in arguments.words if not is_for_reader(word)])
    out = Path(given.get("out") or new_run_folder(f"{arguments.shop.resolve().stem}-quote"))
    refuse_existing(out, overwrite := given.get("overwrite") is True)
    run, reading = load_result(arguments.run), _as_it_was_read(arguments.run)
    reading |= dict(word.split("=", 1) for word in arguments.words if is_for_reader(word))
    reader = reader_with([f"{key}={text}" for key, text in reading.items() if text != "null"])

    def group(name: str) -> dict[str, Any]:
        return {k.partition(".")[2]: v for k, v in given.items() if k.startswith(f"{name}.")}

    shop = reader.read(arguments.shop, given.get("scenario"))
    reader.announce(shop.warnings)
    result = quote_with(
        reader,
        run,
        shop,
        Stop(**group("stop")),
        replace(run.model, **group("model")),
        given.get("seed", 1),
        *map(given.get, ("progress", "now", "baseline")),
    )
    result.save(out, overwrite=overwrite)
    write_config({"shop": str(arguments.shop), **_nested(reading)}, out / names.CONFIG)
    console = new_console()
    for note in notes_of(reader):
        console.print(note)
    show_quote(console, result, out)
    return 0


def _settings(words: list[str]) -> dict[str, Any]:
    """A quote is short, and so runs on threads whatever the `runtime`."""
    given = {}
    for key, _, text in (word.partition("=") for word in words):
        check_choice("setting", key, (*_TEXTS, *_VALUES, "read.NAME", "columns.FIELD"))
        try:
            given[key] = text if key in _TEXTS and text != "null" else yaml.safe_load(text)
        except yaml.YAMLError:
            raise InputError(f"{key}: expected a number or a word, got {text}") from None
    return given


def _as_it_was_read(run: Path) -> dict[str, str]:
    """Without the run's `read.spread`, say, all times would silently be certain."""
    config = read_config(run / names.CONFIG) if (run / names.CONFIG).exists() else {}
    stored = flattened({group: config.get(group) or {} for group in ("read", "columns")})
    return {key: str(value) for key, value in stored.items() if value is not None}


def _nested(reading: dict[str, str]) -> dict[str, dict[str, str]]:
    groups: dict[str, dict[str, str]] = {"read": {}, "columns": {}}
    for key, text in (pair for pair in reading.items() if pair[1] != "null"):
        groups[key.partition(".")[0]][key.partition(".")[2]] = text
    return groups
