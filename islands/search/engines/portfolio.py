"""Which engines a shop gets, and which share of a turn each of them has."""

from typing import NamedTuple, TypeVar

from islands.kernels.arrays import (
    CHANGES,
    MAKESPAN,
    TARDINESS,
    PackedShop,
    School,
    forget_lists,
    join,
    take,
)
from islands.kernels.evaluation import affordable, simulation_effort
from islands.kernels.graph.candidates import kept
from islands.kernels.graph.graph import is_exact, new_graph
from islands.kernels.timing.replay import new_workspace
from islands.search.engines.annealing import Annealing
from islands.search.engines.by_replay import ReplayAnnealing
from islands.search.engines.engine import Engine, Support, Turn, Work
from islands.search.engines.functions import FunctionAnnealing
from islands.search.engines.gap_filling import GapFilling
from islands.search.engines.goal import Goal, lone_measure
from islands.search.engines.lists import ListSearch
from islands.search.engines.on_draws import DrawAnnealing
from islands.search.engines.relaxation import relaxed_support
from islands.search.engines.rules import RuleSearch
from islands.search.engines.scans import DueScans, Scans
from islands.search.engines.starts import start_effort
from islands.search.engines.survey import Survey
from islands.search.engines.switch_off import SwitchOff
from islands.search.engines.tabu import TabuSearch
from islands.search.objectives.judge import Judge, evaluated

# In the order in which they run. Later ones have the first claim to a turn.
ENGINES: tuple[type[Engine], ...] = (
    ListSearch,
    RuleSearch,
    SwitchOff,
    Scans,
    TabuSearch,
    DueScans,
    Annealing,
    ReplayAnnealing,
    GapFilling,
    DrawAnnealing,
    FunctionAnnealing,
)
_Kind = TypeVar("_Kind", bound=Engine)


class Shares(NamedTuple):
    """Of what no engine has claimed of a turn, in the order in which the graph's engines run.

    What scans leave goes to tabu search, and what any other engine leaves goes to annealing.
    """

    switch_off: float
    scans: float
    tabu: float
    due_scans: float
    annealing: float  # At least, however much the turn has cost so far.


# fmt: off
#                        switch-off  scans  tabu  due scans  annealing
FRESH_MAKESPAN  = Shares(0,          0.65,  0.35, 0,         0)    # A lone makespan.
KNOWN_MAKESPAN  = Shares(0,          0,     1,    0,         0)    # Scans would undo its order.
MAKESPAN_END    = Shares(0.3,        0.45,  0.25, 0,         0.2)  # Of a front.
FRESH_TRADE_OFF = Shares(0.3,        0,     0.5,  0,         0.2)  # The makespan is a part of it.
FRESH_LATENESS  = Shares(0,          0,     0,    0.6,       0.2)  # As the only objective.
FEW_CHANGES     = Shares(0.3,        0,     0.7,  0,         0.2)  # See `_shares`.
OTHERWISE       = Shares(0.3,        0,     0,    0,         0.2)
# fmt: on

# Tabu search keeps the routes, and misses savings in setups that lie off the critical path. So in
# a shop with routes, or with weighty setups, annealing gets this much of a lone makespan's turn.
_FOR_ROUTES, _FOR_SETUPS = 0.4, 0.55
_ALL_MAKESPAN = 0.99  # From this share of the weight, other objectives only break ties.
_BRIEF_ODDS, _BRIEFEST = 0.5, 0.01  # Of a turn for few changes, and its least share of tabu search.
_TURN_EFFORT = 100_000  # Of the Python around a turn.


def supports(shop: PackedShop, judge: Judge | None) -> dict[type[Engine], Support]:
    return {kind: kind.supports(shop) for kind in ENGINES if judge or not kind.needs_functions}


class Portfolio:
    """One island's engines."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.shop, shop = survey, survey.shop, survey.shop
        self._engines = {
            kind: kind(survey)
            for kind, support in supports(shop, survey.judge).items()
            if support.is_used
        }
        self.is_for_makespan = (
            lone_measure(shop) == MAKESPAN
            and is_exact(shop, new_graph(shop))
            and relaxed_support(shop).is_used
        )
        self._workspace = new_workspace(shop)

    def engine(self, kind: type[_Kind]) -> _Kind | None:
        return next((each for each in self._engines.values() if isinstance(each, kind)), None)

    def evaluated(self, school: School) -> School:
        return evaluated(self.shop, school, self.survey.judge, self._workspace)

    def passed(self, turn: Turn, effort: int) -> School:
        """What the engines have met on their way, as far as that effort can give it its values."""
        own = (engine.passed(turn.candidates.front) for engine in self._engines.values())
        met = join(kept(turn.candidates), *own)
        if (most := affordable(self.shop, effort)) < len(met.values):
            met = take(met, turn.rng.permutation(len(met.values))[:most])
        return self.evaluated(met)

    def run(
        self, kind: type[Engine], schedule: School, goal: Goal, effort: float, turn: Turn
    ) -> Work:
        """One engine, unless it is left out."""
        if kind not in self._engines or effort < 1:
            return Work()
        return self._engines[kind].improve(schedule, goal, int(effort), turn)

    def repair(self, schedule: School, goal: Goal, turn: Turn) -> int:
        """Returns the effort."""
        return sum(engine.repair(schedule, goal, turn) for engine in self._engines.values())

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        """Take the school's one fish through a whole turn, and give it its new values."""
        claims, rest = {}, float(effort)
        forget_lists(schedule)
        for kind, engine in reversed(self._engines.items()):
            claims[kind] = rest and rest * engine.claim(goal, turn)
            rest -= claims[kind]
        works = [
            self._improve_on_graph(schedule, goal, int(rest), turn) if rest else Work(_TURN_EFFORT)
        ]
        for kind in filter(claims.get, self._engines):
            works.append(Work(self.repair(schedule, goal, turn)))
            works.append(self.run(kind, schedule, goal, claims[kind], turn))
        works.append(Work(self.repair(schedule, goal, turn)))
        works.append(Work(simulation_effort(self.shop) * self.shop.draws_singly))
        self.evaluated(schedule)
        return Work(*map(sum, zip(*works, strict=True)))

    def _improve_on_graph(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        shares = self._shares(goal, turn)
        is_all_makespan = goal.makespan_share > _ALL_MAKESPAN
        turn = turn._replace(
            reassigns=is_all_makespan or (_is_for_changes(goal, turn) and shares.tabu > 0)
        )
        works = [Work(_TURN_EFFORT + turn.is_fresh * start_effort(self.shop))]

        def run(kind: type[Engine], effort: float) -> int:
            works.append(self.run(kind, schedule, goal, effort, turn))
            return works[-1].effort

        run(SwitchOff, effort * shares.switch_off)
        scanned = run(Scans, effort * shares.scans)
        run(TabuSearch, effort * (shares.scans + shares.tabu) - scanned)
        is_scanned = run(DueScans, effort * shares.due_scans) > 0
        if shares.annealing:
            turn, rest = turn._replace(is_scanned=is_scanned), effort - sum(w.effort for w in works)
            run(Annealing, max(rest, effort * shares.annealing))
        return Work(*map(sum, zip(*works, strict=True)))

    def _shares(self, goal: Goal, turn: Turn) -> Shares:
        if self.is_for_makespan:
            usual = FRESH_MAKESPAN if turn.is_fresh else KNOWN_MAKESPAN
            spared = max(
                _FOR_ROUTES * (self.shop.routes.skipping >= 0), _FOR_SETUPS * self.survey.setups
            )
            return Shares(*(share * (1 - spared) for share in usual))._replace(
                annealing=min(spared, 0.2)
            )
        if _is_for_changes(goal, turn) and turn.rng.random() < _BRIEF_ODDS:
            # The first tabu moves shorten a plan most, and leave the rest of it alone. So searches
            # of all lengths fill the front in between the earlier plan and a wholly new one.
            return FEW_CHANGES._replace(tabu=FEW_CHANGES.tabu * _BRIEFEST ** turn.rng.random())
        if goal.makespan_share > _ALL_MAKESPAN:
            return MAKESPAN_END
        if turn.is_fresh and lone_measure(self.shop) == TARDINESS:
            return FRESH_LATENESS
        is_timed = goal.prices.peak > 0 and not goal.by_due_times
        return FRESH_TRADE_OFF if turn.is_fresh and is_timed else OTHERWISE


def _is_for_changes(goal: Goal, turn: Turn) -> bool:
    return bool(
        goal.per_tick[[CHANGES, MAKESPAN]].all() and not (turn.is_fresh or goal.by_due_times)
    )
