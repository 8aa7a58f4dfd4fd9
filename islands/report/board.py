"""TensorBoard, live during the run."""

import hashlib
import html
import math
import struct
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from tensorboard.plugins.hparams.api_pb2 import Experiment, HParamInfo, MetricInfo, MetricName
from tensorboard.plugins.hparams.plugin_data_pb2 import (
    HParamsPluginData,
    SessionEndInfo,
    SessionStartInfo,
)
from tensorboardX.event_file_writer import EventsWriter
from tensorboardX.proto.event_pb2 import Event, SessionLog
from tensorboardX.proto.summary_pb2 import Summary as Record
from tensorboardX.proto.summary_pb2 import SummaryMetadata
from tensorboardX.proto.tensor_pb2 import TensorProto

from islands.formats.writing import writing_to
from islands.kernels.timing.replay import IMPOSSIBLE
from islands.report.charts.scatter import draw_front
from islands.search.cooperation.archive import Summary
from islands.search.loop import Progress

_FIRST_PICTURE_SECONDS = 3.0
_PICTURE_SHARE = 0.01  # Of the run's time; the islands wait while one is drawn.
_PNG_SIZE_OFFSET = 16
# HParams opens with five columns: those that are said to differ, and else the first by name.
_FIRST_COLUMNS = "shop", "objectives", "search.name", "scale.islands", "scale.fish"
Settings: TypeAlias = Mapping[str, object]


class Board:
    """Writes in the caller's thread: tensorboardX's own would hang the run on a full disk."""

    def __init__(
        self,
        folder: Path,
        objectives: Sequence[str],
        behaviours: Sequence[str],
        start: Progress,
        pictures: bool,
    ) -> None:
        self._folder = folder
        self._objectives = objectives
        self._behaviours = behaviours
        self._seconds = start.seconds
        self._next_picture = start.seconds + _FIRST_PICTURE_SECONDS if pictures else math.inf
        self._nodes: list[str] = []
        with writing_to(folder):
            folder.mkdir(exist_ok=True)
            # TensorBoard reads files in the order of their names.
            suffix = f".{len(list(folder.iterdir())):04}"
            self._writer = EventsWriter(str(folder / "events"), suffix)
        # Drops whatever a killed run logged after its last checkpoint.
        self._write(start.generation + 1, session_log=SessionLog(status=SessionLog.START))

    def describe(self, settings: Settings, siblings: Sequence[Settings]) -> None:
        """List the run in the HParams tab, in one row with the others that have these settings.

        TensorBoard takes its columns from any one run, so each declares those of its whole sweep.
        """
        shop = Path(str(settings["shop"] or "shop")).stem
        digest = hashlib.sha256(repr(settings).encode()).hexdigest()[:6]
        session = SessionStartInfo(
            group_name=f"{shop} {settings['search.name']} {digest}", start_time_secs=time.time()
        )
        for key, value in settings.items():
            if isinstance(value, int | float):
                session.hparams[key].number_value = value
            elif value is not None:
                session.hparams[key].string_value = str(value)
        # Without a declared experiment, each island's curves would be columns too.
        named = (each["objectives"] for each in (settings, *siblings))
        best = {
            f"best/{n}": 0
            for own in named
            if isinstance(own, list)
            for n in own
            if isinstance(n, str)
        }
        tags = "front/hypervolume", *best, "speed/evaluations"
        metrics = [MetricInfo(name=MetricName(tag=tag)) for tag in tags]
        experiment = Experiment(hparam_infos=_columns(settings, siblings), metric_infos=metrics)
        self._write_hparams("experiment", experiment)
        self._write_hparams("session_start_info", session)

    def conclude(self, has_finished: bool) -> None:
        """TensorBoard keeps a run's first status, so one that may go on must be given none."""
        status = "STATUS_SUCCESS" if has_finished else "STATUS_FAILURE"
        self._write_hparams(
            "session_end_info", SessionEndInfo(status=status, end_time_secs=time.time())
        )

    def _write_hparams(self, kind: str, message: object) -> None:
        content = HParamsPluginData(**{kind: message}).SerializeToString()
        self._write_for("hparams", 0, f"_hparams_/{kind}", content)

    def __call__(self, progress: Progress, summary: Summary) -> None:
        scalars = {
            "front/hypervolume": summary.hypervolume,
            "front/archive_size": len(summary.front),
            "speed/evaluations": progress.evaluations,
            "speed/evaluations_per_second": summary.evaluations
            / (progress.seconds - self._seconds),
        }
        self._seconds, scalars["bound/makespan"] = progress.seconds, summary.bound
        if summary.gap is not None:
            scalars["bound/gap"] = summary.gap
        for name, best in zip(self._objectives, progress.best, strict=False):
            scalars[f"best/{name}"] = best
        for name, tried, won in zip(
            self._behaviours, summary.tried, summary.succeeded, strict=False
        ):
            if tried:
                scalars[f"success_rate/{name}"] = won / tried
        for island, diversity in enumerate(summary.diversity):
            scalars[f"diversity/island_{island + 1}"] = diversity
            scalars[f"contribution/island_{island + 1}"] = summary.contribution[island]
        for island, report in enumerate(summary.islands, 1):
            scalars[f"island_seconds/island_{island}"] = report.seconds
            for name, best in zip(self._objectives, report.best, strict=False):
                if best < IMPOSSIBLE:
                    scalars[f"island_best_{name}/island_{island}"] = best
        self._show_nodes(progress.generation, [report.node for report in summary.islands])
        values = [Record.Value(tag=tag, simple_value=value) for tag, value in scalars.items()]
        self._write(progress.generation, summary=Record(value=values))

        if progress.seconds >= self._next_picture and len(summary.front):
            began = time.perf_counter()
            self.show(progress.generation, draw_front(self._objectives, summary.front).png())
            self._next_picture = progress.seconds + (time.perf_counter() - began) / _PICTURE_SHARE

    def show(self, generation: int, png: bytes) -> None:
        """Add a picture of the front."""
        width, height = struct.unpack_from(">II", png, _PNG_SIZE_OFFSET)
        image = Record.Image(width=width, height=height, encoded_image_string=png)
        picture = Record.Value(tag="front/picture", image=image)
        self._write(generation, summary=Record(value=[picture]))

    def close(self) -> None:
        with writing_to(self._folder):
            self._writer.close()

    def _show_nodes(self, generation: int, nodes: list[str]) -> None:
        if nodes != self._nodes:
            self._nodes = nodes
            rows = (f"| {island} | {html.escape(node)} |" for island, node in enumerate(nodes, 1))
            table = "\n".join(["| island | node |", "| --- | --- |", *rows])
            tensor = TensorProto(dtype="DT_STRING", string_val=[table.encode()])
            self._write_for("text", generation, "islands/nodes", tensor=tensor)

    def _write_for(
        self, plugin: str, step: int, tag: str, content: bytes = b"", **value: object
    ) -> None:
        metadata = SummaryMetadata(plugin_data={"plugin_name": plugin, "content": content})
        self._write(step, summary=Record(value=[Record.Value(tag=tag, metadata=metadata, **value)]))

    def _write(self, step: int, **content: object) -> None:
        with writing_to(self._folder):
            self._writer.write_event(Event(wall_time=time.time(), step=step, **content))
            self._writer.flush()


def _columns(settings: Settings, siblings: Sequence[Settings]) -> list[HParamInfo]:
    every = {
        key: [each[key] for each in siblings if key in each]
        for own in (settings, *siblings)
        for key in own
    }
    swept = [key for key, values in every.items() if len({*map(repr, values)}) > 1]
    first = [*dict.fromkeys([*swept, *_FIRST_COLUMNS])][: max(len(swept), len(_FIRST_COLUMNS))]

    def kind(key: str) -> str:
        values = settings.get(key), *every[key]
        is_number = key.startswith("stop.") or any(isinstance(v, int | float) for v in values)
        return "DATA_TYPE_FLOAT64" if is_number else "DATA_TYPE_STRING"

    return [HParamInfo(name=key, type=kind(key), differs=key in first) for key in every]
