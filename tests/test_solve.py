import doctest
import subprocess
import sys

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import islands
from islands import InputError, Job, Scale, Shop, Stop, solve
from islands.search.settings import SEARCHES
from tests.helpers import CLASSIC, assert_replays, models, shops, working_shops

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("search", SEARCHES)
@settings(max_examples=25)
@given(
    shops() | working_shops(), models, st.lists(st.sampled_from(CLASSIC), min_size=1, unique=True)
)
def test_any_shop_gives_a_true_front(search, shop, model, objectives):
    options = {"objectives": objectives, "model": model, "scale": Scale(2, 4), "archive_size": 6}
    result = solve(shop, Stop(generations=3), search=search, **options)
    assert_replays(result)
    values = np.array([list(solution.values.values()) for solution in result.solutions])
    assert len(values) <= 6
    assert len(values) == 1 or moocore.is_nondominated(values).all()


@pytest.mark.parametrize("search", SEARCHES)
def test_search_improves_on_its_start_and_repeats(paper, search):
    start, later, again = (solve(paper, Stop(n), search=search) for n in (0, 8, 8))
    assert later.run.hypervolume > start.run.hypervolume
    assert later.solutions == again.solutions
    assert later.solutions != solve(paper, Stop(8), search=search, seed=2).solutions


def test_the_single_swarm_has_all_the_fish(paper):
    run = solve(paper, Stop(0), search="paper_single").run
    assert (run.islands, run.fish, run.evaluations) == (1, 200, 200)


def test_a_timed_run_is_repeated_by_its_generations(paper):
    timed = solve(paper, Stop(seconds=0.2))
    assert timed.run.stopped_by == "seconds"
    assert solve(paper, Stop(timed.run.generations)).solutions == timed.solutions


def test_stall_and_the_default_limit():
    shop = Shop([Job("only", [{"M": 1}])])
    assert solve(shop, Stop(stall=4)).run.generations == 4
    assert solve(shop, search="paper", scale=Scale(1, 2)).run.generations == 200


def test_the_recommended_schedule_is_nearest_the_ideal_point(paper):
    result = solve(paper, Stop(10))
    values = np.array([list(solution.values.values()) for solution in result.solutions])
    distance = np.linalg.norm((values - values.min(0)) / np.ptp(values, axis=0), axis=1)
    assert result.recommended.id == 1 + distance.argmin()
    assert result.best("cost").values["cost"] == values[:, 2].min()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"search": "papre"}, "did you mean paper"),
        ({"archive_size": 3}, "at least 4"),
        ({"stop": 5}, "expected an islands.Stop"),
        ({"runtime": "gpu"}, "runtime: expected one of"),
    ],
)
def test_impossible_settings(paper, options, message):
    with pytest.raises(InputError, match=message):
        solve(paper, **options)


def test_importing_loads_no_heavy_library():
    code = "import sys, islands; print({'numba', 'ray', 'hydra', 'matplotlib'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_examples_in_docstrings():
    finder, runner = doctest.DocTestFinder(), doctest.DocTestRunner()
    for name in islands.__all__:
        for test in finder.find(getattr(islands, name), name, globs=dict(vars(islands))):
            runner.run(test)
    assert runner.tries > 5
    assert runner.failures == 0
