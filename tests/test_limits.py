"""Input past a limit is refused before it costs time or memory, and names stay text."""

import gzip
from pathlib import Path

import pytest

from islands import InputError, Job, Machine, Operation, Shop, Stop, learn, read_shop, solve
from islands.formats.logs import xes
from islands.formats.read import Reader
from islands.formats.sources import sheets
from tests.helpers import CASES, tables

WORK = "job,operation,machine,time (h)\nA,10,M,1"
EVENT = '<event><string key="{}" value="1"/></event>'


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ("far-date", "row 3: job A, operation 20: its earliest start is over a century"),
        ("long-wait", "row 2: job A, operation 10: the wait after it would end over a century"),
        ("long-time", "row 2: job A, operation 10: it would end over a century"),
        ("tiny-mtbf", "row 2: .* an mtbf of 1e-06, Lathe would fail 8,000,000 times"),
    ],
)
def test_the_row_is_named(case, said):
    with pytest.raises(InputError, match=said):
        read_shop(CASES / case / "shop")


@pytest.mark.parametrize(
    ("texts", "options", "said"),
    [
        ({"jobs": "job,release\nA,9027-01-05"}, {}, "jobs, row 2, job A: release is"),
        ({"jobs": "job,release\nA,9999-12-31"}, {}, "jobs, row 2, job A: release is"),
        ({}, {"now": "9027-01-05"}, "now: it is"),
        ({"machines": "machine,mtbf (h),repair time (h)\nM,9,1e9"}, {}, "M: a repair would end"),
        ({"operations": f"{WORK}\nA,20,M,1e16"}, {}, "the end of all the work is"),
        ({"operations": f"{WORK}\nA,20,N,5e5\nA,30,O,5e5"}, {}, "the end of all the work is"),
        (
            {"operations": f"{WORK}\nB,10,M,1", "setups": "from,to,time (h)\nA,B,1e9\nB,A,1e9"},
            {},
            "the end of all the work is",
        ),
        (
            {},
            {"progress": tables(a="job,step,machine,start,remaining\nA,10,M,0,1e9")["a"]},
            "job A, operation 10: it would end",
        ),
    ],
)
def test_no_plan_with_dates_runs_past_a_century(texts, options, said):
    with pytest.raises(InputError, match=f"{said} over a century after the start"):
        shop = Reader(start="2027-01-04").read(tables(**{"operations": WORK} | texts))
        solve(shop, Stop(0), **options)


def test_a_due_date_may_be_far_off_and_plain_numbers_large():
    shop = read_shop(tables(operations=WORK, jobs="job,due\nA,2999-12-31"), start="2027-01-04")
    assert solve(shop, Stop(0), objectives=["tardiness"]).values.tolist() == [[0]]
    steps = [Operation({"M": 1}, wait_after=1e9), {"M": 1}]
    assert solve(Shop([Job("A", steps)]), Stop(0)).values[0, 0] == 1e9 + 2


def test_every_failure_counts_up_to_the_limit():
    def promise(mtbf):
        shop = Shop([Job("A", [{"M": 8}])], [Machine("M", mtbf=mtbf, repair_time=1)])
        return solve(shop, Stop(0)).recommended.promises["A"]

    assert promise(0.016) == pytest.approx(8 + 500 + 1.28 * 500**0.5, rel=0.02)
    with pytest.raises(InputError, match="would fail 533 times"):
        promise(0.015)


def test_a_table_that_is_too_wide_or_too_large(tmp_path, monkeypatch):
    path, (header, row) = tmp_path / "shop.csv", WORK.splitlines()
    path.write_text(f"{header}{',' * 200_000}\n{row}")
    assert len(read_shop(path).jobs) == 1
    path.write_text(f"{header}{',x' * 200_000}\n{row}")
    for source in (path, [["x"] * 200_004], [dict.fromkeys(range(200_004))]):
        with pytest.raises(InputError, match="at most 16,384 columns, got 200,004"):
            read_shop(source)
    path.write_text(f"{header}{',x' * 10_000}\n" + f"{row}\n" * 6000)
    with pytest.raises(InputError, match="row 4999: expected at most 50,000,000 cells"):
        read_shop(path)
    monkeypatch.setattr(sheets, "MOST_CELLS", 1000)
    with pytest.raises(InputError, match=r"csv: expected at most 1,000 cells"):
        read_shop(path)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<a>" * 200, "nested at most 100 deep"),
        ("".join(map(EVENT.format, range(30_000))), "1,000 keys"),
        (f'<a b="{"c" * 3_000_000}"/>', "no tag or text of over 1 MB"),
        (f"<a/>{' ' * 999}" * 9000, "at most 8 MB when unpacked"),
    ],
    ids=["deep", "keys", "long", "packed"],
)
def test_xes(tmp_path, monkeypatch, text, said):
    monkeypatch.setattr(xes, "LARGEST_UNPACKED", 8 * 2**20)
    (path := tmp_path / "log.xes.gz").write_bytes(gzip.compress(f"<log>{text}".encode(), 1))
    with pytest.raises(InputError, match=said):
        learn(path, tmp_path / "out")


def test_no_command_hands_a_control_character_to_the_terminal(command):
    name, quickly = "\x1b[2J\x07\x9b\u202e", ("runtime=threads", "stop.generations=0")
    text = f"job,operation,machine,time,due,C{name}\nJ{name},1,M{name},2,1,x\n"
    Path(shop := f"S{name}.csv").write_text(text, "utf-8")
    Path("new.csv").write_text(f"{text}N{name},1,M{name},2,1,x\n", "utf-8")
    Path("bad.csv").write_text(f"{text}J{name},2,M{name},x{name},1,x\n", "utf-8")
    Path("done.csv").write_text(f"job,step,machine,start,end\nJ{name},1,M{name},0,9", "utf-8")
    for words in (
        ("check", shop),
        ("check", "bad.csv"),
        ("solve", shop, *quickly, f"out=run{name}"),
        ("status", f"run{name}"),
        ("report", f"run{name}"),
        ("review", f"run{name}", "done.csv"),
        ("quote", f"run{name}", "new.csv"),
        ("compare", f"run{name}"),
    ):
        status, out, error = command(*words)
        assert status == 2 * ("bad.csv" in words), error
        assert set(out + error).isdisjoint("\x1b\x07\x9b\u202e"), words
        assert r"\x1b[2J\x07\x9b\u202e" in out + error, words
