import numpy as np
import pytest

from islands import InputError, Job, Shop, Stop, replay, solve


def crisp(shop, draw):
    jobs = [
        Job(j.name, [{m: draw(t) for m, t in o.times.items()} for o in j.operations])
        for j in shop.jobs
    ]
    return Shop(jobs, shop.machines)


@pytest.fixture(scope="module")
def result(paper):
    return solve(paper, Stop(5))


def test_one_operation_has_its_triangles_quantiles():
    risk = solve(Shop([Job("J", [{"M": (0, 2, 10)}])]), Stop(0)).recommended.risk
    assert risk == pytest.approx((0, 10 - 40**0.5, 10 - 8**0.5, 10), abs=0.07)


def test_risk_agrees_with_replays_of_drawn_shops(paper, result):
    chosen, rng = result.best("makespan"), np.random.default_rng(1)

    def makespan(draw):
        return replay(crisp(paper, draw), chosen.sequence, chosen.assignment).values["makespan"]

    drawn = [makespan(lambda time: rng.triangular(*time)) for _ in range(600)]
    assert (chosen.risk.optimistic, chosen.risk.pessimistic) == (makespan(min), makespan(max))
    assert chosen.risk[1:3] == pytest.approx(np.percentile(drawn, [50, 90]), abs=0.5)
    assert chosen.risk.p50 > chosen.values["makespan"]


def test_picking_by_limits_and_by_weights(result):
    within = [s for s in result.solutions if s.values["makespan"] <= 80]
    assert result.pick(limits={"makespan": 80}, least="energy") == min(
        within, key=lambda s: s.values["energy"]
    )
    assert result.pick(limits={"makespan": 80}) in within
    assert result.pick(weights={"cost": 1e6, "energy": 1}) == result.best("cost")
    assert result.pick(least="p90").risk.p90 == min(s.risk.p90 for s in result.solutions)
    with pytest.raises(InputError, match="no schedule has at most 10; the least is 6"):
        result.pick(limits={"makespan": 10})
    with pytest.raises(InputError, match="did you mean energy"):
        result.pick(weights={"enrgy": 1})
