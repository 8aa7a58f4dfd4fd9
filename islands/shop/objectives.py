"""The registry of objectives. Each is a weighted sum of what every replay measures.

An entry here is all that a new one needs: values, bounds, prices and units follow from it.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from islands.shop.errors import InputError, check_choice
from islands.shop.machine import Machine
from islands.shop.shop import Shop, has_costs, has_rates


class Measures(NamedTuple):
    """Of a schedule as a whole; or, in an objective, how much each counts."""

    makespan: float = 0.0
    load_spread: float = 0.0  # The standard deviation of the machines' loads.
    peak_load: float = 0.0
    tardiness: float = 0.0
    changes: float = 0.0
    expenses: float = 0.0  # Wages and fixed costs.


class Need(NamedTuple):
    is_met: Callable[[Shop], bool]
    remedy: str


class Objective(NamedTuple):
    unit: str  # The field of `Units` that it is in, or none.
    measures: Measures = Measures()
    # What each unit of a machine's load counts, and each of its idle time.
    load: Callable[[Machine], float] = lambda _: 0.0
    idle: Callable[[Machine], float] = lambda _: 0.0
    needs: Need | None = None
    is_default: Callable[[Shop], bool] = lambda _: False
    is_simulated: bool = False  # Its value is the mean tardiness of draws. The measures stand in.


def _has_due_times(shop: Shop) -> bool:
    return any(job.due is not None for job in shop.jobs)


def _has_no_costs(shop: Shop) -> bool:
    return not has_costs(shop)


_RATES = Need(has_rates, "machines with rates, and this shop has none; give them, or choose others")
_DUE = Need(_has_due_times, "a job with a due date, and this shop has none")

OBJECTIVES = {
    "makespan": Objective("time", Measures(makespan=1), is_default=lambda _: True),
    "load_balance": Objective("time", Measures(load_spread=1), is_default=has_rates),
    "cost": Objective(
        "currency",
        Measures(expenses=1),
        load=lambda machine: machine.cost_rate,
        needs=_RATES._replace(is_met=has_costs),
        is_default=has_costs,
    ),
    "energy": Objective(
        "energy",
        load=lambda machine: machine.power,
        idle=lambda machine: machine.idle_power,
        needs=_RATES,
        is_default=has_rates,
    ),
    "total_workload": Objective("time", load=lambda _: 1, is_default=_has_no_costs),
    "max_workload": Objective("time", Measures(peak_load=1), is_default=_has_no_costs),
    "tardiness": Objective(
        "time",
        Measures(tardiness=1),
        needs=_DUE,
        is_default=_has_due_times,
    ),
    "expected_tardiness": Objective("time", Measures(tardiness=1), needs=_DUE, is_simulated=True),
    "changes": Objective(
        "",
        Measures(changes=1),
        needs=Need(
            lambda shop: bool(shop.state.earlier),
            "an earlier run to count against; give warm_start",
        ),
    ),
}


def choose_objectives(shop: Shop, wanted: Iterable[str] | None) -> tuple[str, ...]:
    """Validate the wanted objectives, or give the shop's default ones."""
    if wanted is None:
        return tuple(name for name, objective in OBJECTIVES.items() if objective.is_default(shop))
    is_list = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    names = tuple(wanted) if is_list else (str(wanted),)
    if not names:
        raise InputError(f"objectives: expected at least one of {', '.join(OBJECTIVES)}")
    for name in names:
        check_choice("objectives", name, OBJECTIVES)
        if names.count(name) > 1:
            raise InputError(f"objectives: expected each once, got {name} again")
        if (need := OBJECTIVES[name].needs) and not need.is_met(shop):
            raise InputError(f"objectives: {name} needs {need.remedy}")
    return names
