"""What a callback sees of a run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from islands.runs.result import Result


@dataclass(frozen=True, eq=False)
class Generation:
    """Where a run stands after a generation.

    Attributes
    ----------
    number
        0 for the first population.
    seconds
        Of search so far. The time that a callback takes counts too.
    hypervolume
        As in `Run`.
    objectives, values
        The front so far: a row for each schedule, and a column for each objective.
    result
        Call it, before the callback returns, for the schedules themselves as a `Result`. That
        simulates each one's risk, and so can take as long as several generations.
    """

    number: int
    seconds: float
    hypervolume: float
    objectives: tuple[str, ...]
    values: NDArray[np.float64] = field(repr=False)
    result: Callable[[], Result] = field(repr=False)


Callback: TypeAlias = Callable[[Generation], object]
