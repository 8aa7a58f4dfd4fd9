"""The best schedules so far, from the checkpoint of a run that goes on or was killed."""

from dataclasses import replace
from pathlib import Path

from islands.api.config import to_request
from islands.api.result import Result
from islands.api.run import result_of
from islands.formats import folder as names
from islands.kernels.core.layout import Layout
from islands.kernels.core.packing import pack
from islands.kernels.core.replay import IMPOSSIBLE
from islands.runtime.checkpoint import read_checkpoint
from islands.shop.errors import InputError


def result_of_checkpoint(folder: Path) -> Result:
    """It needs none of the user's functions, since the archive has their values."""
    (config, _, state), shop = read_checkpoint(folder / names.CHECKPOINT, folder / names.SHOP)
    plain = to_request(config | {"objectives": ["makespan"], "constraints": []}, shop).settings
    settings, layout = replace(plain, objectives=tuple(config["objectives"])), Layout(shop)
    if not state.progress.history or state.progress.best[0] >= IMPOSSIBLE:
        raise InputError(f"{folder}: the run has not saved a schedule yet")
    packed = pack(layout, settings.model, settings.objectives)
    return result_of(layout, packed, settings, state, 0.0, "checkpoint")
