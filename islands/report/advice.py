"""Why a schedule is recommended, and what the others gain and cost against it."""

from islands.report.words import figure, title
from islands.result.choice import normalised
from islands.result.data import ResultData, Solution


def why_recommended(result: ResultData) -> str:
    chosen = result.recommended
    if len(result.solutions) == 1:
        return f"Schedule {chosen.id} is the best found in every objective."
    places = normalised(result.values)[result.solutions.index(chosen)]
    weakest = title(result.objectives[places.argmax()])
    return (
        f"Schedule {chosen.id} is recommended because, of all {len(result.solutions)}, "
        f"it is nearest to having the best value of every objective. Its weakest is {weakest}, "
        f"{places.max():.0%} of the way from the best to the worst."
    )


def trade_off(solution: Solution, against: Solution) -> str:
    """Such as "gains makespan 12%; costs energy 3%"."""
    sides: dict[str, list[str]] = {"gains": [], "costs": []}
    for name, theirs in against.values.items():
        if change := solution.values[name] - theirs:
            size = f"{abs(change) / theirs:.1%}" if theirs else figure(abs(change))
            sides["gains" if change < 0 else "costs"].append(f"{title(name)} {size}")
    return "; ".join(f"{side} {', '.join(items)}" for side, items in sides.items() if items)


def risk_of(solution: Solution, unit: str) -> str:
    optimistic, p50, p90, pessimistic = (f"{figure(x)} {unit}".strip() for x in solution.risk)
    if optimistic == pessimistic:
        return f"No uncertain time affects its makespan of {p50}."
    return (
        f"In simulation it ends by {p50} half the time and by {p90} nine times in ten; "
        f"{optimistic} if all goes well, {pessimistic} if nothing does."
    )


def room_left(result: ResultData) -> str:
    """What more search could do for the makespan. Empty if the run does not say."""
    bound, gap = result.run.makespan_bound, result.run.makespan_gap
    if bound is None or gap is None:
        return ""
    limit = f"{figure(bound)} {result.shop.units.time}".strip()
    if gap == 0:
        return f"The best makespan is proved optimal: it meets the lower bound of {limit}."
    return (
        f"The lower bound on the makespan is {limit}, a gap of {gap:.2%}: "
        "more search can save at most that."
    )
