"""How schedules are judged: the objectives, and the rules that the paper leaves open."""

from collections.abc import Iterable
from dataclasses import dataclass

from islands.shop.errors import InputError, check_choice
from islands.shop.shop import Shop, has_rates

OBJECTIVES = (
    "makespan",
    "load_balance",
    "cost",
    "energy",
    "total_workload",
    "max_workload",
    "tardiness",
    "changes",
)
MAXIMA = ("rank", "componentwise")
IDLE_RULES = ("until_last", "horizon", "between")
# Values closer than this share of their size differ only by rounding.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Model:
    """The rules by which a schedule gets its times and its energy.

    Parameters
    ----------
    max
        The later of two triangles: ``"rank"`` takes the greater in Lei's order, and
        ``"componentwise"`` the greater of each component.
    idle
        When a machine draws idle power: from time 0 ``"until_last"`` of its operations ends,
        over the whole ``"horizon"``, or ``"between"`` its first start and its last end.
    """

    max: str = "rank"
    idle: str = "until_last"

    def __post_init__(self) -> None:
        check_choice("model.max", self.max, MAXIMA)
        check_choice("model.idle", self.idle, IDLE_RULES)


def choose_objectives(shop: Shop, wanted: Iterable[str] | None) -> tuple[str, ...]:
    """Validate the wanted objectives, or give the shop's default ones."""
    has_dates = any(job.due is not None for job in shop.jobs)
    if wanted is None:
        usual = (
            OBJECTIVES[:4] if has_rates(shop) else ("makespan", "total_workload", "max_workload")
        )
        return usual + ("tardiness",) * has_dates
    is_list = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    names = tuple(wanted) if is_list else (str(wanted),)
    if not names:
        raise InputError(f"objectives: expected at least one of {', '.join(OBJECTIVES)}")
    for name in names:
        check_choice("objectives", name, OBJECTIVES)
        if names.count(name) > 1:
            raise InputError(f"objectives: expected each once, got {name} again")
        if name == "tardiness" and not has_dates:
            raise InputError(
                "objectives: tardiness needs a job with a due date, and this shop has none"
            )
        if name == "changes" and not shop.standing.earlier:
            raise InputError(
                "objectives: changes needs an earlier run to count against; give warm_start"
            )
        if name in ("cost", "energy") and not has_rates(shop):
            raise InputError(
                f"objectives: {name} needs machines with rates, and this shop has none; give "
                "them, or choose from makespan, load_balance, total_workload, max_workload"
            )
    return names
