"""How many orders a machine takes at a time, judging by its clockings that overlap."""

import re
from typing import NamedTuple

import numpy as np

from islands.learning.log import Floats, Ints, Log

_OFTEN, _FEWEST = 0.2, 4  # The share of a machine's clockings that must show it, and their number.
_SLACK = 0.05  # Of a clocking's length. People clock the next order on before the last one off.
_USUAL_LOAD = 0.95  # This quantile, as a few clockings are left open by mistake.
_LONG_AWAY = 1440  # Minutes.
_OUTSIDE = re.compile(r"supplier|vendor|extern|outside|subcontr|fremd|lieferant|外协|委外", re.I)


class Room(NamedTuple):
    capacity: int = 1
    batch_size: float = 0.0  # In pieces.
    is_outside: bool = False

    @property
    def shares_time(self) -> bool:
        """An order's pieces take their time together."""
        return self.is_outside or bool(self.batch_size)


def rooms_of(log: Log) -> list[Room]:
    """Per machine. Each clocking must be a whole stretch, or a crew would count as orders."""
    timed = np.flatnonzero(log.end > log.start)
    timed = timed[np.lexsort((log.start[timed], log.machine[timed]))]
    cuts = np.searchsorted(log.machine[timed], np.arange(1, len(log.names.machines)))
    pairs = zip(log.names.machines, np.split(timed, cuts), strict=True)
    return [_room(log, name, rows) if len(rows) else Room() for name, rows in pairs]


def _room(log: Log, name: str, rows: Ints) -> Room:
    start, end = log.start[rows], log.end[rows]
    slack, enough = _SLACK * (end - start), max(_FEWEST, _OFTEN * len(rows))
    at_once = _at_once(start + slack, end - slack)
    is_shared = (at_once > 1).sum() >= enough
    is_unmanned = (log.operator[rows] < 0).all()
    is_long = log.is_dated and np.median(end - start) >= _LONG_AWAY
    joins = (np.diff(start) <= slack[1:]) & (np.abs(np.diff(end)) <= slack[1:])
    load = np.append(0, np.cumsum(~joins))
    firsts = np.flatnonzero(np.append(True, ~joins))
    loads_at_once = _at_once((start + slack)[firsts], (end - slack)[firsts])
    is_in_turn = (loads_at_once > 1).mean() < _OFTEN
    if is_unmanned and (_OUTSIDE.search(name) or (is_long and is_shared and not is_in_turn)):
        return Room(is_outside=True)
    if is_shared and is_in_turn and joins.sum() >= enough / 2:
        return Room(batch_size=float(np.bincount(load, log.quantity[log.order[rows]]).max()))
    return Room(int(np.quantile(at_once, _USUAL_LOAD, method="lower"))) if is_shared else Room()


def _at_once(start: Floats, end: Floats) -> Ints:
    """How many run as each starts."""
    begun, ended = (np.searchsorted(np.sort(times), start, "right") for times in (start, end))
    return begun - ended
