from pathlib import Path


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
