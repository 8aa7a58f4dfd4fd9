"""The commands that read or write a shop without searching it."""

import re
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from islands.api.learn import learnt_by
from islands.formats.read import PAPER, Reader
from islands.formats.runs.folder import refuse_existing
from islands.formats.write import fjs_losses, write_orders_template, write_shop
from islands.report.text.console import say
from islands.report.text.overview import overview, size_of
from islands.shop.errors import InputError
from islands.shop.generate.demands import with_crews, with_piece_odds, with_stock, with_transfers
from islands.shop.generate.plants import generate_plant, with_posts, with_side_rules
from islands.shop.generate.shops import (
    as_crisp_shop,
    as_working_shop,
    generate_shop,
    with_operators,
    with_routes,
)
from islands.shop.model.objectives import choose_objectives
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop

_MOST_NOTES = 20


def is_for_reader(word: str) -> bool:
    return word.startswith(("columns.", "read.")) and "=" in word


def reader_with(words: Sequence[str], inherited: Mapping[str, Any] | None = None) -> Reader:
    pairs = (word.partition("=") for word in words)
    typed = {key: None if text == "null" else text for key, _, text in pairs}
    return Reader.with_settings({**(inherited or {}), **typed})


def notes_of(reader: Reader) -> list[str]:
    more = len(reader.notes) - _MOST_NOTES
    return [f"note: {note}" for note in reader.notes[:_MOST_NOTES]] + [
        f"and {more:,} more notes"
    ] * (more > 0)


def _engines(shop: Shop, objectives: tuple[str, ...]) -> list[str]:
    # Imported here, so that the other commands do not wait for Numba.
    from islands.kernels.packing.pack import pack_shop
    from islands.search.islands.kinds import engines_for
    from islands.search.settings import Settings

    settings = Settings(objectives)
    uses = engines_for(pack_shop(shop, settings.model, objectives), settings)
    return [
        f"{name:<21}{'used' if used else 'left out'}{reason and ': '}{reason}"
        for name, used, reason in sorted(uses, key=lambda use: not use.used)
    ]


def check_command(arguments: Namespace) -> int:
    own = [word for word in arguments.words if word.startswith(("objectives=", "scenario="))]
    reader = reader_with([word for word in arguments.words if word not in own])
    asked = {key: text for key, _, text in (word.partition("=") for word in own) if text != "null"}
    shop = reader.read(arguments.shop, asked.get("scenario"))
    wanted = re.findall(r"\w+", asked["objectives"]) if "objectives" in asked else None
    objectives = choose_objectives(shop, wanted, Model())
    say(f"{arguments.shop}: {size_of(shop)}", *overview(shop, objectives), sep="\n  ")
    for heading, lines in (
        ("Engines", _engines(shop, objectives)),
        ("Understood", reader.understood),
        ("Left aside", notes_of(reader)),
    ):
        if lines:
            say(heading, *lines, sep="\n  ")
    reader.announce(shop.warnings)
    return 0


def convert_command(arguments: Namespace) -> int:
    paths = [Path(word) for word in arguments.words if not is_for_reader(word)]
    if len(paths) not in ((1,) if arguments.orders else (1, 2)):
        raise InputError("expected SHOP and OUT; or OUT alone, for the paper's shop or --orders")
    source, out = (None, *paths)[-2:]
    assert out
    refuse_existing(out, arguments.overwrite)
    if arguments.orders:
        write_orders_template(out)
        say(f"{out}: orders and routings to fill in")
        return 0
    reader = reader_with(list(filter(is_for_reader, arguments.words)))
    shop = reader.read(source or PAPER)
    reader.announce(shop.warnings)
    write_shop(shop, out, arguments.lossy)
    lost = [f"dropped: {what}" for what in fjs_losses(shop) if out.suffix.lower() == ".fjs"]
    say(f"{out}: {size_of(shop)}", *notes_of(reader), *lost, sep="\n  ")
    return 0


def learn_command(arguments: Namespace) -> int:
    reader = reader_with(arguments.words)
    first, *summary = learnt_by(reader, arguments.log, arguments.out, arguments.overwrite)[
        "summary"
    ]
    say(f"{arguments.out}: learnt from {first}", *reader.understood, *notes_of(reader), sep="\n  ")
    say(*summary, "Add a table of orders with the columns order, part, quantity and due.", sep="\n")
    return 0


def generate_command(arguments: Namespace) -> int:
    refuse_existing(arguments.out, arguments.overwrite)
    if arguments.plant and (arguments.branches or arguments.working or arguments.operators):
        raise InputError(
            "--plant: has its own people and dates; leave out --branches, --working and --operators"
        )
    if arguments.crews and not (arguments.plant or arguments.operators):
        raise InputError("--crews: needs people; add --operators N, or --plant")
    sizes = arguments.jobs, arguments.machines, arguments.seed
    shop = generate_plant(*sizes) if arguments.plant else generate_shop(*sizes, arguments.branches)
    shop = with_routes(shop, arguments.seed) if arguments.routes else shop
    if arguments.operators is not None:
        shop = with_operators(shop, arguments.operators, arguments.seed)
    shop = with_side_rules(with_posts(shop), arguments.seed) if arguments.plant else shop
    shop = as_crisp_shop(shop) if arguments.crisp else shop
    shop = as_working_shop(shop, arguments.seed) if arguments.working else shop
    demands = [with_crews] * arguments.crews + [with_stock] * arguments.stock
    for with_rule in (*demands, *[with_transfers, with_piece_odds] * arguments.lots):
        shop = with_rule(shop, arguments.seed)
    has_rules = arguments.working or arguments.plant or demands or arguments.lots
    write_shop(shop, arguments.out, lossy=not has_rules)
    say(f"{arguments.out}: {size_of(shop)}")
    return 0
