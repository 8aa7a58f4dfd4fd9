"""Seeded shops in which each rule is drawn by lot, and the mornings that follow their plans.

Unlike those of Hypothesis, they reach the sizes at which other engines take over.
"""

from dataclasses import replace
from datetime import date, datetime, time
from itertools import permutations

from islands import (
    Calendar,
    Downtime,
    Job,
    Machine,
    Operation,
    Operator,
    Setup,
    Shift,
    Shop,
    Stock,
    Tool,
    Units,
)
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from islands.shop.model.operation import is_optional, machines_of
from islands.shop.model.operator import skills_of
from islands.shop.time.availability import Availabilities
from islands.shop.time.calendar import DAYS
from islands.shop.time.fitting import Able, has_demands

GRAPH_RULES = (
    *("choice", "fuzzy", "instants", "decimals", "branches", "job order", "releases", "due"),
    *("setups", "downtime", "shifts", "unlimited", "capacity", "people", "posts", "tools"),
    *("routes", "waits", "parts"),
)
DEMANDS = "crews", "certificates", "unbroken", "tool amounts", "stock", "rotables", "transfers"
RULES = (
    *(*GRAPH_RULES, "attended", "batches", "max waits", "pins", "odds", "breakdowns"),
    *(*DEMANDS, "piece odds"),
)
# What each is of no effect without.
_NEEDS = {"crews": "people", "certificates": "people", "tool amounts": "tools"}


class Plant:
    def __init__(self, rng, rules, machines):
        self.rng, self.rules = rng, {*rules, *(_NEEDS.get(rule, rule) for rule in rules)}
        self.machines = [self._machine(f"M{k + 1}", k) for k in range(machines)]
        self.names = [machine.name for machine in self.machines]
        self.tools = [Tool(f"T{n}", rng.randint(1, 3)) for n in range(2 * self.has("tools"))]

    def has(self, rule, odds=1.0):
        return rule in self.rules and self.rng.random() < odds

    def length(self, most=9):
        whole = self.rng.randint(1, most)
        return round(whole * 0.7, 1) if self.has("decimals", 0.5) else whole

    def triangle(self):
        if self.has("instants", 0.15):
            return 0
        likely = self.length()
        most = round(likely + self.length(), 1)
        return (likely / 2, likely, most) if self.has("fuzzy", 0.8) else likely

    def shop(self, jobs, steps):
        rng, names = self.rng, self.names
        orders = [self.job(f"J{j + 1}", steps, jobs) for j in range(jobs)]
        for j in (j for j in range(1, jobs) if self.has("job order", 0.15)):
            orders[j] = changed(orders[j], after=[orders[rng.randrange(j)].name])
        people = [
            Operator(
                f"W{n}",
                rng.sample(names, rng.randint(1, len(names))),
                rng.randint(0, 3),
                post=f"P{n // 2}" * self.has("posts", 0.8),
                certificates=[name for name in "XYZ" if self.has("certificates", 0.5)],
            )
            for n in range(
                rng.randint(1, 1 + len(names)) * self.has("people") + 4 * self.has("crews")
            )
        ]
        families = sorted({job.family for job in orders})
        starts = [rng.randint(0, 30) for _ in range(3 * self.has("downtime"))]
        shop = Shop(
            orders,
            self.machines,
            units=Units("h"),
            setups=[
                Setup(*pair, self.triangle())
                for pair in permutations(families, 2)
                if self.has("setups", 0.8)
            ],
            downtime=[
                Downtime(rng.choice(names), at, round(at + self.length(), 1)) for at in starts
            ]
            + [
                Downtime("", at + 2, at + 7, tool=tool.name)
                for at, tool in zip(starts[:1], self.tools, strict=False)
            ],
            calendar=self._calendar(people) if self.has("shifts") else None,
            operators=people,
            tools=self.tools,
            stock=self._stock(),
        )
        return doable(shop)

    def _stock(self):
        """Seals can be bought, and rods only come back. Bolts get a delivery that just suffices."""
        rng, stock = self.rng, []
        if self.has("stock"):
            stock += [Stock("Seal", rng.randint(0, 4), lead_time=self.length(40))]
            stock += [Stock("Seal", 2, self.length(20)), Stock("Bolt", rng.randint(0, 2))]
        return [*stock, Stock("Rod", rng.randint(1, 2))] if self.has("rotables") else stock

    def with_new_job(self, shop, steps):
        """The shop has spelled out its capacities, and the job takes the first of each."""
        known, job = {machine.name for machine in shop.machines}, self.job("New", steps, 1)

        def on_units(values):
            return {name if name in known else f"{name} #1": v for name, v in values.items()}

        operations = [
            replace(
                o, times=on_units(o.times), cost=on_units(o.cost), attended=on_units(o.attended)
            )
            for o in job.operations
        ]
        return doable(remade(shop, jobs=[*shop.jobs, changed(job, operations=operations)]))

    def job(self, name, steps, rivals):
        rng, count = self.rng, self.rng.randint((steps + 1) // 2, steps)
        operations = [self._operation(position) for position in range(count)]
        if count > 1 and self.has("routes", 0.6):
            first, odds = rng.randrange(count - 1), 0.4 if self.has("odds", 0.5) else None
            for position, route in zip(range(first, count), "abb", strict=False):
                step = operations[position]
                operations[position] = replace(step, choice="Fix", route=route, odds=odds)
        if self.has("rotables", 0.6):
            self._borrow_a_rod(operations)
        release = rng.randint(0, 3 * rivals) * self.has("releases")
        slack = rng.randint(0, 6 * count + 5 * count * rivals // len(self.names))
        return Job(
            name,
            operations,
            release=release,
            due=release + slack if self.has("due") else None,
            weight=rng.choice((0, 1, 1, 1, 2, 4)),
            family=rng.choice("abc"),
        )

    def _borrow_a_rod(self, operations):
        """One step takes it, and the same or a later one gives it back."""
        sure = [p for p, step in enumerate(operations) if not is_optional(step)]
        for position, field in zip(
            sorted(self.rng.choices(sure, k=2)) if sure else (), ("needs", "yields"), strict=False
        ):
            step = operations[position]
            operations[position] = replace(step, **{field: {**getattr(step, field), "Rod": 1}})

    def _machine(self, name, number):
        rng, rates = self.rng, [self.rng.randint(1, 9) for _ in range(3)]
        if number and self.has("unlimited", 0.25):
            return Machine(name, *rates, capacity="unlimited")
        fails = self.has("breakdowns", 0.5)
        return Machine(
            name,
            *rates,
            capacity=1 + self.has("capacity", 0.4),
            batch_size=rng.randint(2, 5) * self.has("batches", 0.6),
            mtbf=rng.randint(5, 80) * fails,
            repair_time=self.length() * fails,
        )

    def _operation(self, position):
        rng, most = self.rng, min(3, len(self.names)) if self.has("choice") else 1
        times = {name: self.triangle() for name in rng.sample(self.names, rng.randint(1, most))}
        earlier = rng.sample(range(1, position + 1), min(position, rng.randint(0, 2)))
        has_limit = position and self.has("max waits", 0.25)
        step = Operation(
            times,
            after=earlier if self.has("branches", 0.4) else None,
            cost=rng.choice((0, 0, 0, 7.5)),
            tools=[tool.name for tool in self.tools if rng.random() < 0.25],
            wait_after=self.length(3) * self.has("waits", 0.25),
            attended=rng.randint(0, 3) if self.has("attended", 0.4) else None,
            earliest_start=self.length(40) * self.has("parts", 0.15),
            max_wait=rng.randint(3, 8) if has_limit else None,
            size=rng.choice((0.5, 1, 1, 2)),
            recipe=rng.choice("RRS") * self.has("batches"),
            odds=rng.choice((0.1, 0.5, 1)) if self.has("odds", 0.2) else None,
        )
        return self._with_demands(step)

    def _with_demands(self, step):
        rng, has, fields = self.rng, self.has, {}
        if has("crews", 0.4):
            fields["crew"] = rng.randint(2, 3)
        if has("certificates", 0.4):
            fields["certificates"] = rng.sample("XYZ", rng.randint(1, fields.get("crew", 1)))
        if has("tool amounts", 0.6):
            fields["tools"] = {
                t.name: rng.randint(1, t.count) for t in self.tools if t.name in step.tools
            }
        if has("stock", 0.4):
            field = rng.choice(("needs", "needs", "needs", "yields"))
            fields[field] = {
                item: rng.randint(1, 2) for item in rng.sample(("Seal", "Bolt"), rng.randint(1, 2))
            }
        if has("transfers") or has("piece odds"):
            least = min(time.optimistic for time in step.times.values())
            fields |= {"pieces": rng.choice((2, 4, 5)), "setup": rng.choice((0, least / 2))}
            fields["transfer"] = rng.randint(1, 3) if has("transfers", 0.6) else None
            fields["piece_odds"] = rng.choice((0.1, 0.5)) if has("piece odds", 0.3) else None
        return replace(step, unbroken=has("unbroken", 0.4), **fields)

    def _calendar(self, people):
        rng, days = self.rng, DAYS[: self.rng.randint(4, 7)]
        shifts = [Shift(day, time(6), time(22)) for day in days]
        shifts += [Shift(day, time(8), time(18), machine=self.names[-1]) for day in days[:4]]
        for person in (person for person in people if rng.random() < 0.7):
            start = rng.choice((6, 10, 14))
            shifts += [Shift(d, time(start), time(start + 8), operator=person.name) for d in days]
        zone = rng.choice(("", "", "America/Chicago"))
        return Calendar(datetime(2026, 3, 2, 6), shifts, [date(2026, 3, 4)], time_zone=zone)


def doable(shop):
    """Steps lose the demands that nobody can meet, and bolts come as they are needed."""
    able, staffed = Able(shop, Availabilities(shop)), skills_of(shop.operators)

    def met(step):
        is_staffed = not staffed.keys().isdisjoint(machines_of(step))
        step = step if is_staffed else replace(step, crew=1, certificates=())
        is_met = not has_demands(step) or able.on_any(replace(step, odds=None))
        return step if is_met else replace(step, crew=1, certificates=(), unbroken=False)

    bolts = sum(step.needs.get("Bolt", 0) for step in shop.operations)
    stock = [each for each in shop.stock if each.item != "Bolt" or not each.available]
    jobs = [changed(job, operations=map(met, job.operations)) for job in shop.jobs]
    return remade(shop, jobs=jobs, stock=stock + [Stock("Bolt", bolts, 25)] * bool(bolts))


def with_pins(shop, tasks, rng):
    """Some steps are pinned where a plan has them."""
    pins = {(t.job, t.operation): t.planned_start for t in rng.sample(tasks, min(3, len(tasks)))}

    def pinned(job):
        steps = enumerate(job.operations, 1)
        return [replace(step, fixed_start=pins.get((job.name, n))) for n, step in steps]

    return remade(shop, jobs=[changed(job, operations=pinned(job)) for job in shop.jobs])


def clockings(tasks, now, rng):
    """Of a floor that has kept to the plan until now, but for work that overruns or is put down."""
    rows = [["job", "step", "machine", "operator", "start", "end", "remaining"]]
    for task in (task for task in tasks if task.planned_start < now):
        end, left = task.planned_end if task.planned_end <= now else "", ""
        if end == "" and rng.random() < 0.6:
            end, left = rng.choice(("", now)), rng.randint(1, 9)
        rows.append([task.job, task.step, task.machine, task.people, task.planned_start, end, left])
    return rows if rows[1:] else None
