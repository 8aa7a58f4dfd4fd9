"""`sweep.json`: what a sweep is to run, written before its first job begins."""

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from islands.formats.runs import folder as names
from islands.formats.shop_json import check_format, parse_json
from islands.formats.sources.text import read_bytes
from islands.formats.tables.resources.machines import natural_order
from islands.formats.writing import DRAFTS, replacing
from islands.shop.errors import InputError

FORMAT = 1
_SIGNS_OF_A_RUN = names.RESULT, names.CHECKPOINT, names.FAILURE


class SweepJob(NamedTuple):
    folder: str  # From the sweep's.
    settings: str  # Those in which the jobs differ.
    config: dict[str, Any]


class Sweep(NamedTuple):
    words: list[str]  # Those after `islands solve`.
    called_in: str  # The folder from which its paths are meant.
    total: int  # Of jobs.
    jobs: list[SweepJob]  # Empty if a sweeper chooses them as it goes.


def write_sweep(sweep: Sweep, folder: Path) -> None:
    data = {"format": FORMAT, **sweep._asdict(), "jobs": [job._asdict() for job in sweep.jobs]}
    with replacing(folder / names.SWEEP) as file:
        file.write(json.dumps(data, indent=1).encode() + b"\n")


def read_sweep(folder: Path) -> Sweep | None:
    if not (path := folder / names.SWEEP).is_file():
        return None
    text = read_bytes(path)
    try:
        check_format(data := parse_json(text), FORMAT)
        jobs = [
            SweepJob(str(j["folder"]), str(j["settings"]), dict(j["config"])) for j in data["jobs"]
        ]
        return Sweep(
            list(map(str, data["words"])), str(data["called_in"]), int(data["total"]), jobs
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path}: is damaged: {error}") from None


def runs_in(folder: Path) -> list[Path]:
    """The folder itself if it is a run, those below it, and all that a sweep there is to have."""
    found = {place for name in _SIGNS_OF_A_RUN for place in _holding(folder, name)}
    for place in _holding(folder, names.SWEEP):
        sweep = read_sweep(place)
        found |= {
            Path(os.path.normpath(place / job.folder)) for job in (sweep.jobs if sweep else ())
        }
    return sorted(
        {Path(os.path.normpath(path)) for path in found}, key=lambda path: natural_order(str(path))
    )


def _holding(folder: Path, name: str) -> list[Path]:
    places = (path.parent for path in folder.rglob(name))
    return [place for place in places if not place.name.startswith(DRAFTS)]
