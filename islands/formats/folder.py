"""A run's folder: never taken from an earlier run unasked, nor shared by two at once."""

import shlex
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile

from filelock import FileLock, Timeout

from islands.shop.errors import InputError

RESULT = "result.json"
FRONT = "front.csv"
SCHEDULE = "schedule.csv"
FRONT_PICTURE = "front.png"
GANTT_PICTURE = "gantt.png"
PAGE = "report.html"
REVIEW = "review.html"
SHOP = "shop.json"
CONFIG = "config.yaml"
EVENTS = "tensorboard"
CHECKPOINT = "checkpoint.msgpack"
FAILURE = "error.txt"
SWEEP = "sweep.json"
_RUN_FILES = (
    RESULT,
    PAGE,
    REVIEW,
    FRONT,
    SCHEDULE,
    FRONT_PICTURE,
    GANTT_PICTURE,
    SHOP,
    CONFIG,
    EVENTS,
    CHECKPOINT,
    FAILURE,
)
_LOCK = ".lock"


def new_run_folder(name: str) -> Path:
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    folders = (Path("runs", stem if n == 1 else f"{stem}-{n}") for n in count(1))
    return next(folder for folder in folders if not folder.exists())


def refuse_existing(path: Path, overwrite: bool) -> None:
    if not overwrite and path.exists() and not (path.is_dir() and not any(path.iterdir())):
        raise InputError(f"{path}: already exists; choose another name, or ask to overwrite it")


@contextmanager
def claimed(folder: Path, overwrite: bool) -> Iterator[Path]:
    """Hold the folder for a new run. Overwriting removes an earlier run's files and no others."""
    with held(folder):
        if not overwrite and not all(map(_is_incidental, folder.iterdir())):
            can_go_on = (folder / CHECKPOINT).exists() or (folder / SWEEP).exists()
            going_on = f"go on with `islands resume {shlex.quote(str(folder))}`, " * can_go_on
            raise InputError(
                f"{folder}: already holds files; {going_on}choose another folder, or have the "
                "earlier results there deleted with overwrite=true"
            )
        clear(folder)
        yield folder


def clear(folder: Path) -> None:
    """Remove a run's files and no others."""
    for path in (folder / name for name in _RUN_FILES):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: expected a folder to write to: {error.strerror}") from None


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keep other runs out of the folder. The system lets go if this process is killed."""
    lock = FileLock(folder / _LOCK)
    make_folder(folder)
    try:
        lock.acquire(timeout=0.2)  # `is_held` takes it for a moment.
    except Timeout:
        raise InputError(f"{folder}: another run is writing to this folder") from None
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):  # Windows removes no open file, such as the next run's lock.
            (folder / _LOCK).unlink()


def is_held(folder: Path) -> bool:
    if (folder / _LOCK).exists():
        try:
            FileLock(folder / _LOCK).acquire(timeout=0).lock.release()
        except Timeout:
            return True
        except OSError:  # Such as on a disk that can only be read.
            return False
    return False


def _is_incidental(path: Path) -> bool:
    """Our lock, or what Hydra writes as a job begins if it is asked to."""
    return path.name in (_LOCK, ".hydra") or path.suffix == ".log"
