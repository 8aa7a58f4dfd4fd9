"""What comes after what, among a job's operations or a shop's jobs."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush

from islands.shop.errors import MembersError


def topological_order(predecessors: Sequence[Sequence[int]], names: Sequence[str]) -> Sequence[int]:
    """The order given, as far as it puts each after its predecessors."""
    if all(other < index for index, others in enumerate(predecessors) for other in others):
        return range(len(predecessors))
    sorter = TopologicalSorter(dict(enumerate(predecessors)))
    try:
        sorter.prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        waiting = " after ".join(names[index] for index in cycle)
        raise MembersError(f"expected no cycle, got {waiting}", sorted(set(cycle))) from None
    order, ready = [], list(sorter.get_ready())
    heapify(ready)
    while ready:
        order.append(heappop(ready))
        sorter.done(order[-1])
        for index in sorter.get_ready():
            heappush(ready, index)
    return order
