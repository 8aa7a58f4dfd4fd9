"""What a shop has, and so which rules apply to it."""

from collections.abc import Callable

from islands.shop.model.job import Job
from islands.shop.model.machine import (
    RATES,
)
from islands.shop.model.operation import Operation
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop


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


def floor_of(shop: Shop, model: Model) -> str:
    return model.floor or (
        "ready" if has_odds(shop) or any(m.mtbf for m in shop.machines) else "order"
    )


def has_choices(shop: Shop) -> bool:
    return any(
        step.choice for job in shop.jobs if job._choices or job._findings for step in job.operations
    )
