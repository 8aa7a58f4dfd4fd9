"""Why a schedule is recommended, and what the others gain and cost against it."""

from collections.abc import Sequence

from islands.report.text.quotes import QUOTE
from islands.report.text.words import figure, hours, time_in_words, title, unit_of
from islands.result.choice import NEARLY_LEAST, lateness_among, lateness_floor, nearly, normalised
from islands.result.data import ResultData, Solution, gap_to
from islands.shop.model.shop import Shop
from islands.shop.model.traits import has_odds

_LATENESS, _COUNTS = ("tardiness", "expected_tardiness"), ("changes", "late_jobs")
_PHRASES = {
    "makespan": ("is {} shorter", "is {} longer"),
    "cost": ("is {} cheaper", "is {} dearer"),
    "energy": ("uses {} less energy", "uses {} more energy"),
    "load_balance": ("has loads {} more even", "has loads {} less even"),
    "tardiness": ("is {} less late", "is {} later"),
    "expected_tardiness": ("is {} less late in the draws", "is {} later in the draws"),
    "late_jobs": ("has {} fewer late", "has {} more late"),
    "changes": ("moves {} fewer of the steps", "moves {} more of the steps"),
}
_FLOORS = {
    "order": "each machine and person keeps the planned order",
    "ready": "a free machine takes the most urgent work on its list that is ready",
}


def why_recommended(result: ResultData) -> str:
    chosen = result.recommended
    if result.run.search == QUOTE:
        return f"Schedule {chosen.id} has the earliest date that breaks fewest promises."
    if len(result.solutions) == 1:
        return f"Schedule {chosen.id} is the best found in every objective."
    if result._is_kept and not chosen.values["changes"]:
        return f"Schedule {chosen.id} is recommended: it is the earlier plan, which still holds."
    places = normalised(result.values)[result.solutions.index(chosen)]
    weakest, among = title(result.objectives[places.argmax()]), f"all {len(result.solutions)}"
    name = lateness_among(result.objectives)
    least, floor = (
        result.best(name).values[name] if name else 0,
        lateness_floor(result.shop, result.objectives),
    )
    if name and chosen.values[name] <= nearly(least, floor):
        is_by_share = nearly(least, floor) > least + floor or not floor
        margin = f"{NEARLY_LEAST - 1:.0%}" if is_by_share else hours(floor, result.shop)
        among = f"those within {margin} of the least {title(name)}"
        if set(result.objectives) == {name, "changes"}:
            return f"Schedule {chosen.id} is recommended because, of {among}, it changes least."
    return (
        f"Schedule {chosen.id} is recommended because, of {among}, "
        f"it is nearest to having the best value of every objective. Its weakest is {weakest}, "
        f"{places.max():.0%} of the way from the best to the worst."
    )


def phrases_of(objective: str) -> tuple[str, str, str]:
    """For less of it, for more, and how the difference is given: as a time, a count or a share."""
    own = (f"has {{}} {word} {title(objective)}" for word in ("less", "more"))
    kind = "time" if objective in _LATENESS else "count" if objective in _COUNTS else "share"
    less, more = _PHRASES.get(objective) or own
    return less, more, kind


def trade_off(solution: Solution, against: Solution, shop: Shop) -> str:
    """Such as "is 12% shorter, but is 3% dearer". A share of next to nothing says nothing."""
    sides: list[list[str]] = [[], []]
    for name, theirs in against.values.items():
        if change := solution.values[name] - theirs:
            *phrases, kind = phrases_of(name)
            size = f"{figure(abs(change))} {unit_of(name, shop.units)}".strip()
            if kind == "time":
                size = hours(abs(change), shop)
            elif abs(change) <= 10 * abs(theirs) and kind == "share":
                size = f"{abs(change / theirs):.1%}"
            sides[change > 0].append(phrases[change > 0].replace("{}", size, 1))
    return ", but ".join(", ".join(s[:-1]) + " and " * (len(s) > 1) + s[-1] for s in sides if s)


def risk_of(solution: Solution, shop: Shop) -> str:
    optimistic, p50, p90, pessimistic = (time_in_words(time, shop) for time in solution.risk)
    if optimistic == pessimistic:
        return (
            f"No uncertain time affects its {'end on' if shop.calendar else 'makespan of'} {p50}."
        )
    stuck = (
        f" In {solution.unfinished:.1%} of the draws it never ends, because a machine or an "
        "operator stops for good."
    )
    return (
        f"In simulation it ends by {p50} half the time and by {p90} nine times in ten; "
        f"{optimistic} if all goes well, {pessimistic} if nothing does."
    ) + stuck * (solution.unfinished > 0)


def floor_in_words(result: ResultData) -> str:
    floor, rate = result._floor, result.arrivals
    coming = f"allow for {new_orders(rate)} a working day" if rate else f"hold {proviso_of(result)}"
    draws = f"In the draws, {_FLOORS[floor]} (model.floor={floor})."
    return f"{draws}\nPromises {coming} (model.arrivals)."


def new_orders(rate: float) -> str:
    return f"{rate:.3g} new order{'s' * (rate != 1)}"


def proviso_of(result: ResultData) -> str:
    """What goes with each promise."""
    return "" if result.arrivals else "if no more orders come"


def hints(shop: Shop, objectives: Sequence[str]) -> list[str]:
    """Settings that this shop would gain from."""
    times = (time for operation in shop.operations for time in operation.times.values())
    if all(a == c for a, _, c in times) and not (
        has_odds(shop) or any(m.mtbf for m in shop.machines)
    ):
        return [
            "All times are certain, so the plan shows no risk. If they vary, give three for each "
            "operation, or have them measured from your clockings with `islands learn`."
        ]
    if "expected_tardiness" not in objectives and any(job.due is not None for job in shop.jobs):
        return [
            "Times are uncertain and orders are due. For the least lateness in practice, put "
            "expected_tardiness among the objectives."
        ]
    return []


def room_left(result: ResultData, solution: Solution) -> str:
    """What more search could do for its makespan. Empty unless that is asked for, and known."""
    if (bound := result.run.makespan_bound) is None or "makespan" not in result.objectives:
        return ""
    limit, own = (
        f"{figure(bound)} {result.shop.units.time}".strip(),
        gap_to(bound, solution.values["makespan"]),
    )
    if own == 0:
        whose = f"The makespan of schedule {solution.id}"
        return f"{whose} is proved optimal: it meets the lower bound of {limit}."
    best, remark = result.best("makespan"), ": more search can save at most that"
    if (least := gap_to(bound, best.values["makespan"])) < own:
        remark = f"; the shortest, schedule {best.id}, has {least:.2%}"
    gap = f"Schedule {solution.id} has a gap of {own:.2%}{remark}."
    return f"The lower bound on the makespan is {limit}. {gap}"
