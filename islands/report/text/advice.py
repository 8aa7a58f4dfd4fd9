"""Why a schedule is recommended, and what the others gain and cost against it."""

from collections.abc import Sequence

from islands.report.text.quotes import QUOTE
from islands.report.text.words import duration, figure, time_in_words, title, unit_of
from islands.result.choice import NEARLY_LEAST, lateness_among, lateness_floor, nearly, normalised
from islands.result.data import ResultData, Solution
from islands.shop.model.shop import Shop
from islands.shop.model.traits import has_odds

_LATENESS, _COUNTS = ("tardiness", "expected_tardiness"), ("changes", "late_jobs")
_FLOORS = {
    "order": "each machine and person keeps the planned order",
    "ready": "a free machine takes the earliest planned of the work that is ready",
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
        margin = f"{NEARLY_LEAST - 1:.0%}" if is_by_share else duration(floor, result.shop)
        among = f"those within {margin} of the least {title(name)}"
        if set(result.objectives) == {name, "changes"}:
            return f"Schedule {chosen.id} is recommended because, of {among}, it changes least."
    return (
        f"Schedule {chosen.id} is recommended because, of {among}, "
        f"it is nearest to having the best value of every objective. Its weakest is {weakest}, "
        f"{places.max():.0%} of the way from the best to the worst."
    )


def trade_off(solution: Solution, against: Solution, shop: Shop) -> str:
    """Such as "gains makespan 12%; costs energy 3%". A share of next to nothing says nothing."""
    sides: dict[str, list[str]] = {"gains": [], "costs": []}
    for name, theirs in against.values.items():
        if change := solution.values[name] - theirs:
            size = f"{figure(abs(change))} {unit_of(name, shop.units)}".strip()
            if name in _LATENESS:
                size = duration(abs(change), shop)
            elif abs(change) <= abs(theirs) and name not in _COUNTS:
                size = f"{abs(change / theirs):.1%}"
            sides["gains" if change < 0 else "costs"].append(f"{title(name)} {size}")
    return "; ".join(f"{side} {', '.join(items)}" for side, items in sides.items() if items)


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
    floor = result._floor
    return f"In the draws, {_FLOORS[floor]} (model.floor={floor})."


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


def room_left(result: ResultData) -> str:
    """What more search could do for the makespan. Empty if the run does not say."""
    bound, gap = result.run.makespan_bound, result.run.makespan_gap
    if bound is None or gap is None:
        return ""
    limit = f"{figure(bound)} {result.shop.units.time}".strip()
    if gap == 0:
        return f"The best makespan is proved optimal: it meets the lower bound of {limit}."
    is_sought = "makespan" in result.objectives
    remark = "more search can save at most that" if is_sought else "it was not an objective"
    return f"The lower bound on the makespan is {limit}, a gap of {gap:.2%}: {remark}."
