"""What the people of a load are paid, each for their own hours."""

from islands.kernels.arrays import PackedShop
from islands.kernels.clocks import Clocks, worked
from islands.kernels.jit import inner, shared
from islands.kernels.timing.arrangement import Arrangement
from islands.kernels.timing.crews import SIZE, call_up, crew_size, insist_on, next_stretch
from islands.kernels.vectors import signed


@inner
def wages_of(
    shop: PackedShop, state: Arrangement, leader: int, option: int, end: float, work: float
) -> float:
    if len(shop.side.demands.has_any) and crew_size(shop, leader, option) > 1:
        return _of_crew(shop, state, leader, option, end, work)
    team = signed(shop.side.team[option])
    further = _further(shop, team, state.start[leader], end) if work else 0.0
    return float(shop.side.wage[team] * work + further)


@shared
def _of_crew(
    shop: PackedShop, state: Arrangement, leader: int, option: int, end: float, work: float
) -> float:
    roster, duties, wages = state.holdings.roster, shop.side.duties, 0.0
    call_up(shop, roster, leader, option)
    insist_on(shop, roster, leader, state.crewmates)
    for place in range(roster.counts[SIZE]):
        team, time = signed(shop.side.team[roster.picked[place]]), state.start[leader]
        wages += shop.side.wage[team] * work
        while duties.first[team] < duties.first[team + 1] and time < end:
            start, time = next_stretch(shop, roster, time)
            wages += _further(shop, team, min(start, end), min(time, end))
    return wages


@inner
def _further(shop: PackedShop, team: int, start: float, end: float) -> float:
    """What those of a relay get in that time who earn more than its least."""
    duties, wages = shop.side.duties, 0.0
    for duty in range(duties.first[team], duties.first[team + 1]):
        clock = duties.to[duty]
        hours = _on_duty(shop.clocks, clock, end) - _on_duty(shop.clocks, clock, start)
        wages += duties.lag[duty] * hours
    return float(wages)


@inner
def _on_duty(clocks: Clocks, clock: int, time: float) -> float:
    return worked(clocks, clock, min(time, clocks.never))
