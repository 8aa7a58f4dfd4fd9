"""`islands quote`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from islands.cli.functions import look_for_modules_in, with_functions
from islands.cli.job import say_what_is_kept
from islands.cli.settings import group_of, settings_in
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


def quote_command(arguments: Namespace) -> int:
    """A quote is short, and so runs on threads whatever the `runtime`."""
    given = settings_in(arguments.words, ("baseline", "constraints"))
    out = Path(given.get("out") or new_run_folder(f"{arguments.shop.resolve().stem}-quote"))
    opened(out, overwrite := given.get("overwrite") is True).check_free()
    run, console = load_result(arguments.run), new_console()
    reader = reader_with(list(filter(is_for_reader, arguments.words)), run._asked.reading)

    model = replace(run.model, **group_of(given, "model"))
    say_what_is_kept(console, str(arguments.run), Record(reader.reading, model, ()))
    look_for_modules_in(["."])
    constraints = with_functions(given).get("constraints")
    request = QuoteRequest(
        Stop(**group_of(given, "stop")),
        model,
        given.get("seed", 1),
        given.get("baseline"),
        constraints,
    )
    shop = reader.read(arguments.shop, given.get("scenario"), replanning=True)
    reader.announce(shop.warnings)
    result = quoted(run, shop, request, reader, News(*map(given.get, News._fields)))
    result.save(out, overwrite=overwrite)
    for note in notes_of(reader):
        console.print(note)
    show_quote(console, result, out)
    return 0
