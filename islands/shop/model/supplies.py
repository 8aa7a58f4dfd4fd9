"""Steps that no plan can give what they ask for: people, tools or stock."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from islands.shop.errors import suggest
from islands.shop.model.conflicts import Conflict, can_be_avoided, place_of, steps_to_do
from islands.shop.model.crews import filled
from islands.shop.model.job import Job
from islands.shop.model.operation import Operation, machines_of
from islands.shop.model.operator import Posts, operators_of, skills_of
from islands.shop.model.routing import ancestors
from islands.shop.model.shop import Shop
from islands.shop.model.stock import SHORT, lead_times
from islands.shop.time.availability import Availabilities
from islands.shop.time.fitting import Able, has_demands

_MOST_NAMED = 5


def unmet_demands(shop: Shop) -> Iterator[Conflict]:
    """Of a shop as it is to be planned."""
    able, counts = Able(shop, Availabilities(shop)), {tool.name: tool.count for tool in shop.tools}
    skills = skills_of(shop.operators)
    for job, number, step in steps_to_do(shop):
        causes = [
            f"needs {amount} of the tool {name}, but the shop has {counts[name]}"
            for name, amount in (Counter(step.tools).items() if step.tools[1:] else ())
            if amount > counts[name]
        ]
        if (step.crew > 1 or step.certificates) and skills.keys().isdisjoint(machines_of(step)):
            causes.append(
                f"has a crew or certificates, but nobody is listed for {_on(step)}; give the "
                "operators that machine"
            )
        elif has_demands(step) and not can_be_avoided(step) and not able.on_any(step):
            causes.append(_why_nobody(shop, step))
        for cause in causes[:1]:
            yield Conflict(((job.name, number),), f"{place_of(job, number)}: {cause}")


def _on(step: Operation) -> str:
    return " or ".join(machines_of(step))


def _why_nobody(shop: Shop, step: Operation) -> str:
    posts, skills = Posts(shop.operators), skills_of(shop.operators)
    groups = [
        [posts.member(name) for name in operators_of(step, machine, skills) if name]
        for machine in machines_of(step)
    ]
    held = {name for group in groups for member in group for name in member.certificates}
    for name in (name for name in step.certificates if name not in held):
        return f"nobody who can run {_on(step)} holds the certificate {name}{suggest(name, held)}"
    if step.crew > max(1, most := max(len({member.post for member in g}) for g in groups)):
        return f"needs a crew of {step.crew}, but at most {most} can run {_on(step)} at one time"
    if all(groups) and not any(filled(step, [], group) for group in groups):
        return f"no crew of {step.crew} holds all of {', '.join(step.certificates)}"
    if step.unbroken:
        return (
            f"is unbroken, but fits between no two pauses of {_on(step)} and its people; give them "
            "longer shifts, or let it pause"
        )
    return "those who could make up its crew are never there together; change their shifts"


def shortages(shop: Shop) -> Iterator[Conflict]:
    """Of items that cannot be bought, even on the routes that use least of them."""
    buyable, supply = lead_times(shop.stock), defaultdict[str, float](float)
    for each in shop.stock:
        supply[each.item] += each.quantity
    # By item: the steps that need it, and by job what each of its steps adds.
    takers: dict[str, list[tuple[Job, int]]] = defaultdict(list)
    yields: dict[str, dict[str, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    net: dict[str, dict[tuple[str, str], dict[str, float]]] = defaultdict(dict)
    entries = {(entry.job, entry.operation): entry for entry in shop.state.begun}
    for job in shop.jobs:
        for number, step in enumerate(job.operations, 1):
            entry = entries.get((job.name, number))
            if (
                not (step.needs or step.yields)
                or step.odds == 0
                or (entry and entry.end is not None)
            ):
                continue
            needs, choice = {} if entry else step.needs, step.choice * (step.odds is None)
            for item in {*needs, *step.yields}.difference(buyable):
                routes = net[item].setdefault(
                    (job.name, choice), dict.fromkeys(job._choices.get(choice, [""]), 0.0)
                )
                routes[step.route * bool(choice)] += step.yields.get(item, 0) - needs.get(item, 0)
                yields[item][job.name][number - 1] = step.yields.get(item, 0.0)
                takers[item] += [(job, number)] * (item in needs)
    for item, steps in takers.items():
        most = supply[item] + sum(sum(own.values()) for own in yields[item].values())
        missing = -supply[item] - sum(max(routes.values()) for routes in net[item].values())
        starved = [pair for pair in steps if _waits_for_itself(*pair, item, most, yields[item])]
        if missing > SHORT:
            yield _short(item, steps, f"{missing:g} too few")
        elif starved:
            yield _short(item, starved, "too few until after it is needed")


def _waits_for_itself(
    job: Job, number: int, item: str, most: float, yields: dict[str, dict[int, float]]
) -> bool:
    """Whether it would need what it, or the work after it, has yet to yield."""
    step = job.operations[number - 1]
    later = (
        amount
        for position, amount in yields[job.name].items()
        if amount and number - 1 in {position, *ancestors(job._predecessors, [position])}
    )
    return not can_be_avoided(step) and step.needs[item] > most - sum(later) + SHORT


def _short(item: str, steps: list[tuple[Job, int]], how: str) -> Conflict:
    named = "; ".join(place_of(*pair) for pair in steps[:_MOST_NAMED])
    more = f"; and {len(steps) - _MOST_NAMED:,} more" * (len(steps) > _MOST_NAMED)
    return Conflict(
        tuple((job.name, number) for job, number in steps),
        f"item {item}: there are {how} for {named}{more}. Add a delivery to the stock, or give "
        "the item a lead time",
    )
