"""The parts in which kernels are compiled, and which of them a run needs.

Each part is a *rehearsal*: it calls its kernels on a toy shop, which compiles or loads them.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from islands.kernels.arrays import TARDINESS, PackedShop, School, fish_at, new_school
from islands.kernels.construct.ordering import by_priority, latest_starts, longest_heads
from islands.kernels.floor.choice import Policy
from islands.kernels.floor.day import keep_order, new_day, new_list
from islands.kernels.floor.dispatch import dispatch
from islands.kernels.floor.drawn import DrawnFloor
from islands.kernels.floor.sample import AS_PLANNED
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack_shop
from islands.kernels.paper.variation import diversity
from islands.kernels.pareto import dispersion, non_dominated
from islands.kernels.random import new_stream
from islands.kernels.timing.shortages import mend_school, new_stocktake
from islands.kernels.timing.timetable import times_of
from islands.kernels.volume import most_voluminous
from islands.search.cooperation.archive import Archive
from islands.search.cooperation.joint import JointAnnealing
from islands.search.engines.by_replay import ReplayAnnealing
from islands.search.engines.engine import Engine, seedless_turn
from islands.search.engines.functions import FunctionAnnealing
from islands.search.engines.gap_filling import GapFilling
from islands.search.engines.goal import goal_of
from islands.search.engines.lists import ListSearch
from islands.search.engines.portfolio import ENGINES, supports
from islands.search.engines.scans import DueScans, Scanner, Scans, round_effort
from islands.search.engines.survey import Survey, scarcity
from islands.search.islands.kinds import new_island
from islands.search.objectives.judge import Judge, evaluated
from islands.search.objectives.risk import outlook
from islands.search.settings import (
    GeneticSearch,
    OwnSearch,
    PaperSearch,
    Scale,
    Search,
    Settings,
    is_the_papers,
)
from islands.shop.generate.shops import generate_shop
from islands.shop.model.copies import remade
from islands.shop.model.functions import NO_FUNCTIONS
from islands.shop.model.job import changed
from islands.shop.model.operator import Operator
from islands.shop.model.rules import Model

_TOY = generate_shop(jobs=2, machines=3, seed=0)
# Any other part may call on these. Two processes take them in turn, and end at about one time.
FOUNDATION = "replay", "dispatching", "pricing"
PARTS_FOR_PINS = *FOUNDATION, "side rules", ReplayAnnealing.name


def parts_for(settings: Settings, shop: PackedShop) -> tuple[str, ...]:
    own = [type(settings.search).__name__]
    if not is_the_papers(settings.search):
        own = [GeneticSearch.__name__] * isinstance(settings.search, OwnSearch)
        own += [kind.name for kind, own in supports(shop, settings.judge).items() if own.is_used]
        joint = JointAnnealing(shop, settings)
        scans = DueScans if TARDINESS in shop.terms.to else Scans
        own += [scans.name] * (joint.is_used and not joint.is_drawn)
    return tuple(filter({*parts_for_repair(settings, shop), *own}.__contains__, REHEARSALS))


def parts_for_repair(settings: Settings, shop: PackedShop) -> tuple[str, ...]:
    """Those that any search needs, and a warm start too."""
    draws = *["side rules"] * shop.side.exist, "floor" if shop.draws_singly else "draws"
    return *FOUNDATION, *draws, *[FunctionAnnealing.name] * bool(settings.judge), "archive"


@cache
def _packed(has_side_rules: bool) -> PackedShop:
    if not has_side_rules:
        return pack_shop(_TOY, Model(), ["makespan"])
    jobs = [changed(j, operations=[replace(o, crew=2) for o in j.operations]) for j in _TOY.jobs]
    people = [Operator(name, [machine.name for machine in _TOY.machines]) for name in "AB"]
    return pack_shop(remade(_TOY, jobs=jobs, operators=people), Model(), ["makespan"])


def _toy(has_side_rules: bool = False) -> tuple[PackedShop, School]:
    """With a schedule that no kernel has made."""
    school = new_school(shop := _packed(has_side_rules), 1)
    school.orders[0], school.choices[0] = np.arange(shop.operations), shop.first_option[:-1]
    return shop, school


def _dispatching() -> None:
    shop, school = _toy()
    dispatch(shop, fish_at(school, 0), np.zeros(shop.operations), Policy())


def _pricing() -> None:
    shop, school = _toy()
    scarcity(shop, np.zeros(shop.machines), school.choices[0])
    longest_heads(shop, np.ones(shop.operations))
    by_priority(shop, np.zeros(shop.operations))


def _side_rules() -> None:
    shop, school = _toy(True)
    evaluated(shop, school, None)
    mend_school(shop, school, new_stocktake(shop))


def _archive() -> None:
    shop, school = _toy()
    most_voluminous(np.eye(3), 2)
    non_dominated(school.values)
    diversity(shop, school)
    times_of(shop, school, 0)


def _floor() -> None:
    shop, school = _toy()
    DrawnFloor(shop).draw(new_stream(0), 1)
    latest_starts(shop, school.choices[0], *np.ones((2, shop.operations)))
    keep_order(shop, new_list(school.orders[0], school.choices[0]), new_day(shop, AS_PLANNED))


def _engine(kind: type[Engine]) -> None:
    """The toy has no side rules, so that another process can compile their replay meanwhile."""
    (shop, school), effort = _toy(kind is GapFilling), int(kind is not ReplayAnnealing)
    survey = Survey(shop, Judge(NO_FUNCTIONS, (), Layout(_TOY), Model()))
    kind(survey).improve(school, goal_of(survey, np.ones(1)), effort, seedless_turn(shop))


def _scans(by_due_times: bool) -> None:
    """The engines would leave so small a shop alone."""
    shop, school = _toy()
    cut = (scanner := Scanner(Survey(shop))).cut(fish_at(school, 0), 0.0, True)
    scanner.anneal(
        cut, (0, 1), round_effort(cut.window), shop if by_due_times else None, new_stream(0)
    )


def _paper(search: Search) -> None:
    settings = Settings(("makespan", "cost"), search=search, scale=Scale(1, 8), archive_size=2)
    shop = pack_shop(_TOY, settings.model, settings.objectives)
    island, archive = new_island(shop, settings, 0), Archive(shop, settings)
    for generation in range(2):
        archive.merge([island.step(generation, archive.migrations(generation)[0])])
    dispersion(archive.school.values)


REHEARSALS: dict[str, Callable[[], object]] = {
    "replay": lambda: evaluated(*_toy(), None),
    "dispatching": _dispatching,
    "pricing": _pricing,
    # The longest to compile come first.
    **{kind.name: partial(_engine, kind) for kind in ENGINES[::-1] if kind is not ListSearch},
    **{kind.name: partial(_scans, kind is DueScans) for kind in (Scans, DueScans)},
    "side rules": _side_rules,
    "draws": lambda: outlook(*_toy(), 1),
    "floor": _floor,
    **{kind.__name__: partial(_paper, kind()) for kind in (PaperSearch, GeneticSearch)},
    "archive": _archive,
}
