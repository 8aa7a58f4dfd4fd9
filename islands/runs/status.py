"""Where the run in a folder stands, from its files alone."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from islands.formats.runs import folder as names
from islands.formats.runs.folder import is_held
from islands.formats.shop_json import parse_json
from islands.formats.sources.text import read_bytes, read_text
from islands.runtime.checkpoint_file import read_body
from islands.shop.errors import InputError

FINISHED, RUNNING, INTERRUPTED, FAILED, NOT_BEGUN = STATES = (
    "finished",
    "running",
    "interrupted",
    "failed",
    "not begun",
)


class Point(NamedTuple):
    """What a result or a checkpoint says of its last generation."""

    generation: int
    seconds: float
    evaluations: int
    hypervolume: float
    best: dict[str, float]
    stopped_by: str = ""


class Status(NamedTuple):
    state: str
    point: Point | None  # None before the first checkpoint that has a schedule.
    error: str = ""


def status_of(folder: Path) -> Status:
    is_running, point = is_held(folder), latest_point(folder)
    if is_running:
        return Status(RUNNING, point)
    if (folder / names.FAILURE).exists():
        return Status(FAILED, point, read_text(folder / names.FAILURE).strip())
    ending = point.stopped_by if point else ""
    if ending == "fault":
        return Status(FAILED, point)
    has_checkpoint = (folder / names.CHECKPOINT).exists()
    # The schedule is written last.
    if ending not in ("", "interrupt") and (
        (folder / names.SCHEDULE).exists() or not has_checkpoint
    ):
        return Status(FINISHED, point)
    return Status(INTERRUPTED if has_checkpoint or point else NOT_BEGUN, point)


def latest_point(folder: Path) -> Point | None:
    """The result's, unless the checkpoint is further on."""
    points = filter(None, (_of_result(folder), of_checkpoint(folder)))
    return max(points, key=lambda point: point.generation, default=None)


def of_checkpoint(folder: Path) -> Point | None:
    with suppress(InputError, LookupError, TypeError):
        body, _ = read_body(folder / names.CHECKPOINT)
        progress = body["progress"]
        return _point(body["config"]["objectives"], progress["history"], progress["evaluations"])
    return None


def _of_result(folder: Path) -> Point | None:
    with suppress(InputError, LookupError, TypeError):
        data = parse_json(read_bytes(folder / names.RESULT))
        point = _point(data["objectives"], data["history"], data["run"]["evaluations"])
        return point._replace(stopped_by=data["run"]["stopped_by"])
    return None


def _point(objectives: list[str], history: Any, evaluations: int) -> Point:
    generation, seconds, hypervolume, *best = history[-1]
    return Point(
        generation, seconds, evaluations, hypervolume, dict(zip(objectives, best, strict=False))
    )
