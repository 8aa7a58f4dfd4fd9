"""Which of a shop's machines are identical, and so share one list on the floor."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from islands.kernels.arrays import Alike, owners
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.resources import Resources
from islands.kernels.vectors import Flags, Floats, Indices, as_indices
from islands.shop.model.operator import skills_of
from islands.shop.time.fitting import has_demands

_CACHED_OPTIONS = 5000


def pack_alike(layout: Layout, resources: Resources, attended: Floats) -> Alike:
    """`attended` is how long each option needs its people."""
    count, resource = len(resources.clock), resources.resource
    queue, following, kind = np.arange(count), np.zeros(count), np.arange(count)
    skills, kinds = skills_of(layout.shop.operators), dict[object, int]()
    for members in identical_machines(layout):
        queue[members], following[members[:-1]] = members[0], members[1:]
        for k in members:
            people = skills.get(layout.shop.machines[layout.in_shop[k]].name, ())
            kind[k] = kinds.setdefault((members[0], resources.clock[k], *people), k)
    is_last = np.diff(owners(layout.first_option) * count + resource, append=-1) != 0
    ends = np.flatnonzero(is_last) + 1
    least = np.minimum.reduceat(attended, layout.first_option[:-1]) if layout.open else attended
    option_end = as_indices(ends[np.cumsum(is_last) - is_last])
    machines = as_indices(queue), as_indices(following), as_indices(kind)
    return Alike(*machines, option_end, least, _models(layout, resources))


def _models(layout: Layout, resources: Resources) -> Indices:
    """Only where options are many. One that can be skipped, or has demands, is its own."""
    models, options = as_indices(np.arange(len(layout.open))), layout.options
    if len(resources.resource) > _CACHED_OPTIONS:
        known: dict[object, int] = {}
        columns = resources.resource, options.pair, options.triangle, options.attended
        for i, (first, end) in enumerate(pairwise(layout.first_option.tolist())):
            step = layout.steps[i]
            is_own = has_demands(step) or step.piece_odds or step.needs or step.yields
            is_own = is_own or layout.shop.jobs[layout.job[i]]._transfers
            if layout.machine[first] != layout.skipping and not is_own:
                key = step.tools, *(column[first:end].tobytes() for column in columns)
                models[i] = known.setdefault(key, i)
    return models


def identical_machines(layout: Layout) -> list[list[int]]:
    """Those of a group on which all times are equal; and of the others, those of a capacity."""
    groups, capacities = defaultdict(list), defaultdict(list)
    for k, machine in enumerate(filter(None, layout.machines[: layout.queues])):
        groups[machine.group, machine.batch_size].append(k)
        capacities[re.sub(r" #\d+$", "", machine.name), machine.batch_size].append(k)
    found = [own for (name, _), own in groups.items() if name and _have_equal_times(layout, own)]
    taken = {k for own in found for k in own}
    rest = (own for own in capacities.values() if taken.isdisjoint(own))
    return found + [own for own in rest if _have_equal_times(layout, own)]


def _have_equal_times(layout: Layout, machines: list[int]) -> bool:
    """For each operation and person."""
    if len(machines) < 2:
        return False
    options = np.flatnonzero(np.isin(layout.machine, machines))
    operation, person = owners(layout.first_option)[options], layout.operator[options]
    order = np.lexsort((person, operation))
    is_same_work: Flags = (np.diff(operation[order]) == 0) & (np.diff(person[order]) == 0)
    return not np.diff(layout.options.triangle[options[order]], axis=0)[is_same_work].any()
