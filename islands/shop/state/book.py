"""What is known of a shop's orders beside their open work. A warm start hands it on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from islands.shop.model.job import Job
from islands.shop.state.state import OperationKey


@dataclass(frozen=True)
class OrderBook:
    # When orders came that are finished, or that were new in a run and have no `ordered`.
    came: Mapping[str, float] = field(default_factory=dict)
    complete_since: float | None = None  # Every order that came from that day on is known.
    # Orders that are finished or have changed, as they were when they came.
    as_ordered: Mapping[str, Job] = field(default_factory=dict)
    found: Mapping[OperationKey, bool] = field(default_factory=dict)  # Whether a step is needed.
    first_promises: Mapping[str, float] = field(default_factory=dict)  # Of earlier runs.
    closed: frozenset[str] = frozenset()  # The folded names that today's tables call finished.
