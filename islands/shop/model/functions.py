"""Users' own objectives and constraints: Python functions of a plan."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from islands.shop.errors import LARGEST_NUMBER, InputError, RunError, check_name


class Plan(NamedTuple):
    """A schedule as your functions see it. The arrays are side by side, and read-only.

    They have an entry for each operation that is done, in the order of ``shop.operations``.

    Attributes
    ----------
    start, end
        Planned, in working time.
    machine, job
        Indices into ``shop.machines`` and ``shop.jobs``.
    operation
        The position in the job, from 0.
    operator
        An index into ``shop.operators``, or -1 for nobody.
    """

    start: NDArray[np.float64]
    end: NDArray[np.float64]
    machine: NDArray[np.int64]
    job: NDArray[np.int64]
    operation: NDArray[np.int64]
    operator: NDArray[np.int64]


Function: TypeAlias = Callable[[Plan], float]


@dataclass(frozen=True)
class Objective:
    """Something of your own to minimise.

    Parameters
    ----------
    name
        By which results know it.
    function
        Takes a `Plan`, and returns a number. It must give the same number for the same plan.

    Examples
    --------
    >>> from islands import Job, Shop, Stop, solve
    >>> shop = Shop([Job("A", [{"M": 4}]), Job("B", [{"M": 1}])])
    >>> waiting = Objective("waiting", lambda plan: plan.start.sum())
    >>> solve(shop, Stop(1), objectives=[waiting]).recommended.values
    {'waiting': 1.0}
    """

    name: str
    function: Function

    def __post_init__(self) -> None:
        check_name("objective", self.name)
        if not callable(self.function):
            raise InputError(f"objective {self.name}: expected a function, got {self.function!r}")


class FunctionError(InputError, RunError):
    """A user's function has failed. The run ends, and keeps its front so far."""


class Functions(NamedTuple):
    """Those of one run."""

    objectives: tuple[Objective, ...] = ()
    constraints: tuple[Objective, ...] = ()  # Each gives how far it is broken.
    searches: tuple[Objective, ...] = ()  # At most one. It too is only a name and a function.


NO_FUNCTIONS = Functions()
GIVE_AGAIN = "a run stores only the names of your functions, so give them again"


def is_function(given: object) -> bool:
    return isinstance(given, Objective) or callable(given)


def functions_among(objectives: object, constraints: object, search: object = None) -> Functions:
    is_list = isinstance(constraints, Iterable) and not isinstance(constraints, str)
    named = []
    for each in constraints if is_list else filter(None, [constraints]):  # type: ignore[attr-defined]
        if not is_function(each):
            raise InputError(
                f"constraints: expected a function of a plan, got {each!r}; {GIVE_AGAIN}"
            )
        named.append(as_named(each))
    given = objectives if isinstance(objectives, Iterable) else [objectives]
    own, searches = ([as_named(f) for f in each if is_function(f)] for each in (given, [search]))
    return Functions(tuple(own), tuple(named), tuple(searches))


def as_named(given: Any) -> Objective:
    """A bare function goes by its own name."""
    if isinstance(given, Objective):
        return given
    inner = getattr(given, "func", given)  # Of a partial one.
    return Objective(getattr(inner, "__name__", type(inner).__name__), given)


def value_of(kind: str, named: Objective, plan: Plan) -> float:
    try:
        value = float(named.function(plan))
    except Exception as error:
        raise FunctionError(f"{kind} {named.name}: {type(error).__name__}: {error}") from error
    if not abs(value) <= LARGEST_NUMBER:
        cause = "NaN" if math.isnan(value) else f"{value:g}"
        raise FunctionError(f"{kind} {named.name}: gave {cause}, and not a number up to 1e18")
    return value
