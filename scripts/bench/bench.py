"""What every part of the benchmark is given, and what it gives back."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias, TypeVar

import numpy as np

from islands import Shop, Stop
from islands.search.settings import Settings
from scripts.bench.trial import Trial

Row: TypeAlias = dict[str, object]
Rows: TypeAlias = Iterator[Row]
_T = TypeVar("_T")


@dataclass(frozen=True)
class Bench:
    """The quick mode runs the same code on little work. Its figures mean nothing."""

    data: Path
    is_quick: bool = False

    def seconds(self, usual: float) -> float:
        return 0.05 if self.is_quick else usual

    def stop(self, seconds: float) -> Stop:
        return Stop(seconds=self.seconds(seconds))

    def count(self, usual: int, quick: int = 2) -> int:
        return min(usual, quick) if self.is_quick else usual

    def some(self, things: Sequence[_T]) -> Sequence[_T]:
        return things[:1] if self.is_quick else things

    def table(self, name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((self.data / name).read_text("utf-8").splitlines()))

    def cpsat(self, shop: Shop, seconds: float, objective: str = "makespan") -> Trial | None:
        """None if it is not installed, like the next."""
        if not find_spec("ortools"):
            return None
        from scripts.bench.cpsat import run_cpsat

        return run_cpsat(shop, self.seconds(seconds), 0, objective)

    def pymoo(self, version: int, shop: Shop, settings: Settings, seconds: float) -> Trial | None:
        if not find_spec("pymoo"):
            return None
        from scripts.bench.nsga import run_nsga

        return run_nsga(version, shop, settings, self.seconds(seconds))


def least(trial: Trial | None) -> float:
    """Infinite if it found no schedule, and NaN if it did not run."""
    return float(trial.front.min(initial=np.inf)) if trial else np.nan


def shown(value: float) -> str:
    if not np.isfinite(value):
        return "none" if value > 0 else "not run"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.5g}"
