"""TensorBoard, live during the run."""

import io
import time
from collections.abc import Sequence
from pathlib import Path

from tensorboardX import FileWriter
from tensorboardX.proto.summary_pb2 import Summary as Event

from islands.report.canvas import styled
from islands.report.scatter import draw_front
from islands.search.archive import Summary
from islands.search.loop import Progress

_FIRST_PICTURE_SECONDS = 3.0
_PICTURE_SHARE = 0.01  # Of the run's time; the islands wait while one is drawn.
_PICTURE_DPI = 80


class Board:
    def __init__(self, folder: Path, objectives: Sequence[str], behaviours: Sequence[str]) -> None:
        self._writer = FileWriter(str(folder), flush_secs=2)
        self._objectives = objectives
        self._behaviours = behaviours
        self._seconds = 0.0
        self._next_picture = _FIRST_PICTURE_SECONDS
        self._undrawn: tuple[int, Summary] | None = None

    def __call__(self, progress: Progress, summary: Summary) -> None:
        scalars = {
            "front/hypervolume": summary.hypervolume,
            "front/archive_size": len(summary.front),
            "speed/evaluations_per_second": summary.evaluations
            / (progress.seconds - self._seconds),
        }
        self._seconds = progress.seconds
        for name, best in zip(self._objectives, progress.best, strict=True):
            scalars[f"best/{name}"] = best
        for i, name in enumerate(self._behaviours):
            if summary.tried[i]:
                scalars[f"success_rate/{name}"] = summary.succeeded[i] / summary.tried[i]
        for island, diversity in enumerate(summary.diversity):
            scalars[f"diversity/island_{island + 1}"] = diversity
            scalars[f"contribution/island_{island + 1}"] = summary.contribution[island]
        values = [Event.Value(tag=tag, simple_value=value) for tag, value in scalars.items()]
        self._writer.add_summary(Event(value=values), progress.generation)

        self._undrawn = progress.generation, summary
        if progress.seconds >= self._next_picture:
            began = time.perf_counter()
            self._draw(*self._undrawn)
            self._next_picture = progress.seconds + (time.perf_counter() - began) / _PICTURE_SHARE

    def close(self) -> None:
        if self._undrawn:
            self._draw(*self._undrawn)
        self._writer.close()

    def _draw(self, generation: int, summary: Summary) -> None:
        png = io.BytesIO()
        with styled():
            figure = draw_front(self._objectives, summary.front)
            figure.savefig(png, format="png", dpi=_PICTURE_DPI)
        width, height = (int(inches * _PICTURE_DPI) for inches in figure.get_size_inches())
        image = Event.Image(width=width, height=height, encoded_image_string=png.getvalue())
        picture = Event.Value(tag="front/picture", image=image)
        self._writer.add_summary(Event(value=[picture]), generation)
        self._undrawn = None
