"""Work around the search, at a usual size and at ten times that. It should grow in proportion."""

import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from islands import Job, Machine, Model, Operation, Operator, Result, Shop, Stop, solve
from islands.formats.read import Reader
from islands.kernels.packing.pack import pack_shop
from islands.runtime.warmup import warm_up
from islands.shop.generate.shops import as_working_shop, generate_shop
from scripts.bench.trial import markdown


def _planned(operations: int) -> Result:
    shop = as_working_shop(generate_shop(operations // 10, 20, 1), 1)
    return solve(shop, Stop(0), objectives=["tardiness"], search="paper_ga")


def progress(operations: int) -> Callable[[], object]:
    result = _planned(operations)
    rows = [["job", "operation", "machine", "start", "end"]] + [
        [task.job, task.operation, task.machine, task.planned_start, task.planned_end]
        for task in result.timetable().tasks
    ]
    return partial(Reader().read_state, result.shop, rows, None, None)


def delays(operations: int) -> Callable[[], object]:
    return _planned(operations).delays


def routes_of_one_choice(operations: int) -> Callable[[], object]:
    steps = [Operation({"M": 1 + n}, choice="Part", route=f"R{n}") for n in range(operations)]
    return lambda: pack_shop(Shop([Job("J", steps)]), Model(), ["makespan"])


def sixty_people_at_thirty_benches(operations: int) -> Callable[[], object]:
    jobs = [Job(f"J{j}", [{"Bench": 1 + j % 7}] * 10) for j in range(operations // 10)]
    people = [Operator(f"P{n}", "Bench") for n in range(60)]
    benches = [Machine("Bench", capacity=30)]
    return lambda: solve(Shop(jobs, benches, operators=people), Stop(0), objectives=["makespan"])


def _measured(prepare: Callable[[int], Callable[[], object]], operations: int) -> str:
    """With the most memory that this process has had, kernels included."""
    warm_up()
    work, began = prepare(operations), time.perf_counter()
    work()
    seconds = time.perf_counter() - began
    return f"{seconds:.2f} s, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10:,} MB"


def main() -> None:
    rows = []
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        for prepare, usual in (
            (progress, 2000),
            (delays, 2000),
            (routes_of_one_choice, 200),
            (sixty_people_at_thirty_benches, 300),
        ):
            cells = fresh.map(partial(_measured, prepare), (usual, 10 * usual))
            rows.append([prepare.__name__.replace("_", " "), f"{usual:,}", *cells])
    print(markdown(["work", "operations", "takes", "at ten times as many"], rows))


if __name__ == "__main__":
    main()
