"""A stored run's folder and record. A run from before these were kept is given them here."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from islands.formats.read import Reader
from islands.formats.runs import folder as names
from islands.formats.runs.folder import Folder
from islands.formats.runs.record import read_record
from islands.formats.runs.results import read_result, schedule_rows, write_front
from islands.formats.runs.stored_config import read_config
from islands.formats.runs.sweep import read_sweep
from islands.formats.shop_json import parse_json
from islands.formats.sources.text import read_bytes, read_text
from islands.formats.writing import write_csv
from islands.result.record import CONSTRAINT, OBJECTIVE, SEARCH, Call, Record
from islands.runtime.checkpoint_file import read_body
from islands.shop.errors import InputError
from islands.shop.model.objectives import OBJECTIVES
from islands.shop.model.rules import Model


def record_in(folder: Path) -> Record | None:
    """None if the folder holds no run."""
    if os.path.isfile(folder / names.RECORD):  # noqa: PTH113 - it never raises.
        return read_record(folder / names.RECORD)
    with suppress(InputError, LookupError, TypeError):
        return _from_config(read_body(folder / names.CHECKPOINT)[0]["config"])
    with suppress(InputError, LookupError, TypeError):
        # A quote kept its reading in a config, and a result saved from Python had none.
        config = read_config(path) if (path := folder / names.CONFIG).exists() else {}
        return _from_config(config | parse_json(read_bytes(folder / names.RESULT)))
    return None


def opened(path: Path, overwrite: bool = False) -> Folder:
    """The folder, ready to be written to."""
    folder = Folder(path, overwrite)
    if os.path.isdir(path) and not (path / names.DIGESTS).exists():  # noqa: PTH112
        folder.adopt(*_recognised(path))
    return folder


def _from_config(config: dict[str, Any]) -> Record:
    calls = [Call(OBJECTIVE, name, None) for name in config["objectives"] if name not in OBJECTIVES]
    calls += [Call(CONSTRAINT, name, None) for name in config.get("constraints") or ()]
    if "arguments" in (search := config.get("search") or {}):
        calls += [Call(SEARCH, search["name"], search["arguments"])]
    reading = Reader(config.get("columns"), **config.get("read") or {}).reading
    return Record(reading, Model(**config["model"]), tuple(config["objectives"]), tuple(calls))


def _recognised(folder: Path) -> Iterator[str]:
    """In a folder without digests: the files that show themselves to be as we wrote them."""
    for part in (_of_checkpoint, _of_result, _of_sweep):
        with suppress(InputError, LookupError, TypeError, csv.Error):
            yield from part(folder)
    with suppress(InputError):
        if re.fullmatch(r"\w*(Error|Exception): .*\n", read_text(folder / names.FAILURE), re.S):
            yield names.FAILURE


def _of_checkpoint(folder: Path) -> Iterator[str]:
    config = read_body(folder / names.CHECKPOINT)[0]["config"]
    yield from (names.CHECKPOINT, names.RECORD)
    if read_config(folder / names.CONFIG) == config:
        yield names.CONFIG


def _of_result(folder: Path) -> Iterator[str]:
    """Pages and pictures differ from version to version, so they are taken on trust."""
    result = read_result(folder)
    yield from (names.RESULT, names.REVIEW, *names.PICTURES)
    writers: dict[str, Callable[[Path], None]] = {
        names.FRONT: lambda path: write_front(result, path),
        names.SCHEDULE: lambda path: write_csv(
            path, schedule_rows(result.shop, result.timetable())
        ),
    }
    with TemporaryDirectory() as place:
        for name in (name for name in writers if (folder / name).is_file()):
            writers[name](again := Path(place, name))
            # Later versions have added columns.
            if set(_columns(folder / name)) <= set(_columns(again)):
                yield name


def _of_sweep(folder: Path) -> Iterator[str]:
    if read_sweep(folder) or "sweep" in read_config(folder / names.MULTIRUN)["hydra"]:
        yield from (names.SWEEP, names.MULTIRUN, names.OPTIMUM)


def _columns(path: Path) -> list[tuple[str, ...]]:
    return list(zip_longest(*csv.reader(io.StringIO(read_text(path))), fillvalue=""))
