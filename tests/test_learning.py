"""Learning from logs that were made from a shop whose triangles, odds and wear are known."""

import csv
import gzip
from datetime import datetime, timedelta
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest

from islands import InputError, ShopWarning, Stop, learn, read_shop, solve
from islands.formats.logs.names import step_and_machine
from islands.learning.times import quantile_of

HEADER = ["job", "part", "quantity", "step", "machine", "operator", "start", "end"]
MONDAY = datetime(2026, 3, 2)
# Step, machine, setup, time per piece, and the span of a lot from 0 to 1 in which it is needed.
ROUTINGS = {
    "Pump": [
        ("Strip", "Bench", (20, 30, 60), (4, 6, 12), (0, 1)),
        ("Weld", "Bay", (40, 50, 150), (0, 0, 0), (0, 0.3)),
        ("Turn", "Lathe", (0, 0, 0), (10, 12, 20), (0, 0.3)),
        ("Buy", "Store", (90, 90, 90), (0, 0, 0), (0.3, 0.4)),
        ("Test", "Rig", (10, 40, 50), (1, 4, 5), (0, 1)),
    ],
    "Valve": [
        ("Test", "Rig", (5, 6, 7), (5, 6, 7), (0, 1)),
        ("Strip", "Bench", (100, 120, 300), (1, 1.2, 3), (0, 1)),
    ],
}


def on_shift(minutes):
    """From Monday to Friday, 8:00 to 16:00."""
    days, rest = divmod(minutes, 480)
    return MONDAY + timedelta(days=days // 5 * 7 + days % 5, minutes=480 + rest)


def clockings(orders, wear=0.0, clock=lambda minutes: MONDAY + timedelta(minutes=minutes)):
    rng, rows = np.random.default_rng(1), []
    for number in range(orders):
        part, pieces = list(ROUTINGS)[number % 2], int(rng.integers(1, 40))
        now, lot, worn = 97.0 * number, rng.random(), rng.normal()
        for step, machine, setup, each, (least, most) in ROUTINGS[part]:
            if least <= lot < most:
                share = NormalDist().cdf(wear**0.5 * worn + (1 - wear) ** 0.5 * rng.normal())
                time = float(quantile_of(np.add(setup, np.multiply(each, pieces)), share))
                stamps = (f"{clock(t):%Y-%m-%d %H:%M:%S}" for t in (now, now + time))
                rows.append([f"W{number}", part, pieces, step, machine, f"At {machine}", *stamps])
                now += time + 5
    return rows


def with_orders(folder, quantity):
    rows = "".join(f"{part},{part},{quantity}\n" for part in ROUTINGS)
    Path(folder, "orders.csv").write_text(f"order,part,quantity\n{rows}")
    return read_shop(folder, strict=True)


def assert_as_made(folder):
    for pieces in (3, 30):
        for job in with_orders(folder, pieces).jobs:
            known = ROUTINGS[job.name]
            assert [step.label for step in job.operations] == [row[0] for row in known]
            for step, (_, machine, setup, each, span) in zip(job.operations, known, strict=True):
                assert (step.odds or 1) == pytest.approx(span[1] - span[0], abs=0.04)
                both = np.array(
                    [
                        step.times.get(machine) or step.times[f"{machine} #1"],
                        np.add(setup, np.multiply(each, pieces)),
                    ]
                )
                for share in (0.5, 0.9):
                    learnt, true = quantile_of(both, share)
                    assert learnt == pytest.approx(true, rel=0.1), (job.name, step.label, share)


@pytest.mark.parametrize("wear", [0, 0.5])
def test_triangles_odds_and_wear_are_found_again(tmp_path, wear):
    facts = learn([HEADER, *clockings(1600, wear)], tmp_path, strict=True)
    assert facts["wear"] == pytest.approx(wear, abs=0.07)
    assert (facts["in_routing"], facts["within_p90"]) == (1, pytest.approx(0.9, abs=0.02))
    assert_as_made(tmp_path)
    shop = with_orders(tmp_path, 1)
    assert {"Weld": [1, 2], "Buy": [3]} in shop.jobs[0]._findings.values()
    assert {p.name: {m[:3] for m in p.machines} for p in shop.operators}["At Rig"] == {"Rig"}
    assert solve(shop, Stop(0)).recommended.hinges


def test_nights_and_weekends_are_taken_out(tmp_path):
    facts = learn([HEADER, *clockings(1600, clock=on_shift)], tmp_path, strict=True)
    assert "Mon, Tue, Wed, Thu, Fri, from 08:00 to 16:00" in facts["summary"][1]
    assert_as_made(tmp_path)
    assert len(with_orders(tmp_path, 1).calendar.shifts) == 5


def test_a_rare_part_borrows(tmp_path):
    rare = ["R1", "Rare", 10, "Weld", "Bay", "", "2026-03-04 08:00", "2026-03-04 09:10"]
    learn([HEADER, *clockings(200), rare], tmp_path)
    rows = csv.DictReader((tmp_path / "routings.csv").read_text().splitlines())
    (weld,) = (row for row in rows if (row["part"], row["label"]) == ("Rare", "Weld"))
    least, _, most = map(float, weld["setup (min)"].strip("()").split(","))
    assert least < 55 < 110 < most


def as_events(rows):
    for job, part, pieces, step, machine, _, *stamps in rows:
        for transition, stamp in zip(("start", "complete"), stamps, strict=True):
            yield job, part, pieces, step, machine, transition, f"{stamp.replace(' ', 'T')}+01:00"


def as_xes(rows, path):
    def attributes(keys, values):
        return "".join(
            f'<string key="{k}" value="{v}"/>' for k, v in zip(keys, values, strict=True)
        )

    traces = {}
    for event in as_events(rows):
        keys = "concept:name", "org:resource", "lifecycle:transition", "time:timestamp"
        traces.setdefault(event[:3], []).append(f"<event>{attributes(keys, event[3:])}</event>")
    text = "".join(
        f"<trace>{attributes(('concept:name', 'part', 'quantity'), case)}{''.join(events)}</trace>"
        for case, events in traces.items()
    )
    path.write_bytes(
        gzip.compress(f'<log xmlns="http://www.xes-standard.org/">{text}</log>'.encode())
    )
    return path


def test_each_form_of_a_log_teaches_the_same(tmp_path):
    rows = [[*row[:5], "", *row[6:]] for row in clockings(60)]
    mined = ["case:concept:name", "case:part", "case:quantity", "concept:name", "org:resource"]
    german = [
        [*row[:6], *(f"{datetime.fromisoformat(stamp):%d.%m.%Y %H:%M:%S}" for stamp in row[6:])]
        for row in [*rows, *clockings(400)[-1:]]
    ]
    german[-1][5], texts = "", []
    late = [*rows, [*german[-1][:6], *clockings(400)[-1][6:]]]
    for number, log in enumerate(
        (
            [HEADER, *late],
            [
                ["Auftrag", "Teil", "Menge", "Vorgang", "Maschine", "Werker", "Beginn", "Ende"],
                *german,
            ],
            [[*mined, "lifecycle:transition", "time:timestamp"], *as_events(late)],
            as_xes(late, tmp_path / "log.xes.gz"),
            [HEADER, *([*row[:3], f"{row[3]} - {row[4]}", *row[4:]] for row in late)],
        )
    ):
        learn(log, tmp_path / str(number), strict=True)
        texts.append((tmp_path / str(number) / "routings.csv").read_text())
    assert len(set(texts)) == 1


@pytest.mark.parametrize(
    ("name", "machine", "step"),
    [
        ("Lapping - Machine 1", "Machine 1 - Lapping", "Lapping"),
        ("Marking - Machine 7", "Machine 7- Marking", "Marking"),
        ("Turn (Lathe 2)", "Lathe 2", "Turn"),
        ("Lathe 2: Turn", "Lathe 2", "Turn"),
        ("Turn - M12", "", "Turn"),
        ("Grinding - Q.C.", "Quality Check 1", "Grinding - Q.C."),
        ("Packing", "Packing", "Packing"),
    ],
)
def test_a_machine_is_taken_out_of_a_steps_name(name, machine, step):
    assert step_and_machine(name, machine)[0] == step


@pytest.mark.parametrize(
    ("start", "end", "said"),
    [
        ("2026-03-02 08:00", "", "row 2: never ended, so it counts for the routing"),
        ("2026-03-02 08:00", "2026-03-01 08:00", "row 2: expected the end to be after the start"),
        ("2026-03-02 08:00", "soon", "row 2: expected a date .* got 'soon'; the row is left out"),
        ("2026-02-30 08:00", "2026-03-02 08:00", "row 2: expected a date .*2026-02-30"),
    ],
)
def test_a_bad_row_is_named(tmp_path, start, end, said):
    log = [HEADER, ["X", "Pump", 1, "Strip", "Bench", "", start, end], *clockings(20)]
    with pytest.warns(ShopWarning, match=said):
        learn(log, tmp_path / "shop")
    with pytest.raises(InputError, match=said):
        learn(log, tmp_path / "strict", strict=True)
    assert not (tmp_path / "strict").exists()


def test_clockings_of_a_step_add_up_in_working_time(tmp_path):
    rows = [
        ["job", "step", "machine", "start (h)", "end (h)"],
        ["A", "Turn", "L", 0, 2],
        ["A", "Turn", "L", 5, 6],
    ]
    assert "untested" in learn(rows, tmp_path)["summary"][1]
    (tmp_path / "orders.csv").write_text("order,part\nB,Part\n")
    assert read_shop(tmp_path).operations[0].times == {"L": (3, 3, 3)}


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("log.csv", "a,b\n1,2\n", "expected a log with the columns"),
        ("log.csv", "job,step,start,end\nA,1,2026-03-02 08:00,\n", "both a start and a later end"),
        ("log.xes", "<log><trace>", "expected XES"),
        ("log.xes", '<!DOCTYPE l [<!ENTITY a "b">]><log/>', "defines no entities"),
    ],
)
def test_what_is_no_log_is_refused(command, name, text, said):
    Path(name).write_text(text)
    status, _, error = command("learn", name, "shop")
    assert (status, said in error, Path("shop").exists()) == (2, True, False)


def test_the_command_writes_a_workbook_and_overwrites_nothing(command):
    with Path("log.csv").open("w", newline="") as file:
        csv.writer(file).writerows([HEADER, *clockings(40)])
    status, shown, _ = command("learn", "log.csv", "shop.xlsx")
    assert (status, "model.wear=" in shown, "held out" in shown) == (0, True, True)
    assert command("learn", "log.csv", "shop.xlsx")[0] == 2
