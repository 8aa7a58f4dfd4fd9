"""The commands that read or write a shop without searching it."""

from pathlib import Path

from islands.formats.read import read_shop
from islands.formats.shop_tables import write_shop_tables
from islands.report.overview import overview, size_of
from islands.shop.errors import InputError
from islands.shop.generate import generate_shop


def check_command(path: Path) -> int:
    shop = read_shop(path)
    print(f"{path}: {size_of(shop)}", *overview(shop), sep="\n  ")
    return 0


def generate_command(out: Path, jobs: int, machines: int, seed: int) -> int:
    if out.exists() and not (out.is_dir() and not any(out.iterdir())):
        raise InputError(f"{out}: already exists; choose another name, or remove it")
    shop = generate_shop(jobs, machines, seed)
    write_shop_tables(shop, out)
    print(f"{out}: {size_of(shop)}")
    return 0
