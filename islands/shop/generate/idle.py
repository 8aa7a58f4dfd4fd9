"""Shops with one more rule that never binds. A search should do as well on them as without it."""

from collections.abc import Callable
from dataclasses import replace

from islands.shop.model.copies import remade
from islands.shop.model.job import Job, changed
from islands.shop.model.machine import Machine
from islands.shop.model.operation import Operation
from islands.shop.model.operator import Operator
from islands.shop.model.shop import Shop
from islands.shop.model.stock import Stock
from islands.shop.model.tool import Tool

_LONG = 1e12
_SPARE = "Spare"  # A machine, and the job that has it to itself.


def with_idle_rule(shop: Shop, rule: str) -> Shop:
    return IDLE_RULES[rule](shop)


def _with_spare_job(shop: Shop, step: Operation, batch_size: float = 0, **more: object) -> Shop:
    machines = [*shop.machines, Machine(_SPARE, batch_size=batch_size)]
    return remade(shop, jobs=[*shop.jobs, Job(_SPARE, [step])], machines=machines, **more)


def _with_person(shop: Shop, attended: float | None) -> Shop:
    step = Operation({_SPARE: 2}, attended=attended)
    return _with_spare_job(shop, step, operators=[*shop.operators, Operator(_SPARE, _SPARE)])


def _with_max_waits(shop: Shop) -> Shop:
    def limited(job: Job) -> Job:
        first, *others = job.operations
        return changed(job, operations=[first, *(replace(step, max_wait=1e8) for step in others)])

    return remade(shop, jobs=list(map(limited, shop.jobs)))


def _with_machine(shop: Shop, **changes: float) -> Shop:
    first, *others = shop.machines
    return remade(shop, machines=[replace(first, **changes), *others])  # type: ignore[arg-type]


IDLE_RULES: dict[str, Callable[[Shop], Shop]] = {
    "a person": lambda shop: _with_person(shop, None),
    "an attended time": lambda shop: _with_person(shop, 1),
    "a tool": lambda shop: _with_spare_job(
        shop, Operation({_SPARE: 1}, tools=_SPARE), tools=[*shop.tools, Tool(_SPARE)]
    ),
    "a pin": lambda shop: _with_spare_job(shop, Operation({_SPARE: 1}, fixed_start=0)),
    "max waits": _with_max_waits,
    "a batch machine": lambda shop: _with_spare_job(shop, Operation({_SPARE: 1}), 2),
    "loads of one": lambda shop: _with_machine(shop, batch_size=1.5),
    "odds": lambda shop: _with_spare_job(shop, Operation({_SPARE: 1}, odds=0.5)),
    "a crew": lambda shop: _with_spare_job(
        shop,
        Operation({_SPARE: 1}, crew=2, unbroken=True),
        operators=[*shop.operators, *(Operator(_SPARE + name, _SPARE) for name in "AB")],
    ),
    "stock": lambda shop: _with_spare_job(
        shop, Operation({_SPARE: 1}, needs=_SPARE), stock=[Stock(_SPARE, 0, lead_time=1)]
    ),
    "a transfer": lambda shop: _with_spare_job(shop, Operation({_SPARE: 2}, pieces=2, transfer=1)),
    "piece odds": lambda shop: _with_spare_job(shop, Operation({_SPARE: 1}, piece_odds=0.5)),
    "an mtbf": lambda shop: _with_machine(shop, mtbf=_LONG, repair_time=1),
}
