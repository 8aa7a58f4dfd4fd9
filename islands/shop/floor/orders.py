"""An order on the floor, with its luck. The same luck is drawn whatever is then done with it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from random import Random
from statistics import NormalDist

from islands.shop.floor.plant import DIGITS, Plant, Way
from islands.shop.model.job import Job
from islands.shop.model.machine import Machine
from islands.shop.model.operation import Operation, key_for
from islands.shop.model.pieces import as_expected, counts_of, lot_of, pieces_of, with_stock_share
from islands.shop.model.routes import odds_now
from islands.shop.state.state import begun_positions
from islands.shop.time.fuzzy import Triangle, as_triangle

_NORMAL = NormalDist()


@dataclass(eq=False)
class Step:
    order: "Order" = field(repr=False)
    position: int
    operation: Operation
    planned: Operation  # The same, but with its mean times if it has piece odds.
    ways: list[Way]
    odds: float  # As far as the floor knows. It learns more when the step is ready.
    is_needed: bool
    quantile: float  # Of its time.
    seed: float  # For its setup and its breakdowns.
    pieces: int | None  # That need it, if it has piece odds.
    needs: Mapping[str, float]
    yields: Mapping[str, float]
    # The rest is what becomes of it.
    overlaps: list["Step"] = field(default_factory=list)  # Those whose first pieces it begins on.
    first_out: float | None = None  # When what comes after it may start on its own first pieces.
    ready: float | None = None
    waits_since: float | None = None  # The last end of work that it comes after.
    over: float | None = None  # When what comes after it may start.
    way: Way | None = None
    start: float = math.inf
    end: float = math.inf

    @property
    def name(self) -> str:
        return self.order.job._steps[self.position]

    def length(self, way: Way) -> float:
        if self.pieces is None:
            return drawn(way.time, self.quantile)
        key = key_for(self.operation, way.machine, way.operator)
        time = lot_of(self.operation, key).time_for(self.operation.times[key], self.pieces)
        return drawn(time, self.quantile)


@dataclass(eq=False)
class Order:
    job: Job
    number: int  # In the order of their coming.
    steps: list[Step] = field(default_factory=list)
    end: float = math.inf

    def late_by(self, now: float) -> float:
        """So far."""
        return 0.0 if self.job.due is None else max(0.0, min(now, self.end) - self.job.due)


def new_order(job: Job, number: int, plant: Plant, wear: float, luck: str) -> Order:
    rng, order, state = Random(f"{luck}\n{job.name}"), Order(job, number), plant.shop.state
    begun = begun_positions(e for e in (*state.begun, *state.paused) if e.job == job.name)
    odds, needed = odds_now(job, state.routes, begun[job.name]), set(range(len(job.operations)))
    for routes in job._findings.values():
        lot = rng.random()
        for positions in routes.values():
            own = 1.0 if (given := odds[positions[0]]) is None else given
            needed -= set() if 0 <= lot < own or own == 1 else set(positions)
            lot -= own
    shared = math.sqrt(wear) * rng.gauss()
    for p, step in enumerate(job.operations):
        quantile = _NORMAL.cdf(shared + math.sqrt(1 - wear) * rng.gauss())
        chance = 1.0 if (given := odds.get(p)) is None else given
        planned, real, pieces = step, step, None
        if step.piece_odds:
            found = replace(step, odds=1, choice="", route="") if p in begun[job.name] else step
            planned, counts = as_expected(found), counts_of(found)
            (pieces,) = Random(f"{luck}\n{job.name}\n{p}").choices([*counts], [*counts.values()])
            real = with_stock_share(step, pieces / (pieces_of(step) or 1))
        luck_of_step = p in needed and pieces != 0, quantile, rng.random(), pieces
        ways = plant.ways(planned)
        order.steps.append(
            Step(order, p, step, planned, ways, chance, *luck_of_step, real.needs, real.yields)
        )
    return order


def drawn(time: Triangle, quantile: float, lasted: float = 0.0) -> float:
    """Given that it has lasted so long."""
    least, likely, most = time
    if lasted >= most or least == most:
        return max(most, lasted)
    if lasted > least:
        early = (min(lasted, likely) - least) ** 2 / ((most - least) * (likely - least) or 1)
        below = (
            early
            if lasted <= likely
            else 1 - (most - lasted) ** 2 / (most - least) / (most - likely)
        )
        quantile = below + quantile * (1 - below)
    if quantile * (most - least) < likely - least:
        return round(least + math.sqrt(quantile * (most - least) * (likely - least)), DIGITS // 2)
    return round(most - math.sqrt((1 - quantile) * (most - least) * (most - likely)), DIGITS // 2)


def repairs(machine: Machine, work: float, rng: Random) -> float:
    """Running times are exponential, so how long the machine has run before does not matter."""
    total = 0.0
    while machine.mtbf and (work := work - rng.expovariate(1 / machine.mtbf)) > 0:
        total += drawn(as_triangle(machine.repair_time), rng.random())
    return total
