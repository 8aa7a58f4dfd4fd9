"""`islands simulate`."""

from argparse import Namespace
from pathlib import Path

from islands.api.simulate import simulate
from islands.cli.settings import group_of, settings_in
from islands.cli.shops import is_for_reader, notes_of, reader_with
from islands.formats.runs import folder as names
from islands.report.text.console import new_console
from islands.report.text.simulation import show_simulation
from islands.runs.replan import News, as_it_stands
from islands.search.settings import Scale, Stop
from islands.shop.model.rules import Model

_OWN = "days", "runs", "objectives", "scale.islands", "scale.fish"


def simulate_command(arguments: Namespace) -> int:
    given, console = settings_in(arguments.words, _OWN), new_console()
    reader, news = (
        reader_with(list(filter(is_for_reader, arguments.words))),
        News(*map(given.get, News._fields)),
    )
    shop = reader.read(arguments.shop, given.get("scenario"), replanning=any(news))
    shop = as_it_stands(shop, reader, news, None, None)
    for note in notes_of(reader):
        console.print(note)
    reader.announce(shop.warnings)
    out = Path(given.get("out") or names.new_run_folder(f"{shop._name}-simulation"))
    simulation = simulate(
        shop,
        Stop(**group_of(given, "stop")),
        **{key: given[key] for key in ("days", "runs", "objectives", "seed") if key in given},
        model=Model(**group_of(given, "model")),
        scale=Scale(**{"islands": 1} | group_of(given, "scale")),
        runtime=given.get("runtime") or "ray",
        display=True,
        out=out,
        overwrite=given.get("overwrite") is True,
        _address=given.get("runtime.address", "auto"),
    )
    show_simulation(console, simulation)
    console.print(f"\nOpen {out / names.SIMULATION_PAGE}; every run is in {names.SIMULATION}.")
    return 0
