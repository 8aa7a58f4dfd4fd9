"""The benchmark format of Birgin et al. (2014), whose jobs have branches and assemblies.

A row `operations arcs machines`; a row `u v` for each arc, where u ends before v starts; then for
each operation a count, and that many pairs `machine time`. All count from 0.
"""

from collections import defaultdict
from collections.abc import Sequence

from islands.formats.problems import Problems
from islands.shop.errors import InputError, MembersError
from islands.shop.model.job import Job
from islands.shop.model.machine import Machine
from islands.shop.model.operation import Operation
from islands.shop.model.shop import Shop, check_size

Row = tuple[int, list[str]]  # Its number, and its words.


def is_dag(rows: Sequence[Row]) -> bool:
    """In `.fjs`, whose first row looks the same, the next ones have more than two numbers."""
    (_, header), *body = rows
    if len(header) != 3 or not all(map(str.isdecimal, header)) or not body:
        return False
    operations, arcs = int(header[0]), int(header[1])
    pairs = sum(len(words) == 2 for _, words in body[:arcs])
    return 2 * pairs > arcs or (not arcs and len(body) == operations)


def parse_dag(rows: Sequence[Row]) -> Shop:
    """Each connected piece is a job. An operation's step is its number in the file."""
    (first, header), *body = rows
    count, arcs, machines = map(int, header)
    check_size(count, machines)
    if len(body) != arcs + count or not count:
        wanted = f"{arcs} rows of arcs and {count} of operations"
        raise InputError(f"row {first}: expected {wanted}, got {len(body)} in all")
    problems, times, piece = Problems(), [], list(range(count))
    after: dict[int, dict[int, int]] = defaultdict(dict)  # For each predecessor, its arc's row.

    def root(node: int) -> int:
        while piece[node] != node:
            piece[node] = piece[piece[node]]
            node = piece[node]
        return node

    for row, words in body[:arcs]:
        with problems.at(f"row {row}"):
            if len(words) != 2:
                raise InputError("expected an arc: two operations")
            earlier, later = (_index(word, "an operation", count) for word in words)
            after[later][earlier], piece[root(later)] = row, root(earlier)
    for row, words in body[arcs:]:
        with problems.at(f"row {row}"):
            times.append(Operation(_times(words, machines)).times)
    problems.raise_any()

    members = defaultdict(list)
    for node in range(count):
        members[root(node)].append(node)
    jobs = []
    for number, nodes in enumerate(members.values(), 1):
        try:
            jobs.append(
                Job(f"J{number}", [Operation(times[n], step=n, after=after[n]) for n in nodes])
            )
        except MembersError as error:
            cycle = {nodes[index] for index in error.members}
            places = sorted(row for n in cycle for other, row in after[n].items() if other in cycle)
            raise InputError(f"rows {', '.join(map(str, places))}: {error}") from None
    return Shop(jobs, [Machine(f"M{k + 1}") for k in range(machines)])


def _times(words: list[str], machines: int) -> dict[str, float]:
    if not words[0].isdecimal() or len(words) != 1 + 2 * int(words[0]):
        raise InputError("expected a count, and that many pairs of a machine and a time")
    names = [f"M{_index(word, 'a machine', machines) + 1}" for word in words[1::2]]
    if len(set(names)) < len(names):
        raise InputError("expected each machine once")
    try:
        return dict(zip(names, map(float, words[2::2]), strict=True))
    except ValueError as error:
        raise InputError(f"expected a time: {error}") from None


def _index(word: str, what: str, count: int) -> int:
    if not word.isdecimal() or int(word) >= count:
        raise InputError(f"expected {what} from 0 to {count - 1}, got {word!r}")
    return int(word)
