"""Random shops, and checks that several tests share."""

from contextlib import suppress

import psutil
import pytest
from hypothesis import strategies as st

from islands import Job, Machine, Model, Shop, replay
from islands.kernels.arrays import assignment_of, fish_at
from islands.shop.model import IDLE_RULES, MAXIMA

TIMES = {
    "tied": st.integers(0, 3),
    "whole": st.integers(0, 99),
    "decimal": st.integers(0, 12).map(lambda tenths: tenths / 10),
    "large": st.integers(0, 4).map(lambda n: n and 10**13 + n),
}
ANY_FLOATS = st.just(0.0) | st.floats(1e-6, 1e18)
models = st.builds(Model, st.sampled_from(MAXIMA), st.sampled_from(IDLE_RULES))


@st.composite
def shops(draw, times=None, most_jobs=4, most_steps=4, most_machines=4):
    number = draw(st.sampled_from(list(TIMES.values()))) if times is None else times
    triangle = st.lists(number, min_size=3, max_size=3).map(sorted)
    names = [f"M{k + 1}" for k in range(draw(st.integers(1, most_machines)))]
    operation = st.dictionaries(st.sampled_from(names), triangle, min_size=1)
    route = st.lists(operation, min_size=1, max_size=most_steps)
    routes = draw(st.lists(route, min_size=1, max_size=most_jobs))
    rate = st.integers(0, 40).map(lambda n: n / 4)
    machines = [Machine(name, 1 + draw(rate), draw(rate), draw(rate)) for name in names]
    return Shop([Job(f"J{j + 1}", steps) for j, steps in enumerate(routes)], machines)


def assert_replays(result):
    for solution in result.solutions:
        timetable = result.timetable(solution)
        true = {name: timetable.values[name] for name in result.objectives}
        assert solution.values == pytest.approx(true, rel=1e-12)
        assert solution.makespan == timetable.makespan


def replay_row(shop, packed, school, row, model=None):
    fish = fish_at(school, row)
    return replay(shop, fish.sequence.tolist(), assignment_of(packed, fish).tolist(), model)


def actors(kind):
    """This process's own Ray actors of one kind."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if f"ray::{kind}" in " ".join(process.cmdline()):
                found.append(process)
    return found
