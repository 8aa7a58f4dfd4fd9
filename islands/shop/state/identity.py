"""Knowing an operation again in a later export, in which steps have gone and others have come."""

from collections import Counter
from collections.abc import Hashable, Sequence
from difflib import SequenceMatcher

from islands.shop.model.job import Job, has_own_steps
from islands.shop.model.operation import machines_of
from islands.shop.model.shop import Shop
from islands.shop.state.state import OperationKey


def same_operations(earlier: Shop, today: Shop) -> dict[OperationKey, OperationKey]:
    """For each of the earlier shop's operations that is still there: what it is called today."""
    jobs = {job.name: job for job in today.jobs}
    return {
        (job.name, old + 1): (job.name, new + 1)
        for job in earlier.jobs
        if job.name in jobs
        for old, new in _pairs(job, jobs[job.name]).items()
    }


def same_machines(earlier: Shop, today: Shop) -> list[str]:
    """Today's name for each earlier machine. A Lathe that has got a twin is now Lathe #1."""
    names = {machine.name for machine in today.machines}
    return [
        next(
            (n for n in (m.name, f"{m.name} #1", m.name.removesuffix(" #1")) if n in names), m.name
        )
        for m in earlier.machines
    ]


def _pairs(old: Job, new: Job) -> dict[int, int]:
    """By step; by label where steps are no more than positions; and last by their machines."""
    labels = [[operation.label.casefold() for operation in job.operations] for job in (old, new)]
    if (old._steps, labels[0]) == (new._steps, labels[1]):
        return dict(enumerate(range(len(new._steps))))
    is_numbered = any(has_own_steps(job) for job in (old, new)) and not any(
        label and step.casefold().startswith(label)
        for step, label in zip(new._steps, labels[1], strict=True)
    )
    pairs = {}
    if is_numbered and set(old._steps) & set(new._steps):
        steps = {step: position for position, step in enumerate(new._steps)}
        for position, (step, label) in enumerate(zip(old._steps, labels[0], strict=True)):
            # A label that another operation has taken over shows that steps were renumbered.
            if step in steps and (
                labels[1][steps[step]] == label or label not in set(labels[1]) - {""}
            ):
                pairs[position] = steps[step]
    elif all(map(any, labels)):
        pairs = _aligned(*labels)
    elif len(old.operations) == len(new.operations):
        return dict(enumerate(range(len(new._steps))))
    else:
        return _aligned(
            *([frozenset(machines_of(o)) for o in job.operations] for job in (old, new))
        )
    counts = Counter(labels[0]), Counter(labels[1])
    moved = {
        position: labels[1].index(label)
        for position, label in enumerate(labels[0])
        if label and counts[0][label] == counts[1][label] == 1
    }
    return {old: new for old, new in pairs.items() if new not in moved.values()} | moved


def _aligned(old: Sequence[Hashable], new: Sequence[Hashable]) -> dict[int, int]:
    """In doubt, it is the first operations that have gone, and the last that have come."""
    way = -1 if len(new) < len(old) else 1
    olds, news = range(len(old))[::way], range(len(new))[::way]
    blocks = SequenceMatcher(None, old[::way], new[::way], autojunk=False).get_matching_blocks()
    return {olds[i + k]: news[j + k] for i, j, size in blocks for k in range(size)}
