"""What a run is asked to do. Errors name each setting by its key on the command line."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from islands.shop.errors import InputError, as_number, check_choice, check_whole
from islands.shop.model.rules import Model

if TYPE_CHECKING:  # It needs Numba, which `import islands` does not wait for.
    from islands.kernels.timing.columns import Numbering
    from islands.search.objectives.judge import Judge

DEFAULT_GENERATIONS = 200
MOST_ISLANDS = 1024
MOST_FISH = 2000
LARGEST_ARCHIVE = 2000
MOST_GENES = 50_000_000  # Schedules times operations, on one island or in the archive.


@dataclass(frozen=True)
class Stop:
    """When a run ends: at the first limit that it reaches, always on a whole generation.

    Unless `generations` is given, a lone makespan also ends it by meeting its lower bound.

    Parameters
    ----------
    generations
        Not counting the first population. With no limit given at all, 200.
    seconds
        Of search, from when the first population is begun. Start-up comes before that.
    stall
        Generations in a row without a better front.
    evaluations
        Of schedules, on all islands together. The last generations are cut short to keep it.
    """

    generations: int | None = None
    seconds: float | None = None
    stall: int | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if self.generations is not None:
            check_whole("stop.generations", self.generations, 0)
        if self.seconds is not None:
            as_number("stop.seconds", self.seconds)
        if self.stall is not None:
            check_whole("stop.stall", self.stall, 1)
        if self.evaluations is not None:
            check_whole("stop.evaluations", self.evaluations, 0)


@dataclass(frozen=True)
class Scale:
    """How many islands search side by side, and how many fish each has."""

    islands: int = 4
    fish: int = 10

    def __post_init__(self) -> None:
        check_whole("scale.islands", self.islands, 1, MOST_ISLANDS)
        check_whole("scale.fish", self.fish, 2, MOST_FISH)


@dataclass(frozen=True)
class PaperSearch:
    """The paper's fish swarm; see conf/search/paper.yaml."""

    name: str = "paper"
    visual: float = 0.93
    crowding: float = 0.8
    tries: int = 15
    elites: int = 4

    def __post_init__(self) -> None:
        as_number("search.visual", self.visual, most=100)
        as_number("search.crowding", self.crowding, most=1)
        check_whole("search.tries", self.tries, 0, 10_000)
        check_whole("search.elites", self.elites, 0, LARGEST_ARCHIVE)


@dataclass(frozen=True)
class GeneticSearch:
    """The paper's genetic baseline; see conf/search/paper_ga.yaml."""

    name: str = "paper_ga"
    crossover: float = 0.8
    mutation: float = 0.01
    elites: int = 4

    def __post_init__(self) -> None:
        as_number("search.crossover", self.crossover, most=1)
        as_number("search.mutation", self.mutation, most=1)
        check_whole("search.elites", self.elites, 0, LARGEST_ARCHIVE)


@dataclass(frozen=True)
class HybridSearch:
    """The default search; see conf/search/hybrid.yaml."""

    name: str = "hybrid"
    effort: float = 1.0
    elites: int = 8

    def __post_init__(self) -> None:
        if as_number("search.effort", self.effort, most=1000) < 0.01:
            raise InputError(f"search.effort: expected at least 0.01, got {self.effort}")
        check_whole("search.elites", self.elites, 0, LARGEST_ARCHIVE)


@dataclass(frozen=True)
class OwnSearch:
    """A user's function for one generation on one island. A config holds the first three."""

    name: str
    arguments: str = ""  # As a record has them.
    elites: int = 4
    function: Callable[..., Any] | None = None
    numbering: "Numbering | None" = None

    def __post_init__(self) -> None:
        check_whole("search.elites", self.elites, 0, LARGEST_ARCHIVE)


Search: TypeAlias = HybridSearch | PaperSearch | GeneticSearch | OwnSearch

SEARCHES: dict[str, type[Search]] = {
    "hybrid": HybridSearch,
    "paper": PaperSearch,
    "paper_single": PaperSearch,
    "paper_ga": GeneticSearch,
}


def named_search(name: str, **tuning: Any) -> Search:
    if "arguments" in tuning:
        return OwnSearch(name, tuning["arguments"], tuning["elites"])
    check_choice("search", name, SEARCHES)
    return SEARCHES[name](name, **tuning)


def is_the_papers(search: Search) -> bool:
    return isinstance(search, PaperSearch | GeneticSearch)


def default_scale(search: Search) -> Scale:
    return Scale(islands=5, fish=40) if is_the_papers(search) else Scale()


@dataclass(frozen=True)
class Settings:
    """Everything that decides which schedules a generation holds, the shop apart."""

    objectives: tuple[str, ...]
    model: Model = field(default_factory=Model)
    search: Search = field(default_factory=HybridSearch)
    scale: Scale = field(default_factory=Scale)
    seed: int = 1
    archive_size: int = 100
    lag: int = 0
    judge: "Judge | None" = None  # For users' own objectives and constraints.
    evaluations: float = math.inf  # For all islands together.

    def __post_init__(self) -> None:
        check_whole("seed", self.seed, 0)
        check_whole("archive.lag", self.lag, 0, 100)
        check_whole("archive.size", self.archive_size, len(self.objectives), LARGEST_ARCHIVE)
        if self.fish > MOST_FISH:
            raise InputError(
                f"scale: expected at most {MOST_FISH:,} fish in all for paper_single, "
                f"got {self.fish:,}"
            )

    @property
    def islands(self) -> int:
        is_single = is_the_papers(self.search) and self.search.name == "paper_single"
        return 1 if is_single else self.scale.islands

    @property
    def fish(self) -> int:
        """On each island; `paper_single` has those of all islands on one."""
        return self.scale.fish * self.scale.islands // self.islands


def check_fits(settings: Settings, operations: int) -> None:
    for key, schedules in (("scale.fish", settings.fish), ("archive.size", settings.archive_size)):
        if schedules * operations > MOST_GENES:
            raise InputError(
                f"{key}: expected at most {MOST_GENES // operations:,} for a shop of "
                f"{operations:,} operations, got {schedules:,}"
            )
