"""What a shop has, and so which rules apply to it."""

from collections.abc import Callable
from itertools import chain

from islands.shop.model.job import Job
from islands.shop.model.machine import (
    RATES,
)
from islands.shop.model.operation import Operation
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.state.arrivals import arrival_rate


def setup_family(shop: Shop) -> Callable[[Job, Operation], str]:
    """An operation's is its recipe, if any setup names that, and else its job's."""
    named = {name for setup in shop.setups for name in (setup.before, setup.after)}
    return lambda job, step: step.recipe if step.recipe in named else job.family


def has_rates(shop: Shop) -> bool:
    return any(getattr(machine, rate) for machine in shop.machines for rate in RATES)


def has_costs(shop: Shop) -> bool:
    """Beside the machines' rates, wages and fixed costs count."""
    wages = (person.cost_rate for person in shop.operators)
    return has_rates(shop) or any(wages) or any(step.cost for step in shop.operations)


def has_odds(shop: Shop) -> bool:
    return any(job._findings for job in shop.jobs)


def has_due_times(shop: Shop) -> bool:
    return any(job.due is not None for job in shop.jobs)


def has_chances(shop: Shop) -> bool:
    return any(job._findings or job._by_piece for job in shop.jobs) or any(
        machine.mtbf for machine in shop.machines
    )


def is_uncertain(shop: Shop, model: Model) -> bool:
    """Whether its draws differ."""
    times = chain(
        (time for step in shop.operations for time in step.times.values()),
        (setup.time for setup in shop.setups),
    )
    varies = any(time.optimistic < time.pessimistic for time in times)
    has_open_odds = any(
        (step.odds or 0) % 1 or (step.piece_odds or 0) % 1 for step in shop.operations
    )
    fails = any(machine.mtbf for machine in shop.machines)
    return varies or has_open_odds or fails or arrival_rate(shop, model) > 0


def floor_of(shop: Shop, model: Model) -> str:
    is_dated = has_due_times(shop) or any(job.promised is not None for job in shop.jobs)
    is_a_plant = is_dated or shop.operators or has_chances(shop) or arrival_rate(shop, model)
    return model.floor or ("ready" if is_a_plant else "order")


def has_choices(shop: Shop) -> bool:
    return any(
        step.choice for job in shop.jobs if job._choices or job._findings for step in job.operations
    )
