"""A log, worked out as far as its visits."""

from typing import NamedTuple

import numpy as np

from islands.learning.hours import Hours, arrivals_of, hours_of, time_worked
from islands.learning.log import Log, Visits
from islands.learning.machines import Room, rooms_of
from islands.learning.visits import visits_of, with_crews_as_one, with_quantities, with_returns


class History(NamedTuple):
    log: Log
    rooms: list[Room]
    hours: Hours
    arrivals: float | None
    shortened: int  # The clockings that took less than from their start to their end.
    visits: Visits


def history_of(clockings: Log) -> History:
    log = with_quantities(with_returns(with_crews_as_one(clockings)))
    rooms = rooms_of(log)
    is_outside = np.array([room.is_outside for room in rooms])
    worked = time_worked(log, hours := hours_of(log, is_outside), is_outside)
    shortened = int(np.count_nonzero(np.isnan(log.hours) & (worked < log.end - log.start - 1e-6)))
    visits = visits_of(log, worked)
    is_shared = np.array([room.shares_time for room in rooms])[visits.machine]
    visits = visits._replace(quantity=np.where(is_shared, 1.0, visits.quantity))
    return History(log, rooms, hours, arrivals_of(log, hours), shortened, visits)
