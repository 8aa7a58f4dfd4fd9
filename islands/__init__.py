"""Pareto fronts of schedules for remanufacturing shops with uncertain times.

The names here are the whole public interface. Every module below this one is private.
"""

from islands._version import __version__
from islands.api.evaluator import Evaluator
from islands.api.generation import Generation
from islands.api.learn import learn
from islands.api.loading import load_result
from islands.api.result import Result
from islands.api.solve import quote, resume, solve
from islands.formats.read import paper_shop, read_shop
from islands.result.data import Risk, Run, Solution
from islands.search.settings import Scale, Stop
from islands.shop.calendar import Calendar, Closure, Shift
from islands.shop.errors import InputError, RunError, ShopWarning
from islands.shop.functions import Objective, Plan
from islands.shop.fuzzy import Triangle
from islands.shop.job import Job, Operation
from islands.shop.machine import Downtime, Machine, Setup
from islands.shop.model import Model
from islands.shop.operator import Operator
from islands.shop.replay import Timetable, Usage, replay
from islands.shop.shop import Shop
from islands.shop.task import Task
from islands.shop.tool import Tool
from islands.shop.units import Units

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
    "Setup",
    "Shift",
    "Shop",
    "ShopWarning",
    "Solution",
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
    "solve",
]
