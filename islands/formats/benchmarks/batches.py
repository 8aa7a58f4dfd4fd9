"""The benchmark text of Knopp, Dauzère-Pérès and Yugma, for shops with batches and setups."""

from collections.abc import Iterator, Sequence
from itertools import product

from islands.shop.errors import InputError
from islands.shop.model.job import Job
from islands.shop.model.machine import Machine, Setup
from islands.shop.model.operation import Operation
from islands.shop.model.shop import Shop, check_size

_OBJECTIVES = "twc", "twt", "makespan"


def has_batches(lines: Sequence[tuple[int, list[str]]]) -> bool:
    """Its second row names an objective."""
    return len(lines) > 1 and len(lines[0][1]) == 3 and " ".join(lines[1][1]).lower() in _OBJECTIVES


def parse_batches(lines: Sequence[tuple[int, list[str]]]) -> Shop:
    """With weighted completion times, each job is due at 0."""
    numbers, objective = _Numbers([lines[0], *lines[2:]]), lines[1][1][0].lower()
    jobs, machines, recipes = (
        numbers.whole(f"the number of {what}") for what in ("jobs", "machines", "recipes")
    )
    check_size(jobs, machines)
    orders = []
    for _ in range(jobs):
        dates = [numbers.whole(what) for what in ("a release", "a due time", "a weight")]
        orders.append(
            (dates, [numbers.whole("a recipe", recipes) for _ in range(numbers.whole("a count"))])
        )
    sizes = [numbers.whole("a batch size") for _ in range(machines)]
    steps = []
    for recipe in range(recipes):
        pairs = range(numbers.whole("a number of machines"))
        times = [(numbers.whole("a machine", machines), numbers.whole("a time")) for _ in pairs]
        steps.append(({f"M{k + 1}": time for k, time in times}, f"R{recipe + 1}"))
    used = {recipe for _, route in orders for recipe in route}
    setups = [
        Setup(f"R{before + 1}", f"R{after + 1}", time)
        for before, after in product(range(recipes), repeat=2)
        if (time := numbers.whole("a setup time")) and {before, after} <= used
    ]
    numbers.check_end()
    return Shop(
        [
            Job(
                f"J{number}",
                [Operation(steps[recipe][0], recipe=steps[recipe][1]) for recipe in route],
                release=release,
                due={"twc": 0, "twt": due}.get(objective),
                weight=weight,
            )
            for number, ((release, due, weight), route) in enumerate(orders, 1)
        ],
        [Machine(f"M{k}", batch_size=size * (size > 1)) for k, size in enumerate(sizes, 1)],
        setups=setups,
    )


class _Numbers:
    def __init__(self, lines: Sequence[tuple[int, list[str]]]) -> None:
        self._words: Iterator[tuple[int, str]] = (
            (row, word) for row, words in lines for word in words
        )
        self._last_row = lines[-1][0]

    def whole(self, what: str, below: int = 10**15) -> int:
        row, word = next(self._words, (self._last_row, ""))
        if not (word.isdecimal() and len(word) < 16 and int(word) < below):
            limit = f" below {below}" * (below < 10**15)
            raise InputError(
                f"row {row}: expected {what}{limit}, got {repr(word) if word else 'the end'}"
            )
        return int(word)

    def check_end(self) -> None:
        for row, _ in self._words:
            raise InputError(f"row {row}: expected the end of the file, got more numbers")
