"""Keeping a run's folder up to date while the run goes on."""

from collections.abc import Sequence

from islands.formats.runs import folder as names
from islands.formats.runs.folder import Folder
from islands.formats.runs.record import write_record
from islands.formats.runs.stored_config import write_config
from islands.formats.sources.text import read_bytes
from islands.report.files import write_result_files
from islands.result.record import Record
from islands.runs.config import INCIDENTAL, Config, flattened, is_on
from islands.runs.result import Result
from islands.runtime.checkpoint import Checkpoint, write_checkpoint
from islands.search.islands.kinds import island_kind
from islands.search.loop import RunState
from islands.search.settings import Settings


class RunFiles:
    def __init__(
        self,
        folder: Folder,
        checkpoint: Checkpoint,
        record: Record,
        settings: Settings,
        siblings: Sequence[Config],
    ) -> None:
        from islands.report.board import Board  # Late, as its library is slow to load.

        self._folder, self._checkpoint, config = folder, checkpoint, checkpoint.config
        self._pictures = is_on(config, "pictures")
        self.is_delivered = False
        with folder.writing() as place:
            write_record(record, place / names.RECORD)
            write_config(config, place / names.CONFIG)
        self.keep(checkpoint.state)
        behaviours, start = island_kind(settings).behaviours, checkpoint.state.progress
        self.board = Board(
            folder.path / names.EVENTS, settings.objectives, behaviours, start, self._pictures
        )
        functions = {"functions": ", ".join(map(str, record.calls))} if record.calls else {}
        self.board.describe(_shown(config) | functions, [*map(_shown, siblings)])

    def keep(self, state: RunState) -> None:
        with self._folder.writing() as place:
            write_checkpoint(self._checkpoint._replace(state=state), place / names.CHECKPOINT)

    def deliver(self, result: Result) -> None:
        with self._folder.writing() as place:
            write_result_files(result, place, self._pictures)
            if self._pictures:
                self.board.show(result.run.generations, read_bytes(place / names.FRONT_PICTURE))
        self.is_delivered = True
        if result.run.stopped_by != "interrupt":
            self.board.conclude(result.run.stopped_by != "fault")

    def close(self) -> None:
        self.board.close()


def _shown(config: Config) -> Config:
    return flattened({k: value for k, value in config.items() if k not in (*INCIDENTAL, "seed")})
