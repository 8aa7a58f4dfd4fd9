"""`islands solve`."""

import signal
from collections.abc import Sequence
from contextlib import closing
from datetime import datetime
from itertools import count
from pathlib import Path

from omegaconf import OmegaConf

from islands._run import run
from islands.cli.config import compose_config, split_words, to_request
from islands.formats import folder as names
from islands.formats.folder import claimed
from islands.formats.read import paper_shop, read_shop
from islands.formats.writing import replacing
from islands.report.board import Board
from islands.report.files import write_result_files
from islands.report.overview import size_of
from islands.report.terminal import ProgressView, new_console, show_result
from islands.report.words import counted
from islands.runtime.warmup import needs_compiling
from islands.search.kinds import island_kind
from islands.shop.errors import InputError


def solve_command(words: Sequence[str]) -> int:
    paths, overrides = split_words(words)
    if len(paths) > 1:
        raise InputError(f"expected one shop and key=value settings, got {', '.join(paths)}")
    config = compose_config(overrides)
    shop = read_shop(paths[0]) if paths else paper_shop()
    request = to_request(config, shop)
    settings = request.settings
    folder = request.out or _fresh_folder(Path(paths[0]).resolve().stem if paths else "paper")

    console = new_console()
    with claimed(folder, request.overwrite):
        config.objectives = list(settings.objectives)
        with replacing(folder / names.CONFIG) as file:
            file.write(OmegaConf.to_yaml(config).encode())
        console.print(f"{paths[0] if paths else 'The shop of Guo et al. (2020)'}: {size_of(shop)}")
        console.print(
            f"Starting {counted(settings.islands, 'island')} of {settings.fish} fish "
            f"(search={settings.search.name}, runtime={request.runtime.name})"
        )
        if needs_compiling(settings):
            console.print("Compiling the search; this happens once and takes up to a minute")
        board = Board(folder / names.EVENTS, settings.objectives, island_kind(settings).behaviours)
        with (
            closing(board),
            closing(ProgressView(console, settings.objectives, request.stop)) as view,
        ):
            signals = signal.SIGINT, signal.SIGTERM
            result = run(shop, settings, request.stop, request.runtime, [board, view], signals)
        write_result_files(result, folder)
    show_result(console, result, folder)
    return 0


def _fresh_folder(name: str) -> Path:
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    folders = (Path("runs", stem if n == 1 else f"{stem}-{n}") for n in count(1))
    return next(folder for folder in folders if not folder.exists())
