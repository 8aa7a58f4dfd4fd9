from pathlib import Path

import pytest

from islands import Job, Machine, Shop, read_shop
from islands.formats.write import write_shop

PLANNER = Path(__file__).parents[1] / "data/planner"


def test_generate_then_check(command):
    assert command("generate", "shop", "--jobs", 4, "--machines", 6, "--seed", 2)[0] == 0
    status, out, _ = command("check", "shop")
    assert status == 0
    assert "4 jobs, 6 machines" in out
    assert "already exists" in command("generate", "shop")[2]
    assert command("generate", "other", "--jobs", 0)[0] == 2


def test_bad_input_exits_with_2(command):
    Path("shop.fjs").write_text("1 1 1\n1 1 1 -4\n")
    status, _, error = command("check", "shop.fjs")
    assert status == 2
    assert "shop.fjs, row 2, job J1, operation 1, machine 1" in error


def test_check_shows_what_was_understood_and_ignored(command):
    _, out, _ = command("check", PLANNER / "export")
    for line in ("text in windows-1252", "Order = job", "Most likely = likely", "ignored Comment"):
        assert line in out
    assert (
        "bottleneck  job Gearbox 7 takes at least 130 min"
        in command("check", PLANNER / "groups")[1]
    )


def test_a_setting_maps_any_header(command):
    Path("shop.csv").write_text("活儿 (1),step,machine,time\nA,1,M,5\n", "utf-8")
    assert command("check", "shop.csv")[0] == 2
    assert command("check", "shop.csv", "columns.job=活儿 (1)")[0] == 0


@pytest.mark.parametrize("name", ["tables", "shop.xlsx", "shop.json"])
def test_convert_keeps_units_labels_and_awkward_names(command, name):
    names = ["=1+1", "'=2", "{=3}", "</script>", "007", "Total", "job", "变速箱, é"]
    groups = read_shop(PLANNER / "groups")
    shop = Shop(
        [*groups.jobs, *(Job(n, [{"a, b": 1}]) for n in names)],
        [*groups.machines, Machine("a, b")],
        units=groups.units,
    )
    write_shop(shop, Path("source.json"))
    assert command("convert", "source.json", name)[0] == 0
    assert read_shop(name) == shop
    assert [o.label for o in read_shop(name).operations] == [o.label for o in shop.operations]
    assert "already exists" in command("convert", "source.json", name)[2]


def test_convert_drops_nothing_silently(command, paper):
    assert command("convert", "template.xlsx")[0] == 0
    assert read_shop("template.xlsx") == paper
    status, _, error = command("convert", "template.xlsx", "shop.fjs")
    assert (status, "cannot hold this shop's rates" in error, Path("shop.fjs").exists()) == (
        2,
        True,
        False,
    )
    assert "dropped: rates" in command("convert", "template.xlsx", "shop.fjs", "--lossy")[1]
    assert read_shop("shop.fjs").jobs == paper.jobs
