"""Reading the result in a run's folder, whether the run has finished or not."""

import os
from dataclasses import replace
from pathlib import Path

from islands.formats.runs.folder import CHECKPOINT, RESULT
from islands.formats.runs.results import read_result
from islands.runs.result import Result
from islands.runs.status import of_checkpoint
from islands.runs.stored import record_in


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Read what a run, or `Result.save`, left in a folder.

    Of a run that is still going or was killed, it gives the front of the last checkpoint.

    Raises
    ------
    InputError
        If the folder holds no whole result.
    """
    path = Path(folder)
    has_checkpoint = os.path.exists(path / CHECKPOINT)  # noqa: PTH110 - it never raises.
    if not has_checkpoint or (path / RESULT).exists():
        stored, kept = read_result(path), of_checkpoint(path)
        if not kept or kept.generation <= stored.run.generations:
            return replace(Result(**vars(stored)), _record=record_in(path))
    from islands.runs.interim import result_of_checkpoint  # Late, as Numba is slow to load.

    return result_of_checkpoint(path)
