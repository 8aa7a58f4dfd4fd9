"""`islands compare`."""

from argparse import Namespace
from pathlib import Path

from islands.api.config import flattened
from islands.api.result import load_result
from islands.formats import folder as names
from islands.formats.sources.text import read_bytes
from islands.formats.stored_config import read_config
from islands.formats.tables.machines import natural_order
from islands.formats.writing import write_csv
from islands.report.comparison import COLUMNS, Entry, compare, draw_comparison, show_comparison
from islands.report.terminal import new_console
from islands.runtime.checkpoint import sha256
from islands.shop.errors import InputError


def compare_command(arguments: Namespace) -> int:
    paths = arguments.runs
    folders: dict[Path, None] = {}
    for path in paths:
        if not (found := sorted(path.rglob(names.RESULT), key=lambda p: natural_order(str(p)))):
            raise InputError(f"{path}: expected a finished run, or a folder of them")
        folders |= dict.fromkeys(result.parent.resolve() for result in found)
    rows = compare([_entry(folder) for folder in folders])
    out = arguments.out or (paths[0] if len(paths) == 1 else Path())
    write_csv(out / "compare.csv", [COLUMNS, *rows])
    draw_comparison(rows).save(out / "compare.png")
    console = new_console()
    show_comparison(console, rows)
    console.print(f"Wrote {out / 'compare.csv'} and {out / 'compare.png'}")
    return 0


def _entry(folder: Path) -> Entry:
    result, path = load_result(folder), folder / names.CONFIG
    run = result.run
    settings = {"search.name": run.search, "scale.islands": run.islands, "scale.fish": run.fish}
    if path.exists():  # A result saved from Python has no config.
        settings = flattened(read_config(path))
    name = Path(str(settings.get("shop") or folder)).name
    problem = sha256(read_bytes(folder / names.SHOP)), result.objectives, result.model
    for key in ("shop", "seed", "out", "overwrite"):
        settings.pop(key, None)
    return Entry(name, problem, settings, result.values)
