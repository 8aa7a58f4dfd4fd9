"""Quality against time for each kind of shop, beside a foreman's rules and CP-SAT."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from islands import Evaluator, Shop, Stop, Timetable, read_shop
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack
from islands.runs.run import result_of
from islands.runtime.threads import on_threads
from islands.search.loop import Progress, RunState, generations
from islands.search.objectives.preparation import for_search
from islands.search.settings import Settings
from scripts.bench.cpsat import run_cpsat
from scripts.bench.rules import RULES, by_rule
from scripts.bench.trial import markdown
from scripts.side_rules import EVERY_RULE, with_rules

_MARKS = 1, 3, 10, 30, 100, 300  # In seconds.
_EXPECTED = "expected_tardiness"


class Kind(NamedTuple):
    name: str
    shop: Shop
    objective: str
    has_rules: bool  # Whether the dispatching rules know all of the shop's.
    has_cpsat: bool


def _kinds(data: Path) -> Iterator[Kind]:
    for path, *rest in (
        ("plant/plain", _EXPECTED, True, False),
        ("plant/plain-large", _EXPECTED, True, False),
        ("plant/whole", _EXPECTED, False, False),
        ("tardiness/la31", "tardiness", True, True),
        ("jsp/large/tai_100_100_2.txt", "makespan", True, True),
    ):
        yield Kind(Path(path).stem, read_shop(data / path), *rest)
    yield Kind("side rules", with_rules(30, 15, 10, 1, EVERY_RULE), "makespan", False, True)


def _ours(kind: Kind) -> list[float]:
    """What a run that ended at each mark would report. That is worked out off the clock."""
    settings, layout, states = Settings((kind.objective,)), Layout(kind.shop), {}
    packed = pack(layout, settings.model, settings.objectives)
    with on_threads(for_search(packed, None), settings) as archipelago:
        for progress, _ in generations(archipelago, Stop(seconds=_MARKS[-1]), Progress(), bool):
            state = RunState(progress, archipelago.snapshot())
            states |= {mark: state for mark in _MARKS if progress.seconds <= mark}

    def reported(state: RunState) -> float:
        result = result_of(layout, packed, settings, state, 0.0, "seconds")
        value, table = result.values.min(), result.timetable()
        assert kind.objective == _EXPECTED or np.isclose(value, table.values[kind.objective])
        return np.inf if any(wait.is_breached for wait in table.waits) else value

    return [reported(states[mark]) if mark in states else np.inf for mark in _MARKS]


def _cpsat(kind: Kind) -> list[float]:
    history = run_cpsat(kind.shop, _MARKS[-1], 0, kind.objective).history
    return [min((f.min() for t, f in history if t <= mark), default=np.inf) for mark in _MARKS]


def _best_rule(kind: Kind) -> float:
    shop, evaluate = kind.shop, Evaluator(kind.shop, [kind.objective])
    jobs, machines, people = (
        {each.name: number for number, each in enumerate(members)}
        for members in (shop.jobs, shop.machines, shop.operators)
    )

    def value(table: Timetable) -> float:
        rows = [(jobs[t.job], machines[t.machine], people.get(t.operator, -1)) for t in table.tasks]
        sequence, assignment, operators = zip(*rows, strict=True)
        return evaluate([sequence], [assignment], operators=[operators])[0, 0]

    return min(value(by_rule(shop, rule)) for rule in RULES)


def _cells(values: list[float]) -> list[str]:
    return ["none" if v == np.inf else f"{v:,.{int(v < 100)}f}" for v in values]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="with plant/, tardiness/ and jsp/")
    rows = []
    for kind in _kinds(parser.parse_args().data):
        rule = _cells([_best_rule(kind)]) if kind.has_rules else [""]
        rows.append([kind.name, kind.objective, *rule, "islands", *_cells(_ours(kind))])
        print(*rows[-1], sep=" | ", flush=True)
        if kind.has_cpsat:
            rows.append(["", "", "", "CP-SAT", *_cells(_cpsat(kind))])
            print(*rows[-1], sep=" | ", flush=True)
    print(markdown(["shop", "objective", "best rule", "solver", *(f"{m} s" for m in _MARKS)], rows))


if __name__ == "__main__":
    main()
