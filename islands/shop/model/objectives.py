"""The registry of objectives. Each is a weighted sum of what every replay measures.

An entry here is all that a new one needs: values, bounds, prices and units follow from it.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from islands.shop.errors import InputError, check_choice
from islands.shop.model.functions import as_named, is_function
from islands.shop.model.machine import Machine
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.model.traits import has_costs, has_due_times, has_rates, is_uncertain


class Measures(NamedTuple):
    """Of a schedule as a whole; or, in an objective, how much each counts."""

    makespan: float = 0.0
    load_spread: float = 0.0  # The standard deviation of the machines' loads.
    peak_load: float = 0.0
    tardiness: float = 0.0
    changes: float = 0.0
    expenses: float = 0.0  # Wages and fixed costs.
    flow_time: float = 0.0  # From each job's release to its end, times its weight.
    late_jobs: float = 0.0


class Need(NamedTuple):
    is_met: Callable[[Shop], bool]
    remedy: str


class Formula(NamedTuple):
    unit: str  # The field of `Units` that it is in, or none.
    measures: Measures = Measures()
    # What each unit of a machine's load counts, and each of its idle time.
    load: Callable[[Machine], float] = lambda _: 0.0
    idle: Callable[[Machine], float] = lambda _: 0.0
    needs: Need | None = None
    is_default: Callable[[Shop], bool] = lambda _: False
    is_simulated: bool = (
        False  # Its value is the mean tardiness of draws. Moves go by the measures.
    )


def _has_no_costs(shop: Shop) -> bool:
    return not has_costs(shop)


_RATES = Need(has_rates, "machines with rates, and this shop has none; give them, or choose others")
_DUE = Need(has_due_times, "a job with a due date, and this shop has none")

OBJECTIVES = {
    "makespan": Formula("time", Measures(makespan=1), is_default=lambda _: True),
    "load_balance": Formula("time", Measures(load_spread=1), is_default=has_rates),
    "cost": Formula(
        "currency",
        Measures(expenses=1),
        load=lambda machine: machine.cost_rate,
        needs=_RATES._replace(is_met=has_costs),
        is_default=has_costs,
    ),
    "energy": Formula(
        "energy",
        load=lambda machine: machine.power,
        idle=lambda machine: machine.idle_power,
        needs=_RATES,
        is_default=has_rates,
    ),
    "total_workload": Formula("time", load=lambda _: 1, is_default=_has_no_costs),
    "max_workload": Formula("time", Measures(peak_load=1), is_default=_has_no_costs),
    "tardiness": Formula(
        "time",
        Measures(tardiness=1),
        needs=_DUE,
        is_default=has_due_times,
    ),
    "expected_tardiness": Formula("time", Measures(tardiness=1), needs=_DUE, is_simulated=True),
    "weighted_flow_time": Formula("time", Measures(flow_time=1)),
    "late_jobs": Formula("", Measures(late_jobs=1), needs=_DUE),
    "changes": Formula(
        "",
        Measures(changes=1),
        needs=Need(
            lambda shop: bool(shop.state.earlier),
            "an earlier run to count against; give warm_start",
        ),
    ),
}


_TAKEN = (*OBJECTIVES, "id", "p50", "p90", "recommended")  # By the columns of a front.


def formula_of(name: str) -> Formula:
    """That of a user's own objective is empty."""
    return OBJECTIVES.get(name, Formula(""))


def choose_objectives(shop: Shop, wanted: object, model: Model) -> tuple[str, ...]:
    """Validate the wanted objectives and name them, or give the shop's default ones."""
    if wanted is None:
        usual = tuple(name for name, objective in OBJECTIVES.items() if objective.is_default(shop))
        is_drawn = usual[-1] == "tardiness" and is_uncertain(shop, model)
        return (*usual[:-1], "expected_tardiness") if is_drawn else usual
    given = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    names = tuple(_name_of(each, shop) for each in given)
    if not names:
        raise InputError(f"objectives: expected at least one of {', '.join(OBJECTIVES)}")
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"objectives: expected each once, got {name} again")
    return names


def _name_of(wanted: Any, shop: Shop) -> str:
    if is_function(wanted):
        if (name := as_named(wanted).name) in _TAKEN:
            raise InputError(f"objectives: the name {name} is taken; give yours another")
        return name
    check_choice("objectives", wanted, OBJECTIVES)
    if (need := OBJECTIVES[wanted].needs) and not need.is_met(shop):
        raise InputError(f"objectives: {wanted} needs {need.remedy}")
    return str(wanted)
