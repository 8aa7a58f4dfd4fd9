"""A run's folder. All that we write to it or remove from it goes through here.

The folder lists the digest of each file that we wrote. Unless we are asked to overwrite, any other
file stays as it is, and so does one of ours that has changed since.
"""

import hashlib
import os
import shlex
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from filelock import FileLock, Timeout

from islands.formats.writing import DRAFTS, writing_to
from islands.shop.errors import InputError

RESULT = "result.json"
FRONT = "front.csv"
SCHEDULE = "schedule.csv"
FRONT_PICTURE = "front.png"
GANTT_PICTURE = "gantt.png"
PAGE = "report.html"
REVIEW = "review.html"
SIMULATION, SIMULATION_PAGE = "simulation.csv", "simulation.html"
SHOP = "shop.json"
CONFIG = "config.yaml"
RECORD = "record.json"
EVENTS = "tensorboard"
CHECKPOINT = "checkpoint.msgpack"
FAILURE = "error.txt"
SWEEP = "sweep.json"
MULTIRUN, OPTIMUM = "multirun.yaml", "optimization_results.yaml"  # Hydra names these.
DIGESTS = "islands.sha256"

PICTURES = PAGE, FRONT_PICTURE, GANTT_PICTURE
RUN_FILES = RESULT, FRONT, SCHEDULE, *PICTURES, REVIEW, SHOP, CONFIG, RECORD, CHECKPOINT, FAILURE
_LOCK = ".islands.lock"


@dataclass(frozen=True)
class Folder:
    path: Path
    overwrite: bool = False

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Gives a place to write files in. They then move here: all of them, or none."""
        make_folder(self.path)
        with writing_to(self.path), TemporaryDirectory(prefix=DRAFTS, dir=self.path) as place:
            yield Path(place)
            # The result comes last, so that it shows the folder to be whole.
            drafts = sorted(Path(place).iterdir(), key=lambda draft: draft.name == RESULT)
            lines = {draft.name: _line(draft) for draft in drafts}
            self.check(name for name, line in lines.items() if _line(self.path / name) != line)
            self._list(lines.values())
            for draft in drafts:
                draft.replace(self.path / draft.name)

    def check(self, names: Iterable[str]) -> None:
        """Refuse if any of these files is there, and not as we wrote it."""
        if not self.overwrite and (theirs := self._theirs(names)):
            several = len(theirs) > 1
            raise InputError(
                f"{self.path}: {', '.join(theirs)} would be replaced, but "
                f"{'are' if several else 'is'} yours or {'have' if several else 'has'} been "
                f"changed. Move {'them' if several else 'it'} elsewhere, or ask to overwrite"
            )

    def remove(self, *names: str) -> None:
        self.check(names)
        with writing_to(self.path):
            for name in names:
                (self.path / name).unlink(missing_ok=True)

    def adopt(self, *names: str) -> None:
        """List files as ours that were written for us in another way."""
        with writing_to(self.path):
            self._list(_line(self.path / name) for name in names)

    def clear(self) -> None:
        """Remove a run's files and no others."""
        self.remove(*RUN_FILES)
        with writing_to(self.path):
            for path in self.path.glob(f"{EVENTS}/events.out.tfevents.*") if self.overwrite else ():
                path.unlink()
            kept = [line for line in self._listed() if line.split()[-1] not in RUN_FILES]
            (self.path / DIGESTS).unlink(missing_ok=True)
            self._list(kept)
        with suppress(OSError):
            (self.path / EVENTS).rmdir()

    def check_free(self, *, beside_others: bool = False) -> None:
        """For a new run. What is left of one that was killed before it had anything may go."""
        if self.overwrite or not os.path.isdir(self.path):  # noqa: PTH112 - it never raises.
            return
        names = {path.name for path in self.path.iterdir() if not _is_incidental(path)}
        if names & {RESULT, CHECKPOINT, SWEEP} or (not beside_others and self._theirs(names)):
            resume = f"go on with `islands resume {shlex.quote(str(self.path))}`, "
            raise InputError(
                f"{self.path}: already holds files; {resume * bool(names & {CHECKPOINT, SWEEP})}"
                "choose another folder, or have the earlier results there deleted with "
                "overwrite=true"
            )
        self.check(RUN_FILES)

    @contextmanager
    def claimed(self, *, beside_others: bool = False) -> Iterator[None]:
        """Hold the folder for a new run."""
        with held(self.path):
            self.check_free(beside_others=beside_others)
            self.clear()
            yield

    def _theirs(self, names: Iterable[str]) -> list[str]:
        listed = set(self._listed())
        present = (name for name in names if os.path.lexists(self.path / name))
        return [name for name in present if _line(self.path / name) not in listed]

    def _listed(self) -> list[str]:
        with suppress(OSError):
            text = (self.path / DIGESTS).read_text("utf-8", "replace")
            return [line for line in text.splitlines() if line.strip()]
        return []

    def _list(self, lines: Iterable[str]) -> None:
        """It only grows. So a kill leaves both versions of a file ours, and no lock is needed."""
        if text := "".join(f"\n{line}" for line in lines if line):
            with (self.path / DIGESTS).open("a", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())


def new_run_folder(name: str) -> Path:
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    folders = (Path("runs", stem if n == 1 else f"{stem}-{n}") for n in count(1))
    return next(folder for folder in folders if not folder.exists())


def refuse_existing(path: Path, overwrite: bool) -> None:
    if not overwrite and os.path.lexists(path) and not (path.is_dir() and not any(path.iterdir())):
        raise InputError(f"{path}: already exists; choose another name, or ask to overwrite it")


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
        for left_over in folder.glob(f"{DRAFTS}*"):
            shutil.rmtree(left_over, ignore_errors=True)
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


def _line(path: Path) -> str:
    """As `sha256sum` prints it. Empty for what is no file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {path.name}"


def _is_incidental(path: Path) -> bool:
    """What we keep the folder by, or what Hydra writes as a job begins if it is asked to."""
    is_ours = path.name in (_LOCK, DIGESTS) or path.name.startswith(DRAFTS)
    return is_ours or path.name == ".hydra" or path.suffix == ".log"
