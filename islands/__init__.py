"""Pareto fronts of schedules for remanufacturing shops with uncertain times.

The names here are the whole public interface. Every module below this one is private.
"""

from islands._result import Result, Solution, load_result
from islands._solve import solve
from islands._version import __version__
from islands.formats.read import paper_shop, read_shop
from islands.search.settings import Scale, Stop
from islands.shop.calendar import Calendar, Shift
from islands.shop.errors import InputError, RunError
from islands.shop.fuzzy import Triangle
from islands.shop.model import Model
from islands.shop.replay import Timetable, replay
from islands.shop.shop import Job, Machine, Operation, Shop, Units
from islands.shop.working import Downtime, Setup

__all__ = [
    "Calendar",
    "Downtime",
    "InputError",
    "Job",
    "Machine",
    "Model",
    "Operation",
    "Result",
    "RunError",
    "Scale",
    "Setup",
    "Shift",
    "Shop",
    "Solution",
    "Stop",
    "Timetable",
    "Triangle",
    "Units",
    "__version__",
    "load_result",
    "paper_shop",
    "read_shop",
    "replay",
    "solve",
]
