import numpy as np
import pytest
from hypothesis import given

from islands import Model, Scale
from islands.kernels.arrays import new_school
from islands.kernels.packing.pack import pack_shop
from islands.kernels.tally import new_tally
from islands.search.cooperation.archive import Archive
from islands.search.islands.island import Findings
from islands.search.islands.paper import SwarmIsland
from islands.search.objectives.quality import Bounds, hypervolume, shop_bounds
from islands.search.settings import Settings, named_search
from islands.shop.model.objectives import OBJECTIVES
from tests.helpers import any_shops, models, random_school


@pytest.fixture
def packed(paper):
    return pack_shop(paper, Model(), ["makespan", "cost"])


def archive_of(packed, size, *findings):
    search = named_search("paper", elites=2)
    settings = Settings(("makespan", "cost"), Model(), search, Scale(len(findings), 4), 1, size)
    archive, sent = Archive(packed, settings), []
    for values in findings:
        school = new_school(packed, len(values))
        school.values[:] = np.reshape(values, (-1, 2))
        school.choices[:, 0] = school.values[:, 0]
        sent.append(Findings(school, new_tally(3), 0.0))
    return archive, archive.merge(sent)


def test_dominated_and_repeated_values_are_dropped(packed):
    archive, summary = archive_of(packed, 9, [(1, 9), (5, 5)], [], [(4, 4), (1, 9), (9, 1)])
    assert summary.front.tolist() == [[1, 9], [4, 4], [9, 1]]
    assert archive.school.choices[:, 0].tolist() == [1, 4, 9]
    assert summary.contribution.tolist() == [1, 0, 2]


def test_truncation_keeps_each_best_and_the_most_dispersed(packed):
    line = [(x, 10 - x) for x in (0, 1, 2, 6, 10)]
    assert archive_of(packed, 3, line)[1].front[:, 0].tolist() == [0, 6, 10]
    assert archive_of(packed, 2, line)[1].front[:, 0].tolist() == [0, 10]


def test_each_island_gets_elites_of_its_own(packed):
    archive, _ = archive_of(packed, 50, [(x, 50 - x) for x in range(50)], [], [])
    elites = [tuple(m.elites.values[:, 0]) for g in (1, 2) for m in archive.migrations(g)]
    assert len(set(elites)) == 6
    assert all(len(set(drawn)) == 2 for drawn in elites)


def test_visual_is_50_on_the_papers_shop(packed):
    settings = Settings(("makespan", "cost"), search=named_search("paper"))
    assert SwarmIsland(packed, settings, 0).rules.visual == 50


@given(any_shops(), models)
def test_no_schedule_beats_the_shops_bounds(shop, model):
    packed, school = random_school(shop, 20, model, OBJECTIVES)
    bounds = shop_bounds(packed)
    assert np.all(school.values >= bounds.best * (1 - 1e-12))
    assert 0 <= hypervolume(school.values, bounds) <= 1.01


def test_hypervolume_is_a_share_of_the_box():
    bounds = Bounds(np.array([10.0, 0.0]), np.array([20.0, 4.0]))
    assert hypervolume(np.array([[15.0, 2.0], [10.0, 3.0], [30.0, 0.0]]), bounds) == 0.375
