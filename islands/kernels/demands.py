"""What an operation may ask beyond one option's resources: a crew, stock, or its first pieces.

They are side rules. In a shop without them, all these arrays are empty.
"""

from typing import NamedTuple

import numpy as np

from islands.kernels.jit import slim
from islands.kernels.links import Arcs, Links
from islands.kernels.vectors import Flags, Floats, Indices, Ints


@slim
class Crews(NamedTuple):
    """A crew is a few of an operation's options on one resource. The chosen option *leads* it.

    The others are its *crewmates*. They are picked when it is placed, unless a fish names them.
    """

    # Per operation.
    first: Indices  # Where its crewmates begin among all, and one more.
    certificates: Ints  # A bit for each that someone must hold.
    unbroken: Flags
    holds: Ints  # Per option: those bits that its people have.
    amounts: Indices  # Per use: how many units it takes.


@slim
class Amounts(NamedTuple):
    """A list of items for each node."""

    first: Indices
    item: Indices
    amount: Floats


@slim
class Items(NamedTuple):
    """Those of the stock that work may have to wait for."""

    needs: Amounts
    yields: Amounts  # Running work has some too.
    # Per item.
    buyable: Floats  # From when any amount is there, or infinity.
    takers: Links
    first_move: Indices  # There is room for all that can come and go. Deliveries come first.
    deliveries: Indices
    # Per move.
    time: Floats
    amount: Floats


@slim
class Transfers(NamedTuple):
    # For an operation that may overlap an earlier one: all the nodes that it may have to wait for.
    before: Arcs
    first_ahead: Ints  # Per arc: where its entries in `ahead` begin, or -1 if it has no transfer.
    ahead: Floats  # For each option: how much of its time can pass without the last pieces.
    behind: Floats  # Per option: how much of its time is left when its first pieces go on.
    first_out: Floats  # Per node: when those of running work do, or infinity.


@slim
class Demands(NamedTuple):
    has_any: Flags  # Per operation.
    crews: Crews
    items: Items
    transfers: Transfers


def _no_demands() -> Demands:
    floats, ints, indices, flags = (np.zeros(0, t) for t in (float, np.int64, np.uint32, np.bool_))
    none = Amounts(indices, indices, floats)
    return Demands(
        flags,
        Crews(indices, ints, flags, ints, indices),
        Items(none, none, floats, Links(indices, indices), indices, indices, floats, floats),
        Transfers(Arcs(indices, indices, floats), ints, floats, floats, floats),
    )


NO_DEMANDS = _no_demands()
