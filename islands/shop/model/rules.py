"""The rules that the paper leaves open."""

from dataclasses import dataclass

from islands.shop.errors import as_number, check_choice

MAXIMA = ("rank", "componentwise")
FLOORS = ("order", "ready")
IDLE_RULES = ("until_last", "horizon", "between")
SAFE = 0.9  # The chance with which a promise is met.
MOST_ARRIVALS = 1000  # In a day.
MOST_PAUSES = 200  # That unbroken work or a crew waits out, before it is taken to fit nowhere.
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
    wear
        From 0 to 1: how far a job that is slow at one step is slow at all. It changes only what is
        simulated: the risk, promises and ``expected_tardiness``.
    floor
        How the floor works in a draw. With ``"ready"`` a free machine takes, of the work that is
        ready, the most urgent on its list. With ``"order"`` each machine and person keeps the
        planned order. By default ``"ready"`` wherever a job is due, orders are to come, or the shop
        has people, odds or breakdowns.
    arrivals
        New orders a working day, which the draws allow for. By default it is measured, from the
        jobs' `ordered` dates and from the runs of a warm start. With 0, no more orders come.
    """

    max: str = "rank"
    idle: str = "until_last"
    wear: float = 0.0
    floor: str | None = None
    arrivals: float | None = None

    def __post_init__(self) -> None:
        check_choice("model.max", self.max, MAXIMA)
        check_choice("model.idle", self.idle, IDLE_RULES)
        object.__setattr__(self, "wear", as_number("model.wear", self.wear, most=1))
        if self.floor is not None:
            check_choice("model.floor", self.floor, FLOORS)
        if self.arrivals is not None:
            rate = as_number("model.arrivals", self.arrivals, most=MOST_ARRIVALS)
            object.__setattr__(self, "arrivals", rate)
