"""Pareto fronts of schedules for remanufacturing shops with uncertain times.

The names here are the whole public interface. Every module below this one is private.
"""

from typing import TYPE_CHECKING

from islands._version import __version__
from islands.api.evaluator import Evaluator
from islands.api.learn import learn
from islands.api.simulate import Simulation, simulate
from islands.api.solve import quote, resume, solve
from islands.formats.read import paper_shop, read_shop
from islands.result.data import Risk, Run, Solution
from islands.runs.generation import Generation
from islands.runs.loading import load_result
from islands.runs.result import Result
from islands.search.settings import Scale, Stop
from islands.shop.errors import InputError, RunError, ShopWarning
from islands.shop.model.functions import Objective, Plan
from islands.shop.model.job import Job
from islands.shop.model.machine import Downtime, Machine, Setup
from islands.shop.model.operation import Operation
from islands.shop.model.operator import Operator
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.model.stock import Stock
from islands.shop.model.tool import Tool
from islands.shop.replay.replay import Timetable, Usage, replay
from islands.shop.replay.task import Task
from islands.shop.time.calendar import Calendar, Closure, Shift
from islands.shop.time.fuzzy import Triangle
from islands.shop.time.units import Units

if TYPE_CHECKING:
    from islands.search.islands.problem import SearchProblem
    from islands.search.islands.schedules import Schedules

__all__ = [
    "Calendar",
    "Closure",
    "Downtime",
    "Evaluator",
    "Generation",
    "InputError",
    "Job",
    "Machine",
    "Model",
    "Objective",
    "Operation",
    "Operator",
    "Plan",
    "Result",
    "Risk",
    "Run",
    "RunError",
    "Scale",
    "Schedules",
    "SearchProblem",
    "Setup",
    "Shift",
    "Shop",
    "ShopWarning",
    "Simulation",
    "Solution",
    "Stock",
    "Stop",
    "Task",
    "Timetable",
    "Tool",
    "Triangle",
    "Units",
    "Usage",
    "__version__",
    "learn",
    "load_result",
    "paper_shop",
    "quote",
    "read_shop",
    "replay",
    "resume",
    "simulate",
    "solve",
]


def __getattr__(name: str) -> type:
    """Two names come late, so that `import islands` does not wait for Numba."""
    if name not in ("Schedules", "SearchProblem"):
        raise AttributeError(f"module 'islands' has no attribute {name!r}")
    from islands.search.islands.problem import SearchProblem
    from islands.search.islands.schedules import Schedules

    return Schedules if name == "Schedules" else SearchProblem
