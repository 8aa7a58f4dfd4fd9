"""`islands quote`."""

from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from islands.cli.functions import look_for_modules_in, with_functions
from islands.cli.job import say_what_is_kept
from islands.cli.shops import is_for_reader, notes_of, reader_with
from islands.formats.runs.folder import new_run_folder
from islands.report.text.console import new_console
from islands.report.text.terminal import show_quote
from islands.result.record import Record
from islands.runs.loading import load_result
from islands.runs.quote import QuoteRequest, quoted
from islands.runs.replan import News
from islands.runs.stored import opened
from islands.search.settings import Stop
from islands.shop.errors import InputError, check_choice
from islands.shop.model.rules import Model

_TEXTS = "out", *News._fields, "scenario", "runtime"
_VALUES = (
    *("overwrite", "baseline", "seed", "constraints", "stop.generations", "stop.seconds"),
    *(f"model.{field.name}" for field in fields(Model)),
)


def quote_command(arguments: Namespace) -> int:
    given = _settings([word for word in arguments.words if not is_for_reader(word)])
    out = Path(given.get("out") or new_run_folder(f"{arguments.shop.resolve().stem}-quote"))
    opened(out, overwrite := given.get("overwrite") is True).check_free()
    run, console = load_result(arguments.run), new_console()
    reader = reader_with(list(filter(is_for_reader, arguments.words)), run._asked.reading)

    def group(name: str) -> dict[str, Any]:
        return {k.partition(".")[2]: v for k, v in given.items() if k.startswith(f"{name}.")}

    model = replace(run.model, **group("model"))
    say_what_is_kept(console, str(arguments.run), Record(reader.reading, model, ()))
    look_for_modules_in(["."])
    constraints = with_functions(given).get("constraints")
    request = QuoteRequest(
        Stop(**group("stop")), model, given.get("seed", 1), given.get("baseline"), constraints
    )
    shop = reader.read(arguments.shop, given.get("scenario"), replanning=True)
    reader.announce(shop.warnings)
    result = quoted(run, shop, request, reader, News(*map(given.get, News._fields)))
    result.save(out, overwrite=overwrite)
    for note in notes_of(reader):
        console.print(note)
    show_quote(console, result, out)
    return 0


def _settings(words: list[str]) -> dict[str, Any]:
    """A quote is short, and so runs on threads whatever the `runtime`."""
    given, parser = dict[str, Any](), OverridesParser.create()
    for key, _, text in (word.partition("=") for word in words):
        check_choice("setting", key, (*_TEXTS, *_VALUES, "read.NAME", "columns.FIELD"))
        try:
            is_text = key in _TEXTS and text != "null"
            given[key] = text if is_text else parser.parse_override(f"{key}={text}").value()
        except HydraException:
            raise InputError(f"{key}: expected a number, a word or a list, got {text}") from None
    return given
