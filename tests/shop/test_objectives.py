from islands import Downtime, Shop, Stop, load_result, solve
from islands.shop.generate.shops import as_working_shop, generate_shop
from islands.shop.model.objectives import OBJECTIVES, Formula
from tests.helpers import assert_replays


def test_a_new_objective_takes_one_entry(monkeypatch, tmp_path):
    monkeypatch.setitem(OBJECTIVES, "waiting", Formula("time", idle=lambda _: 1))
    shop = as_working_shop(generate_shop(5, 4, 1), 1)
    earlier = solve(shop, Stop(1))
    later = Shop(shop.jobs, shop.machines, downtime=[Downtime("M1", 0, 50)])
    result = solve(later, Stop(3), objectives=OBJECTIVES, warm_start=earlier, archive_size=12)
    assert result.values.shape == (12, len(OBJECTIVES))
    assert_replays(result)
    idle = sum(usage.idle for usage in result.timetable().usage.values())
    assert result.recommended.values["waiting"] == idle
    result.save(tmp_path)
    assert load_result(tmp_path).solutions == result.solutions
