"""The one annealer of orders. A *scorer* says where to move, and judges what comes of it."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from islands.kernels.arrays import PackedShop
from islands.kernels.jit import inner
from islands.kernels.order.walk import Walk, settle
from islands.kernels.random import Stream, uniform

_Scorer = TypeVar("_Scorer")


class Cooling(NamedTuple):
    hottest: float
    coldest: float
    effort: int


class Trial(NamedTuple):
    number: int
    cooled: float  # From 0 to 1.
    allowed: float  # The most by which the score may rise.


def annealer(
    propose: Callable[[PackedShop, Walk, _Scorer, int, Stream], None],
    judge: Callable[[PackedShop, Walk, _Scorer, Trial, Stream], tuple[bool, int]],
) -> Callable[[PackedShop, Walk, _Scorer, Cooling, Stream], int]:
    """An inner function that returns its number of trials. `judge` also returns its effort."""

    @inner
    def anneal(
        shop: PackedShop, walk: Walk, scorer: _Scorer, cooling: Cooling, stream: Stream
    ) -> int:
        number = spent = 0
        while spent < cooling.effort:
            cooled = spent / cooling.effort
            heat = cooling.hottest * (cooling.coldest / cooling.hottest) ** cooled
            propose(shop, walk, scorer, number, stream)
            trial = Trial(number, cooled, -heat * math.log(1 - uniform(stream)))
            is_taken, effort = judge(shop, walk, scorer, trial, stream)
            settle(walk, is_taken)
            number, spent = number + 1, spent + effort
        return number

    return anneal
