"""What inspection has found. A step that is needed gets odds of 1, and one that is not gets 0."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace

from islands.shop.model.job import Job, changed
from islands.shop.model.operation import is_optional
from islands.shop.model.shop import Shop
from islands.shop.state.identity import same_operations
from islands.shop.state.state import OperationKey


def with_findings(shop: Shop, found: Mapping[OperationKey, bool]) -> Shop:
    """What is found of one step holds for its whole route."""
    by_job: dict[str, dict[int, bool]] = {}
    for (name, number), is_needed in found.items():
        by_job.setdefault(name, {})[number - 1] = is_needed
    if not by_job:
        return shop
    book, today = shop._book, copy(shop)
    as_ordered = {job.name: job for job in shop.jobs if job.name in by_job} | dict(book.as_ordered)
    today._set(
        jobs=tuple(as_found(j, by_job[j.name]) if j.name in by_job else j for j in shop.jobs),
        _book=replace(book, as_ordered=as_ordered, found={**book.found, **found}),
    )
    return today


def with_earlier_findings(shop: Shop, earlier: Shop) -> Shop:
    """Those of which today's say nothing."""
    if not earlier._book.found:
        return shop
    same, jobs = same_operations(earlier, shop), {job.name: job for job in shop.jobs}

    def subject(key: OperationKey) -> tuple[str, str | int]:
        return key[0], jobs[key[0]].operations[key[1] - 1].choice or key[1]

    settled = set(map(subject, shop._book.found))
    known = {same[key]: found for key, found in earlier._book.found.items() if key in same}
    return with_findings(
        shop, {k: found for k, found in known.items() if subject(k) not in settled}
    )


def as_found(job: Job, found: Mapping[int, bool]) -> Job:
    """By position, from 0."""
    steps = list(job.operations)
    for position, is_needed in found.items():
        if not (steps[position].choice or (is_needed and not is_optional(steps[position]))):
            steps[position] = replace(steps[position], odds=float(is_needed))
    for choice in {job.operations[position].choice for position in found} - {""}:
        routes = job._findings.get(choice) or job._choices[choice]
        said = {r: found[p] for r, own in routes.items() for p in own if p in found}
        given = {route: job.operations[own[0]].odds for route, own in routes.items()}
        odds = _odds_left(given, said)
        for route, position in ((r, p) for r, own in routes.items() for p in own):
            steps[position] = replace(steps[position], odds=odds[route])
            if odds[route] == 0 and None in odds.values():  # The plan chooses among the others.
                steps[position] = replace(steps[position], choice="", route="")
    return changed(job, operations=steps)


def _odds_left(
    given: Mapping[str, float | None], said: Mapping[str, bool]
) -> Mapping[str, float | None]:
    left = [route for route in given if route not in said]
    certain = [route for route, is_needed in said.items() if is_needed]
    if certain or (None in given.values() and len(left) < 2):
        return {route: float([route] == (certain or left)[-1:]) for route in given}
    rest = max(1e-9, 1 - sum(given[route] or 0.0 for route in said))
    return {
        route: 0.0 if route in said else odds and min(1.0, round(odds / rest, 6))
        for route, odds in given.items()
    }
