import pytest

from islands import Stop
from islands.search.loop import Progress, limit_reached


@pytest.mark.parametrize(("pace", "seconds"), [(0.3, 10.2), (1.6, 9.6), (1.75, 10.5), (30, 30)])
def test_a_time_limit_ends_on_the_nearest_long_generation_or_the_next_short_one(pace, seconds):
    run = (Progress(generation, pace * (generation + 1)) for generation in range(99))
    last = next(progress for progress in run if limit_reached(Stop(seconds=10), progress))
    assert last.seconds == pytest.approx(seconds)
