"""Which engines a shop gets, and which share of a turn each of them has."""

from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import CHANGES, MAKESPAN, TARDINESS, PackedShop, School, join
from islands.kernels.core.replay import IMPOSSIBLE, new_workspace
from islands.kernels.local.candidates import kept
from islands.kernels.local.graph import is_exact, new_graph, pass_effort
from islands.kernels.vectors import Floats
from islands.result.data import EngineUse
from islands.search.engines.annealing import Annealing
from islands.search.engines.drawing import DrawAnnealing
from islands.search.engines.engine import Engine, Support, Turn, Work
from islands.search.engines.functions import FunctionAnnealing
from islands.search.engines.levelling import Levelling
from islands.search.engines.replaying import ReplayAnnealing, share_with_side_rules
from islands.search.engines.rules import RuleSearch
from islands.search.engines.scans import DueScans, Scans
from islands.search.engines.switch_off import SwitchOff
from islands.search.engines.tabu import TabuSearch
from islands.search.goal import Goal, lone_measure
from islands.search.joint import JointAnnealing
from islands.search.judge import Judge, evaluated
from islands.search.settings import HybridSearch, Settings
from islands.search.starts import start_effort
from islands.search.survey import Survey

ENGINES: tuple[type[Engine], ...] = (
    RuleSearch,
    Levelling,
    SwitchOff,
    Scans,
    TabuSearch,
    DueScans,
    Annealing,
    DrawAnnealing,
    ReplayAnnealing,
)


class Shares(NamedTuple):
    """Of a turn, in the order in which the engines run.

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
# Users' functions get the first share of a turn in which they have at most this much of the weight,
# the second of a fresh one, and all of any other.
_OWN_WEIGHT, _AFTER_KERNELS = 0.02, (0.3, 0.8)
# From none to all of a turn goes to annealing by replay, as these shares of the operations have
# side rules. The other engines work on the shop without them.
_SIDE_SHARES = 0.0, 0.08
_TURN_EFFORT = 100_000  # Of the Python around a turn.
# Rule search gets from the first to the second share of a generation, as the best known value
# rises from the first to the second share of the best rule's. So it yields to better engines.
_RULE_SHARES, _RULE_LEADS = (0.03, 0.8), (0.8, 0.98)
_RULE_PASSES = 3  # It gets less where annealing can make more passes than this for each operation.


def support_of(kind: type[Engine], shop: PackedShop) -> Support:
    """The engine's own word, unless another has all of its share."""
    support = kind.supports(shop)
    if not support.is_used or kind in (RuleSearch, Levelling, DrawAnnealing, ReplayAnnealing):
        return support
    if share_with_side_rules(shop) >= _SIDE_SHARES[1]:
        return Support(False, f"side rules concern {_SIDE_SHARES[1]:.0%} of the work or more")
    if lone_measure(shop) == TARDINESS and DrawAnnealing.supports(shop).is_used:
        return Support(False, f"{DrawAnnealing.name} does better here")
    return support


def engines_for(shop: PackedShop, settings: Settings) -> tuple[EngineUse, ...]:
    """For users. The paper's searches have no engines."""
    if not (isinstance(settings.search, HybridSearch) and shop.operations):
        return ()
    uses = [EngineUse(engine.name, *support_of(engine, shop)) for engine in ENGINES]
    uses += [EngineUse(FunctionAnnealing.name, True, "")] * bool(settings.judge)
    return *uses, EngineUse(JointAnnealing.name, *JointAnnealing.supports(shop, settings))


class Plan:
    """One island's engines."""

    def __init__(self, survey: Survey, judge: Judge | None = None) -> None:
        self.survey, self.shop, shop = survey, survey.shop, survey.shop
        self._engines = {kind: kind(survey) for kind in ENGINES if support_of(kind, shop).is_used}
        rules, levelling = self._engines.get(RuleSearch), self._engines.get(Levelling)
        self.rules = rules if isinstance(rules, RuleSearch) else None
        self.levelling = levelling if isinstance(levelling, Levelling) else None
        by_replay = self._engines.get(ReplayAnnealing)
        self.by_replay = by_replay if isinstance(by_replay, ReplayAnnealing) else None
        by_draws = self._engines.get(DrawAnnealing)
        self.by_draws = by_draws if isinstance(by_draws, DrawAnnealing) else None
        self.replay_share = float(np.interp(share_with_side_rules(shop), _SIDE_SHARES, (0, 1)))
        self._judge, self._by_functions = judge, judge and FunctionAnnealing(shop, judge)
        graph = new_graph(shop)
        self.is_for_makespan = (
            lone_measure(shop) == MAKESPAN and is_exact(shop, graph) and self.replay_share < 1
        )
        self._pass_effort = pass_effort(shop, graph)
        self._workspace = new_workspace(shop)

    def evaluated(self, school: School) -> School:
        return evaluated(self.shop, school, self._judge, self._workspace)

    def passed(self, turn: Turn) -> School:
        """What the engines have met on their way. Only the replay gives values."""
        found, front = kept(turn.candidates), turn.candidates.front
        return self.evaluated(
            join(found, self._by_functions.passed(front)) if self._by_functions else found
        )

    def run(
        self, kind: type[Engine], schedule: School, goal: Goal, effort: float, turn: Turn
    ) -> Work:
        """One engine, unless it is left out."""
        if kind not in self._engines or effort < 1:
            return Work()
        return self._engines[kind].improve(schedule, goal, int(effort), turn)

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        """Take the school's one fish through a whole turn, and give it its new values."""
        work, share = Work(_TURN_EFFORT), self._functions_share(goal, turn)
        if share < 1:
            work = self._improve_by_kernels(schedule, goal, int(effort * (1 - share)), turn)
        if self._by_functions and share:
            more = self._by_functions.improve(schedule, goal.weights, int(effort * share), turn)
            work = Work(work.effort + more.effort, work.evaluations + more.evaluations)
        self.evaluated(schedule)
        return work

    def _functions_share(self, goal: Goal, turn: Turn) -> float:
        """The other engines know nothing of users' functions, and would undo their gains."""
        if not self._judge:
            return 0.0
        spans = np.ptp(turn.candidates.front, axis=0) * goal.weights
        is_for_others = (
            len(self.shop.terms.to)
            and spans[self._judge.columns].sum() <= _OWN_WEIGHT * spans.sum()
        )
        if is_for_others and not self._judge.functions.constraints:
            return _AFTER_KERNELS[0]
        return _AFTER_KERNELS[1] if turn.is_fresh and len(self.shop.terms.to) else 1.0

    def _improve_by_kernels(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        """Where few operations have side rules, the replay only mends what the graph has found."""
        # It sees only the jobs' ends and the options' costs, so it has turns as far as ends count.
        if DrawAnnealing in self._engines and (
            Annealing not in self._engines or turn.rng.random() < goal.due_share * goal.time_share
        ):
            return self.run(DrawAnnealing, schedule, goal, effort, turn)
        by_graph = self.replay_share < 1
        work = (
            self._improve_on_graph(schedule, goal, int(effort * (1 - self.replay_share)), turn)
            if by_graph
            else Work(_TURN_EFFORT)
        )
        if not self.by_replay:
            return work
        self.mended(schedule, goal, turn)
        more = self.run(ReplayAnnealing, schedule, goal, effort * self.replay_share, turn)
        return Work(work.effort + more.effort, work.evaluations + more.evaluations)

    def mended(self, schedule: School, goal: Goal, turn: Turn) -> School:
        if self.by_replay and (self.shop.side.pin < np.inf).any():
            self.by_replay.mend(schedule, goal, turn)
        return schedule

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

    def rule_effort(self, front: Floats, effort: int) -> int:
        """Of a generation's."""
        if not self.rules:
            return 0
        if self.rules.goes_by_plans:
            return int(effort * _RULE_SHARES[0])
        value = self.rules.rule.value  # Infinite in a run that was stored without a rule.
        best = front[:, self.rules.objective].min(initial=min(value, IMPOSSIBLE))
        share = np.interp(best / value, _RULE_LEADS, _RULE_SHARES) if best else 0.0
        share *= min(1, _RULE_PASSES * self._pass_effort * self.shop.operations / effort)
        return int(effort * share / min(2, front.shape[1]))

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
