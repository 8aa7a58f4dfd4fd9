"""Keeping a schedule to one route of each choice."""

from islands.kernels.arrays import PackedShop, Routes
from islands.kernels.jit import inner, shared
from islands.kernels.random import Stream, below
from islands.kernels.vectors import Indices, signed


@inner
def options_on_route(
    first_option: Indices, routes: Routes, operation: int, current: int
) -> tuple[int, int]:
    """The first and the end of the options that leave the operation done, or skipped, as it is."""
    first, end = signed(first_option[operation]), signed(first_option[operation + 1])
    if routes.skipping < 0 or routes.choice[operation] < 0:
        return first, end
    return (first, first + 1) if current == first else (first + 1, end)


@inner
def random_option_on_route(shop: PackedShop, operation: int, current: int, stream: Stream) -> int:
    first, end = options_on_route(shop.first_option, shop.routes, operation, current)
    return first + below(stream, end - first)


@shared
def settle_routes(first_option: Indices, routes: Routes, choices: Indices) -> None:
    """Leave exactly one route of each choice done, after genes were crossed or mutated.

    A route whose first operation is not skipped is taken. If there are several such routes, or
    none, a hash of the genes picks one, so that equal genes always give equal schedules.
    """
    members = routes.members
    for choice in range(len(routes.first) - 1):
        first, end, lot = signed(routes.first[choice]), signed(routes.first[choice + 1]), 0
        for member in range(members.first[first], members.first[end]):
            lot = (31 * lot + signed(choices[members.to[member]])) % 1_000_003
        taken = first
        for turn in range(end - first):
            taken = first + (lot + turn) % (end - first)
            leader = members.to[members.first[taken]]
            if choices[leader] != first_option[leader]:
                break
        for route in range(first, end):
            for member in range(members.first[route], members.first[route + 1]):
                operation = members.to[member]
                skip, count = (
                    first_option[operation],
                    first_option[operation + 1] - first_option[operation],
                )
                if route != taken:
                    choices[operation] = skip
                elif choices[operation] == skip:
                    choices[operation] = skip + 1 + lot // 7 % (count - 1)
