"""A shop in a few lines, for `islands check`."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import astuple
from heapq import nlargest

from islands.report.text.advice import hints
from islands.report.text.words import counted, figure, moment, some_of
from islands.shop.model.job import is_chain
from islands.shop.model.machine import is_unlimited
from islands.shop.model.moments import as_given, on_clock
from islands.shop.model.operation import Operation, machines_of
from islands.shop.model.operator import options_of, skills_of
from islands.shop.model.precedence import topological_order
from islands.shop.model.shop import Shop, job_order
from islands.shop.model.stock import items_of
from islands.shop.time.dates import Dated


def size_of(shop: Shop) -> str:
    counts = (len(shop.jobs), "job"), (len(shop.machines), "machine")
    return ", ".join(counted(*pair) for pair in (*counts, (len(shop.operations), "operation")))


def overview(shop: Shop, objectives: Sequence[str]) -> list[str]:
    operations = shop.operations
    options = Counter(machine for operation in operations for machine in machines_of(operation))
    times = [time for operation in operations for time in operation.times.values()]
    uncertain = sum(time.optimistic < time.pessimistic for time in times)
    least, most = min(t.optimistic for t in times), max(t.pessimistic for t in times)
    lines = [
        f"options     {len(times):,}, or {len(times) / len(operations):.1f} machines per operation",
        f"times       {figure(least)} to {figure(most)}; {uncertain:,} options are uncertain",
        f"objectives  {', '.join(objectives)}",
    ]
    lines.append(f"bottleneck  {_bottleneck(shop)}")
    if units := [unit for unit in astuple(shop.units) if unit]:
        lines.append(f"units       {', '.join(units)}")
    if branching := sum(not is_chain(job) or bool(job.after) for job in shop.jobs):
        lines.append(f"assemblies  {counted(branching, 'job')} with branches, or after other jobs")
    if outside := [machine.name for machine in shop.machines if is_unlimited(machine)]:
        lines.append(f"unlimited   {', '.join(outside)}")
    if shop.operators:
        attended = len(skills_of(shop.operators))
        lines.append(f"operators   {len(shop.operators):,}, for {counted(attended, 'machine')}")
    if tools := [f"{tool.name} ({tool.count:,})" for tool in shop.tools]:
        lines.append(f"tools       {some_of(tools, 8)}")
    if items := items_of(shop.stock, operations):
        lines.append(f"stock       {some_of(items, 8)}")
    if waits := sum(operation.wait_after > 0 for operation in operations):
        lines.append(f"waits       after {counted(waits, 'operation')}")
    if posts := {person.post for person in shop.operators} - {""}:
        lines.append(f"posts       {some_of(sorted(posts), 8)}")
    if loads := [f"{m.name} ({m.batch_size:g})" for m in shop.machines if m.batch_size]:
        lines.append(f"batches     {some_of(loads, 8)}")
    rules = {
        "attended in part": sum(bool(step.attended) for step in operations),
        "with an earliest start": sum(step.earliest_start > 0 for step in operations),
        "pinned": sum(step.fixed_start is not None for step in operations),
        "with a max wait": sum(step.max_wait is not None for step in operations),
        "with a crew": sum(step.crew > 1 for step in operations),
        "with certificates": sum(bool(step.certificates) for step in operations),
        "unbroken": sum(step.unbroken for step in operations),
        "with a transfer": sum(bool(step.transfer) for step in operations),
        "with piece odds": sum(bool(step.piece_odds) for step in operations),
    }
    if any(rules.values()):
        lines.append(f"steps       {', '.join(f'{n:,} {what}' for what, n in rules.items() if n)}")
    if choices := [routes for job in shop.jobs for routes in job._choices.values()]:
        lines.append(
            f"routes      {sum(map(len, choices)):,}, in {counted(len(choices), 'choice')}"
        )
    if shop.calendar:
        start, zone = shop.calendar.start, shop.calendar.time_zone
        lines.append(f"starts      {moment(start)}{zone and ', '}{zone}")
    if dues := [job.due for job in shop.jobs if job.due is not None]:
        dues.sort(key=lambda due: on_clock(shop, due, is_end=True))
        first, last = (moment(as_given(shop, due)) for due in (dues[0], dues[-1]))
        span = f"on {first}" if first == last else f"from {first} to {last}"
        overdue = sum(isinstance(due, Dated) and due <= shop.state.now for due in dues)
        remark = f"; {overdue:,} already overdue" * bool(overdue)
        lines.append(f"due         {counted(len(dues), 'job')}, {span}{remark}")
    if unused := [machine.name for machine in shop.machines if machine.name not in options]:
        lines.append(f"unused      {', '.join(unused)}")
    return lines + [f"hint        {hint}" for hint in hints(shop, ())]


def _bottleneck(shop: Shop) -> str:
    """What bounds the makespan most: a job, or some machines or people with work of their own."""

    def fastest(operation: Operation) -> float:
        least = min(a + 2 * b + c for a, b, c in operation.times.values()) / 4
        return 0.0 if operation.choice or operation.piece_odds else least

    work: dict[frozenset[str], float] = defaultdict(float)
    attended, skills = work.copy(), skills_of(shop.operators)
    takes_loads = {machine.name for machine in shop.machines if machine.batch_size}
    for operation in shop.operations:
        if not takes_loads.isdisjoint(machines_of(operation)):
            continue
        work[frozenset(machines_of(operation))] += fastest(operation)
        if skills and not operation.attended:
            attended[frozenset(name for _, name in options_of(operation, skills))] += (
                operation.crew * fastest(operation)
            )
    spans: dict[str, float] = {}
    for job in (shop.jobs[j] for j in job_order(shop.jobs)):
        ends: dict[int, float] = {}
        first = max((spans[name] for name in job.after), default=0.0)
        for index in topological_order(job._predecessors, job._steps):
            ready = max((ends[other] for other in job._predecessors[index]), default=first)
            ends[index] = ready + fastest(job.operations[index]) * (index not in job._transfers)
        spans[job.name] = max(ends.values())
    longest = max(spans, key=spans.__getitem__)
    bounds = {f"job {longest} takes": spans[longest]}
    names = [machine.name for machine in shop.machines if not is_unlimited(machine)]
    bounds |= _loads("machines", names, work)
    bounds |= _loads("operators", [person.name for person in shop.operators], attended)
    cause = max(bounds, key=bounds.__getitem__)
    return f"{cause} at least {figure(bounds[cause])} {shop.units.time}".strip()


def _loads(kind: str, names: list[str], work: dict[frozenset[str], float]) -> dict[str, float]:
    teams = nlargest(30, filter(frozenset(names).issuperset, work), key=lambda t: work[t] / len(t))
    loads = {}
    for team in filter(None, (*teams, frozenset(names))):
        who = (
            f"all {kind}"
            if len(team) == len(names) > 1
            else ", ".join(n for n in names if n in team)
        )
        each = " each, on average," if len(team) > 1 else ""
        loads[f"{who} must{each} work"] = sum(w for t, w in work.items() if t <= team) / len(team)
    return loads
