"""Shops and schedules as the arrays that kernels work on.

A *resource* does one operation at a time. An *option* is one way to do an operation. It has one
*primary* resource: a machine, or its own share of a machine on which nothing queues. It may also
*use* any number of *secondary* resources. Only packing knows what those are in the shop.

*Machines* are all that has a load, and are numbered in this order: those on which work queues, the
secondary resources, the unlimited machines, and one for skipping. Skipping is the first option of
an operation on a route, and takes no time.

The graph's *nodes* are the open operations, numbered so that each follows its predecessors; then
the resources, which end when their begun work does; then the jobs; and last some finished work.
A job stands before its first operations as their release, and after its last ones as their finish.
"""

from typing import NamedTuple

import numpy as np

from islands.kernels.clocks import Clocks
from islands.kernels.demands import Demands
from islands.kernels.jit import inner, slim, slim_before, view
from islands.kernels.links import Arcs, Links
from islands.kernels.vectors import Flags, Floats, Indices, Ints, Triangles, copy
from islands.shop.model.objectives import Measures
from islands.shop.model.rules import IDLE_RULES

# A schedule's measures: these, then each machine's load, then each one's idle time.
LOADS = len(Measures._fields)
MAKESPAN, LOAD_SPREAD, PEAK_LOAD, TARDINESS, CHANGES, EXPENSES, FLOW_TIME, LATE_JOBS = range(LOADS)
OF_JOBS = TARDINESS, LATE_JOBS, FLOW_TIME  # Those that add up what each job's end costs.
UNTIL_LAST, HORIZON, BETWEEN = range(len(IDLE_RULES))
NEW, FIRST_OPEN, GONE = -1, -2, -3


@slim
class Staffing(NamedTuple):
    """For the first of identical machines: what work on them needs first. Any one will do."""

    first: Indices
    use: Indices  # A resource that has to be free.
    clock: Indices  # One that has to run.


@slim
class Alike(NamedTuple):
    """Identical machines, which share one list; and operations that have the same options."""

    # Per resource.
    first: Indices
    following: Indices  # Or 0 after the last.
    kind: Indices  # The first of them that has the same hours and the same people.
    option_end: Indices  # Per option: the end of its operation's on the same resource.
    # Per operation.
    least_work: Floats  # The least for which any option needs its people.
    model: Indices  # The first with the same. Draws read its options, which then stay in the cache.


@slim
class Setups(NamedTuple):
    exist: bool
    # These three add up to an index into the last two.
    table: Indices  # Per resource.
    row: Indices  # Per node, for when it is the earlier of two.
    column: Indices  # Per node, for when it is the later.
    time: Floats
    triangle: Triangles


@slim
class Routes(NamedTuple):
    """Of the choices that are still open. Each one's routes are numbered in a row."""

    skipping: int  # The machine for that, or -1 if there are no routes.
    choice: Ints  # Per operation, or -1.
    skip: Ints  # Per operation: the option that skips it, or -1.
    first: Indices  # Per choice, and one more: its first route.
    members: Links  # Per route: its operations.


@slim
class Baseline(NamedTuple):
    """The schedule that changes are counted against. The arrays are empty unless they count."""

    keeps: Flags  # Per option: it has the same machine and the same post.
    # Per operation.
    before: Ints  # On that machine. Or FIRST_OPEN; GONE if it cannot be so again; or NEW.
    start: Floats  # NaN if it is not known.
    leeway: float  # By how much a start may move unnoticed.


@slim
class Uncertainty(NamedTuple):
    """What the simulation needs, beside the triangles."""

    objective: int  # The one that it gives the value of, or -1.
    wear: float
    now: float
    # Each thing draws from a stream of its own, so it has the same luck in any shop that has it.
    keys: Ints  # In the order of `Lanes.below`.
    job_keys: Ints
    # Per resource: the work that is running on it, if any.
    job: Ints  # Or -1.
    owner: Indices  # Whose draws it takes: a secondary resource has the primary one's.
    clock: Indices
    triangle: Triangles
    elapsed: Floats


@slim
class Pieces(NamedTuple):
    """For piece odds. Without any, the arrays are empty."""

    # Per operation.
    counts: Arcs  # Of the pieces that need it, each with the chance of no more as its lag.
    mean: Floats
    # Per option. The first two are shares of its mean time.
    setup: Floats
    per_run: Floats
    batch: Floats  # The pieces in a run.


@slim
class Chances(NamedTuple):
    """What only draws know. A *finding* is one lot, which says which operations are needed."""

    exist: bool  # Otherwise the arrays are empty.
    takes_ready: bool  # A free resource takes what is ready, and does not keep the planned order.
    findings: int
    keys: Ints  # Per finding, as in `Uncertainty`.
    # Per operation. It is needed if its finding's lot is from `least` to `odds` above that.
    finding: Ints  # Or -1.
    least: Floats
    odds: Floats
    # Per machine.
    mtbf: Floats  # Infinite for one that never fails.
    repair: Triangles
    pieces: Pieces


@slim
class SideRules(NamedTuple):
    """Those that a graph of operations cannot hold. An engine may work as if there were none.

    They are loads, uses that end early, latest starts, greatest lags, wages that change by the
    hour, and demands. Without any, the arrays are empty.
    """

    exist: bool
    share: float  # Of the operations: those for which one of them can make a difference.
    # Per option.
    attended: Floats  # How long its first use lasts. Infinite for all; 0 if that is no person.
    team: Indices  # The options of one load must have the same: a machine and a relay.
    lengthens: Flags  # It may make a load longer. Such an option follows its twin, which may not.
    # Per team.
    wage: Floats  # The least of its people.
    duties: Arcs  # The clocks of those who earn more, with how much more as the lag.
    # Per operation.
    size: Floats
    recipe: Indices
    pin: Floats  # Or infinity, like the next. Its arcs keep it from starting sooner.
    max_wait: Floats
    pin_option: Ints  # One that leaves room for the other pins, or -1.
    awaited: Links  # The nodes from whose last end the wait counts, on the wall.
    since: Floats  # The same end of finished work, or minus infinity.
    # Per resource.
    room: Floats  # In a load, or 0 for no loads.
    reserved: Links  # The pinned operations that dispatching keeps it free for, in their order.
    demands: Demands
    breach_cost: Floats  # Per objective: what a breached wait or promise adds. Never empty.


@slim_before("promised")
class PackedShop(NamedTuple):
    """A shop, a model and the objectives to minimise.

    Times are in ticks, chosen so that they are whole numbers and add without rounding.
    """

    operations: int
    machines: int
    queues: int  # Machines on which work queues. They come first, and are the first resources.
    secondary: int  # Resources. They come next, among both.
    ticks: float  # Per unit of the user's time.
    # Per operation.
    job: Indices
    first_option: Indices  # And one more.
    # Per option.
    machine: Indices
    resource: Indices  # The primary one.
    uses: Links
    work_clock: Indices  # It runs while all its resources work.
    time: Floats  # The expected time.
    triangle: Triangles
    expense: Floats  # Fixed cost and wage, times the ticks. Empty unless they count.
    begun_expense: float
    routes: Routes
    # Per node.
    predecessors: Arcs
    successors: Arcs
    fixed_end: Floats  # 0 for an operation.
    fixed_triangle: Triangles
    # Per resource.
    clock: Indices
    units: Indices  # Above 1 for a *pool*: a use of it takes any one of so many, from this one on.
    staffing: Staffing
    alike: Alike
    # Per machine.
    begun_load: Floats
    begun_start: Floats  # Like the next, a reading of its clock.
    begun_end: Floats
    power: Floats  # For the paper's rule.
    # Per job.
    due: Floats  # Infinite for none.
    weight: Floats
    release: Floats  # Empty unless the flow time or the late jobs count.
    # If above 0, a late job counts a half, and the rest by how late it is on this scale.
    softness: float
    uncertainty: Uncertainty
    clocks: Clocks
    wall: Clocks  # One clock, whose time is that on the wall and whose reading is working time.
    setups: Setups
    side: SideRules
    chances: Chances
    baseline: Baseline
    # Per objective: the measures that it adds up, and side by side with those their factors.
    terms: Links
    factors: Floats
    componentwise: bool
    idle_rule: int
    # Where jobs' ends count: the most that a pessimistic end can be, over the expected one.
    overrun: float
    is_plain: bool  # Chains of operations, each on one machine, without setup, pause or lag.
    # No kernel sees these.
    promised: Floats  # Per job. Infinite for none.
    is_certain: bool  # All its draws are alike.
    future: "Future | None"

    @property
    def has_promises(self) -> bool:
        return bool((self.promised < np.inf).any())

    @property
    def draws_singly(self) -> bool:
        """Whether its draws go one by one, and not side by side."""
        return self.side.exist or self.chances.exist

    @property
    def crewmates(self) -> int:
        first = self.side.demands.crews.first
        return int(first[-1]) if len(first) else 0

    @property
    def crew_sizes(self) -> Ints:
        """Per option, in a shop with demands."""
        further = np.diff(self.side.demands.crews.first).astype(np.int64)
        return 1 + further[owners(self.first_option)] * (self.side.attended > 0)

    @property
    def unary(self) -> int:
        """How many machines do one thing at a time, the secondary resources among them."""
        return self.queues + self.secondary

    @property
    def may_have_uses(self) -> Flags:
        """Per operation: some option of it uses a secondary resource."""
        return np.diff(self.uses.first[self.first_option]) > 0

    @property
    def share_with_uses(self) -> float:
        return float(self.may_have_uses.mean()) if self.secondary and self.operations else 0.0


class Future(NamedTuple):
    """The orders that may come in a draw."""

    shop: PackedShop  # With their jobs and operations after today's.
    option: Indices  # Per option of today's shop: the same in that one.
    choices: Indices  # Per operation of theirs.
    rate: float  # A day.
    mornings: Floats  # From the first on which one can be planned.
    # For its release, and for its due time, by order: the days after it came, or -1 if it has no
    # such time; and the ticks after the morning of the last.
    days: Ints
    rests: Floats


class Fish(NamedTuple):
    """One schedule, and its value in each of the shop's objectives."""

    order: Indices  # Operations, each after its predecessors.
    choices: Indices  # Per operation: its option.
    values: Floats
    unbroken: Flags
    crewmates: Indices


class School(NamedTuple):
    """Many fish, one in each row."""

    orders: Indices
    choices: Indices
    values: Floats
    # Per operation, on a floor that follows lists. A fish without a list of its own has zeros.
    priorities: Indices  # 1 is the most urgent.
    unbroken: Flags  # It starts only if it fits before the next pause.
    crewmates: Indices  # Per further place in a crew: an option plus 1, or 0 for whoever is free.


def new_school(shop: PackedShop, size: int) -> School:
    genes, listed = (size, shop.operations), (size, shop.operations * shop.chances.takes_ready)
    values = np.zeros((size, len(shop.terms.first) - 1))
    orders, choices, priorities = (np.zeros(each, np.uint32) for each in (genes, genes, listed))
    crewmates = np.zeros((size, shop.crewmates), np.uint32)
    return School(orders, choices, values, priorities, np.zeros(listed, np.bool_), crewmates)


def put(school: School, row: int, one: School) -> None:
    for name in School._fields:
        getattr(school, name)[row] = getattr(one, name)[0]


def forget_lists(school: School) -> None:
    school.priorities[:], school.unbroken[:] = 0, False


def take(school: School, rows: Ints | Flags | slice) -> School:
    return School._make(part[rows] for part in school)


def join(*schools: School) -> School:
    return School(*(np.concatenate(parts) for parts in zip(*schools, strict=True)))


def owners(first: Indices) -> Ints:
    """For each entry of several lists laid end to end, whose list it is in."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def positions(order: Indices) -> Ints:
    """Where each operation stands in the order."""
    inverse = np.empty(len(order), np.int64)
    inverse[order] = np.arange(len(order))
    return inverse


@view
def fish_at(school: School, row: int) -> Fish:
    return Fish(
        school.orders[row],
        school.choices[row],
        school.values[row],
        school.unbroken[row],
        school.crewmates[row],
    )


@inner
def copy_fish(source: Fish, target: Fish) -> None:
    copy(source.order, target.order)
    copy(source.choices, target.choices)
    copy(source.values, target.values)
    copy(source.crewmates, target.crewmates)


@inner
def setup_index(setups: Setups, resource: int, before: int, after: int) -> int:
    return int(setups.table[resource] + setups.row[before] + setups.column[after])


@inner
def setup_time(setups: Setups, resource: int, before: int, after: int) -> float:
    """Between two nodes. The resource's own comes before its operations, and after them."""
    return float(setups.time[setup_index(setups, resource, before, after)]) if setups.exist else 0.0
