"""Which of a job's operations a row of progress is about."""

from collections.abc import Collection

from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.tables.orders.routings import number_and_name
from islands.shop.errors import InputError
from islands.shop.model.job import Job, has_own_steps


def position_of(
    job: Job, step: Cell, operation: Cell, label: Cell, numbers: Collection[float] | None
) -> int | None:
    """From 0; or None if the job no longer has it. By step, else by label, and else by position.

    `numbers` are those that the shop's jobs have as steps, unless `operation` surely is a position.
    """
    number, name = number_and_name(step if step != "" else operation)
    label = folded(label) or name
    labels = [folded(each.label) for each in job.operations]
    if step != "":
        by_step = [p for p, own in enumerate(job._steps) if folded(own) == folded(step)]
        by_step = by_step or _by_number_or_name(job, number, name)
    else:
        by_step = [] if numbers is None else _by_number_or_name(job, number, name)
    by_label = [p for p, own in enumerate(labels) if label and own == label]
    if by_label:
        agreed = [p for p in by_label if p in by_step] or by_label
        if len(agreed) > 1:
            agreed = [p for p in agreed if p + 1 == number] or agreed
        if len(agreed) > 1:
            steps = " or ".join(job._steps[p] for p in agreed)
            raise InputError(f"could be step {steps}; say which in a column step")
        return agreed[0]
    if by_step and (has_own_steps(job) or number_and_name(labels[by_step[0]])[0] == number):
        return by_step[0]
    if number is None or (label and any(labels)):
        return None
    # Where steps count in ones, a missing 1 has gone. Where they count in tens, it is a position.
    is_a_step = step != "" or (numbers and not {number, number + 1}.isdisjoint(numbers))
    if has_own_steps(job) and (is_a_step or number > len(labels)):
        return None
    if not (number.is_integer() and 1 <= number <= len(labels)):
        raise InputError(f"expected an operation from 1 to {len(labels)}, got {text_of(operation)}")
    return int(number) - 1


def _by_number_or_name(job: Job, number: float | None, name: str) -> list[int]:
    steps = map(number_and_name, job._steps)
    if number is None:
        return [p for p, own in enumerate(steps) if own[1] == name]
    labels = (number_and_name(operation.label)[0] for operation in job.operations)
    by_label = [p for p, own in enumerate(labels) if own == number]  # As format 1 keeps `10 Strip`.
    return (by_label if not has_own_steps(job) else []) or [
        p for p, own in enumerate(steps) if own[0] == number
    ]
