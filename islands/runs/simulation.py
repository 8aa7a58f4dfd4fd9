"""Playing a plant for weeks: with a new plan every morning, and under each dispatching rule."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from itertools import count
from random import Random
from typing import Any, NamedTuple

from rich.console import Console

from islands.kernels.packing.alike import identical_machines
from islands.kernels.packing.layout import Layout
from islands.report.text.console import new_console
from islands.report.text.words import counted
from islands.result.data import ResultData, Solution
from islands.result.simulation import PLANS, Fate, Played
from islands.runs.baseline import with_baseline
from islands.runs.config import Config
from islands.runs.earlier import earlier_in
from islands.runs.launch import Caller, begin_run
from islands.runs.result import Result
from islands.runtime.runtimes import Runtime
from islands.search.settings import HybridSearch, Scale, Settings, Stop
from islands.shop.errors import InputError
from islands.shop.floor.floor import Floor, Policy
from islands.shop.floor.lists import Listed, Lists
from islands.shop.floor.orders import Order
from islands.shop.floor.plant import Plant
from islands.shop.floor.rules import RULES, Foreman
from islands.shop.model.copies import in_state, with_book
from islands.shop.model.job import Job, changed
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.state.arrivals import arrival_rate, days_of, known_orders, when_ordered
from islands.shop.state.findings import with_findings
from islands.shop.state.state import Begun, ShopState

_MOST_ORDERS = 20_000


class Morning(NamedTuple):
    time: float
    new: list[Job]


@dataclass(frozen=True)
class Trial:
    """One run of a simulation. It can be sent to another machine, and called there."""

    shop: Shop
    config: Config  # Of each morning's search.
    days: int
    number: int

    def __call__(self) -> list[Played]:
        model = Model(**self.config["model"])
        luck = f"{self.config['seed']} {self.number}"
        *mornings, last = mornings_of(self.shop, arrival_rate(self.shop, model), self.days, luck)
        plant, played = Plant(self.shop), []
        for name in (PLANS, *RULES):
            floor = Floor(plant, model.wear, luck)
            planner = Planner(self.shop, self.config)
            play(floor, mornings, last.time, planner if name == PLANS else always(Foreman(name)))
            fates = [_fate(order, planner.promises) for order in floor.orders.values()]
            played.append(Played(name, self.number, last.time, fates, floor.breaches))
        return played


def played_runs(
    shop: Shop, config: Config, days: int, runs: int, runtime: Runtime, console: Console
) -> tuple[Played, ...]:
    model = Model(**config["model"])
    if (coming := arrival_rate(shop, model) * days) > _MOST_ORDERS:
        raise InputError(
            f"expected at most {_MOST_ORDERS:,} new orders in a run, got {coming:,.0f}; give fewer "
            "days, or check model.arrivals"
        )
    console.print(f"Planning the first morning, and then playing {counted(runs, 'run')}")
    # Here, so that bad settings are refused at once, and the kernels are compiled once.
    Planner(shop, config | {"stop": asdict(Stop(1))})(Floor(Plant(shop), model.wear, ""))
    trials, played = [Trial(shop, config, days, run) for run in range(1, runs + 1)], list[Played]()
    if runtime.name == "threads":
        results: Iterable[list[Played]] = (trial() for trial in trials)
    else:
        from islands.runtime.tasks import side_by_side  # Late, as Ray is slow to load.

        results = side_by_side(runtime, trials)
    for number, own in enumerate(results, 1):
        played += own
        console.print(f"Run {number} of {runs} is done")
    return tuple(played)


def morning_config(
    stop: Stop, model: Model, scale: Scale, seed: int, objectives: Any = None
) -> Config:
    return {
        **dict.fromkeys(("shop", "constraints", "baseline", "out")),
        "objectives": objectives,
        "model": asdict(model),
        "stop": asdict(stop),
        "archive": {"size": Settings.archive_size, "lag": 0},
        "seed": seed,
        "scale": asdict(scale),
        "search": asdict(HybridSearch()),
        "runtime": {"name": "threads"},
    }


def _fate(order: Order, promises: dict[str, tuple[float, float]]) -> Fate:
    job = order.job
    return Fate(job.name, job.due, job.weight, order.end, *promises.get(job.name, (None, None)))


def mornings_of(shop: Shop, rate: float, days: int, luck: str) -> list[Morning]:
    """From now to the morning after the last day. Orders come as copies of the known ones."""
    calendar, rng, names = days_of(shop), Random(luck), {job.name for job in shop.jobs}
    first, known = calendar.next_day(shop.state.now), known_orders(shop) if rate else []
    unused = (name for number in count(1) if (name := f"new {number}") not in names)
    mornings, due_in = [Morning(shop.state.now, [])], rng.expovariate(rate) if rate else math.inf
    for day in range(first, first + days):
        mornings.append(Morning(time := float(calendar.morning(day)), []))
        while due_in < 1:
            job, release, due = rng.choice(known)
            dates = {
                "release": calendar.after(day, release),
                "due": due and calendar.after(day, due),
            }
            mornings[-1].new.append(changed(job, name=next(unused), ordered=time, **dates))
            due_in += rng.expovariate(rate)
        due_in -= 1
    return mornings


def play(
    floor: Floor, mornings: list[Morning], end: float, policy_for: Callable[[Floor], Policy]
) -> None:
    for morning, until in zip(mornings, [*(each.time for each in mornings[1:]), end], strict=True):
        for job in morning.new:
            floor.add(job)
        floor.run(policy_for(floor), until)


def always(policy: Policy) -> Callable[[Floor], Policy]:
    return lambda _: policy


class Planner:
    """Each morning it is told what has happened and what was found, and plans on from yesterday."""

    def __init__(self, shop: Shop, config: Config) -> None:
        model = config["model"] | {"arrivals": arrival_rate(shop, Model(**config["model"]))}
        self._shop, self._config = shop, config | {"model": model}
        self._earlier: Result | None = None
        self.promises: dict[
            str, tuple[float, float]
        ] = {}  # Each order's first, and when it was made.

    def __call__(self, floor: Floor) -> Lists:
        if not (shop := self._as_it_stands(floor)):
            return Lists({}, {})
        earlier = earlier_in(self._earlier) if self._earlier else None
        shop = with_baseline(shop, earlier, earlier.recommended) if earlier else shop
        is_due = any(job.due is not None for job in shop.jobs)
        wanted = self._config["objectives"] or [
            "expected_tardiness" if is_due else "weighted_flow_time"
        ]
        config = self._config | {"objectives": wanted}
        self._earlier = result = begin_run(
            shop, config, earlier, Caller(new_console(False), signals=())
        )
        for name, promise in result.recommended.promises.items():
            self.promises.setdefault(name, (promise, floor.now))
        return lists_of(result, result.recommended)

    def _as_it_stands(self, floor: Floor) -> Shop | None:
        """None if there is nothing to plan."""
        shop, now = self._shop, floor.now
        orders = {name: order for name, order in floor.orders.items() if order.end > now}
        if not orders:
            return None
        jobs = (
            changed(o.job, after=[n for n in o.job.after if n in orders]) if o.job.after else o.job
            for o in orders.values()
        )
        gone = {job.name: job for job in shop.jobs if job.name not in orders}
        as_ordered = gone | dict(shop._book.as_ordered)
        today = with_book(
            shop, replace(shop._book, came=when_ordered(shop), as_ordered=as_ordered, found={})
        )
        machines = (replace(m, set_up_for=floor.families[m.name]) for m in shop.machines)
        today._set(jobs=tuple(jobs), machines=tuple(machines) if shop.setups else shop.machines)
        today._set(stock=floor.store.stock_at(now))
        found = {
            (name, step.position + 1): step.is_needed
            for name, order in orders.items()
            for step in order.steps
            if step.odds % 1 == 0 and (step.operation.odds or 0) % 1
        }
        found |= {
            (name, step.position + 1): False
            for name, order in orders.items()
            for step in order.steps
            if step.pieces == 0 and step.ready is not None and not step.operation.choice
        }
        begun = tuple(entry for order in orders.values() for entry in _begun(order, now))
        paused = tuple(entry for entry in shop.state.paused if entry.job in orders)
        return in_state(with_findings(today, found), ShopState(now, begun, paused=paused))


def _begun(order: Order, now: float) -> Iterator[Begun]:
    """Work whose machine is still being set up counts as begun now."""
    for step in (step for step in order.steps if step.way):
        assert step.way
        times = min(step.start, now), step.end if step.end <= now else None
        entry = Begun(order.job.name, step.position + 1, step.way.machine, *times)
        crewmates = tuple(way.operator for way in step.way.crewmates)
        yield replace(entry, operator=step.way.operator, crewmates=crewmates)


def lists_of(result: ResultData, solution: Solution) -> Lists:
    shop, count = result.shop, len(solution.sequence)
    priorities = solution.priorities.tolist() or range(count)
    holds = solution.not_before.tolist() or [0.0] * count
    unbroken, people = solution.unbroken.tolist() or [False] * count, [*shop.operators, None]
    crewmates = solution.crewmates.tolist() or [[]] * count
    columns = solution.sequence, solution.operations, solution.assignment, solution.operators
    listed = {
        (shop.jobs[j].name, shop.jobs[j]._steps[p]): Listed(
            priorities[i],
            shop.machines[k].name,
            getattr(people[who], "name", ""),
            holds[i],
            unbroken[i],
            tuple(shop.operators[p].name for p in crewmates[i] if p >= 0),
        )
        for i, (j, p, k, who) in enumerate(zip(*(each.tolist() for each in columns), strict=True))
    }
    layout = Layout(shop)
    names = [
        [shop.machines[layout.in_shop[k]].name for k in own] for own in identical_machines(layout)
    ]
    return Lists(listed, {name: own[0] for own in names for name in own})
