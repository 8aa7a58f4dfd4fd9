"""Playing a plant, from Python."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from islands.api.solve import check_kinds
from islands.formats.read import Reader
from islands.formats.runs import folder as names
from islands.formats.runs.folder import Folder
from islands.result.simulation import SimulationData
from islands.search.settings import Scale, Stop
from islands.shop.errors import check_whole
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop

_GENERATIONS = 20  # Of each morning's search, unless a limit is given.
_MOST_DAYS, _MOST_RUNS = 1000, 10_000


@dataclass(frozen=True, repr=False)
class Simulation(SimulationData):
    """How a plant fared with a new plan every morning, and under each dispatching rule.

    Attributes
    ----------
    days, arrivals
        The working days of each run, and the new orders a day.
    """

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write ``simulation.csv`` and ``simulation.html``. No other file is touched."""
        from islands.report.text.simulation import write_simulation

        _check_free(folder, overwrite)
        with Folder(Path(folder), overwrite).writing() as place:
            write_simulation(self, place)

    def __repr__(self) -> str:
        return f"Simulation({len(self.tardiness(self.best_rule))} runs of {self.days} days)"


def simulate(
    shop: Shop,
    stop: Stop | None = None,
    *,
    days: int = 20,
    runs: int = 30,
    objectives: Iterable[str] | None = None,
    model: Model | None = None,
    scale: Scale | None = None,
    seed: int = 1,
    runtime: str = "threads",
    progress: str | os.PathLike[str] | Any = None,
    now: float | str | datetime | None = None,
    findings: str | os.PathLike[str] | Any = None,
    display: bool = False,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    _address: str = "auto",
) -> Simulation:
    """Play the plant for some working days, some times. Orders come, and luck is drawn.

    Each run is played with a new plan every morning, and under each dispatching rule, with the same
    orders, times, findings and breakdowns.

    Parameters
    ----------
    shop
        The plant as it stands on the first morning.
    stop, scale
        Of each morning's search. By default 20 generations on one island.
    days, runs
        How long each run is, and how many there are.
    objectives
        By default ``expected_tardiness`` alone. The recommended schedule is followed.
    model
        Its `arrivals` say how many orders come. By default they are measured.
    seed
        The same seed and generations give the same figures, on any runtime.
    runtime
        With ``"ray"`` or ``"cluster"``, runs go side by side.
    progress, now, findings, display
        As for `solve`.
    out, overwrite
        As for `Simulation.save`. By default nothing is written.

    Examples
    --------
    >>> from islands import Job, Model, Shop, Stop
    >>> shop = Shop([Job("Pump", [{"Lathe": 0.5}], due=1)])
    >>> simulate(shop, Stop(1), days=3, runs=2, model=Model(arrivals=1))
    Simulation(2 runs of 3 days)
    """
    from islands.report.text.console import new_console
    from islands.runs.replan import News, as_it_stands
    from islands.runs.simulation import morning_config, played_runs
    from islands.runtime.runtimes import Runtime
    from islands.shop.state.arrivals import arrival_rate

    stop = Stop(_GENERATIONS) if stop in (None, Stop()) else stop
    model, scale = model or Model(), scale or Scale(1)
    check_kinds((shop, Shop), (stop, Stop), (model, Model), (scale, Scale))
    check_whole("days", days, 1, _MOST_DAYS)
    check_whole("runs", runs, 1, _MOST_RUNS)
    host, known, reader = (
        Runtime(runtime, _address),
        shop.warnings,
        Reader.for_progress(shop._reading),
    )
    if out is not None:
        _check_free(out, overwrite)
    shop = as_it_stands(shop, reader, News(progress, now, findings), None, None)
    reader.announce([doubt for doubt in shop.warnings if doubt not in known])
    assert stop
    config = morning_config(stop, model, scale, seed, objectives)
    played = played_runs(shop, config, days, runs, host, new_console(display))
    simulation = Simulation(shop, days, arrival_rate(shop, model), played)
    if out is not None:
        simulation.save(out, overwrite=overwrite)
    return simulation


def _check_free(folder: str | os.PathLike[str], overwrite: bool) -> None:
    for name in () if overwrite else (names.SIMULATION, names.SIMULATION_PAGE):
        names.refuse_existing(Path(folder) / name, overwrite)
