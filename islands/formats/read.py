"""The one reader, which serves every command and the API."""

import os
from pathlib import Path

from islands.formats.benchmark import looks_like_benchmark, parse_benchmark
from islands.formats.shop_json import parse_json, shop_from_data
from islands.formats.tables import read_tables
from islands.formats.text import read_text
from islands.shop.errors import InputError
from islands.shop.shop import Shop


def read_shop(source: str | os.PathLike[str]) -> Shop:
    """Read a folder of tables, an operations table, benchmark text or a run's ``shop.json``.

    Raises
    ------
    InputError
        With every problem found, by file, row, job and machine.
    """
    path = Path(source)
    if path.is_dir():
        machines = path / "machines.csv"
        return read_tables(path / "operations.csv", machines if machines.exists() else None)
    text = read_text(path)
    if text.lstrip().startswith("{"):
        try:
            return shop_from_data(parse_json(text))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    if path.suffix.lower() == ".csv" and not looks_like_benchmark(text):
        return read_tables(path, None)
    return parse_benchmark(text, str(path))


def paper_shop() -> Shop:
    """The shop of Guo et al. (2020), Tables 2 and 3: 10 jobs, 8 machines, 35 operations.

    Examples
    --------
    >>> paper_shop()
    Shop(10 jobs, 8 machines, 35 operations)
    """
    return read_shop(Path(__file__).with_name("paper"))
