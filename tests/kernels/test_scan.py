import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from islands.kernels.arrays import fish_at
from islands.kernels.random import new_stream
from islands.search.engines.due_window import DueWindow
from islands.search.engines.scans import Scanner
from islands.search.engines.survey import Survey
from islands.search.engines.window import as_fish
from tests.helpers import TIMES, graph_shops, random_school, replay_row

SHOPS = graph_shops(times=TIMES["whole"] | TIMES["tied"], most_jobs=5, most_steps=5)


@given(SHOPS, st.booleans(), st.integers(0, 99))
def test_scans_leave_a_schedule_whose_length_they_know(shop, by_due_times, seed):
    packed, school = random_school(shop, 1, seed=seed)
    assume(packed.operations)
    scanner, fish = Scanner(Survey(packed)), fish_at(school, 0)
    cut = scanner.cut(fish, 0.5, True)
    scanner.anneal(cut, (0, 1), 20_000, packed if by_due_times else None, new_stream(seed))
    as_fish(cut.part(), fish)
    makespan = replay_row(shop, school, 0).values["makespan"]
    if len(packed.clocks.closes) == 1 and not (by_due_times or shop.state.now):
        assert cut.part().score / packed.ticks == pytest.approx(makespan, abs=1e-6)


@given(SHOPS, st.integers(0, 99))
def test_any_places_give_a_schedule_and_cooling_keeps_the_least_late(shop, seed):
    packed, school = random_school(shop, 1, seed=seed)
    assume(packed.operations)
    scanner, done = Scanner(Survey(packed)), len(replay_row(shop, school, 0).tasks)
    window = DueWindow(scanner.cut(fish_at(school, 0), 0, False), packed, 0.5)
    places, late = np.random.default_rng(seed).random(school.orders.shape), []
    heats = list(scanner.heats(((1, 0.5), (1, 0.5)), (0, 1)))
    for steps in (0, 9):
        school.orders[:] = window.cool(places, heats, steps, new_stream(seed))
        replayed = replay_row(shop, school, 0)
        assert len(replayed.tasks) == done
        late.append(replayed.values["tardiness"])
    if len(packed.clocks.closes) == 1 and packed.overrun == 1 and not shop.state.now:
        assert late[1] <= late[0] + 1e-6
