"""What to ask of a cluster's autoscaler.

It grants a request whole or not at all, and does not say what its limits are. So each request is
for twice what the cluster has, and once one goes unanswered, for one more than it has.
"""

from collections.abc import Callable

_ANSWER_SECONDS = 15.0  # An autoscaler looks at requests every five.


class Demand:
    """It counts places for islands."""

    def __init__(self, nodes_are_coming: Callable[[], bool]) -> None:
        self._nodes_are_coming = nodes_are_coming
        self._asked, self._since, self._was_refused = 0, 0.0, False

    def next_request(self, wanted: int, present: int, now: float) -> int:
        if present < self._asked <= wanted:
            if now < self._since + _ANSWER_SECONDS:
                return self._asked
            if self._nodes_are_coming():
                self._since = now
                return self._asked
            self._was_refused = True
        step = 1 if self._was_refused else max(1, present)
        self._asked, self._since = min(wanted, present + step), now
        return self._asked
