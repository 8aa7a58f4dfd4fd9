"""The best schedules so far, from the checkpoint of a run that goes on or was killed."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from islands.formats.runs import folder as names
from islands.kernels.arrays import School, take
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack
from islands.kernels.timing.replay import IMPOSSIBLE
from islands.runs.config import to_request
from islands.runs.result import Result
from islands.runs.run import result_of
from islands.runs.stored import record_in
from islands.runtime.checkpoint import read_checkpoint
from islands.search.loop import RunState
from islands.search.objectives.judge import with_values
from islands.search.objectives.preparation import for_search
from islands.search.settings import Settings
from islands.shop.errors import InputError
from islands.shop.model.shop import Shop


def result_of_checkpoint(folder: Path) -> Result:
    """It needs none of the user's functions, since the archive has their values."""
    (config, _, state), shop = read_checkpoint(folder / names.CHECKPOINT, folder / names.SHOP)
    plain = to_request(config | {"objectives": ["makespan"], "constraints": []}, shop).settings
    settings, layout = replace(plain, objectives=tuple(config["objectives"])), Layout(shop)
    if not state.progress.history or state.progress.best[0] >= IMPOSSIBLE:
        raise InputError(f"{folder}: the run has not saved a schedule yet")
    packed = pack(layout, settings.model, settings.objectives)
    result = result_of(layout, packed, settings, state, 0.0, "checkpoint")
    return replace(result, _record=record_in(folder))


def other_values(shop: Shop, settings: Settings, state: RunState) -> Iterator[str]:
    """Where the functions no longer say of the stored schedules what they did.

    Their arguments do not show a change to their code, or to what they look up elsewhere.
    """
    if not (judge := settings.judge) or not state.snapshot:
        return
    stored = School(*(state.snapshot.archive[field] for field in School._fields))
    if not len((stored := take(stored, stored.values[:, 0] < IMPOSSIBLE)).values):
        return
    packed = for_search(pack(Layout(shop), settings.model, settings.objectives), judge)
    values = with_values(packed, stored, judge).values
    if values.max() >= IMPOSSIBLE:
        yield "its schedules break these constraints"
        return
    for column in judge.columns:
        if not np.allclose(values[:, column], stored.values[:, column], rtol=1e-9):
            yield f"{settings.objectives[column]} gives its schedules other values than it did"
