"""islands beside CP-SAT and pymoo, one run at a time. Writes tables and plots for the docs."""

import argparse
import csv
import re
from collections import defaultdict
from pathlib import Path
from statistics import mean, median

import numpy as np
from matplotlib.figure import Figure

from islands import Shop, Stop, paper_shop, read_shop
from islands.kernels.pareto import non_dominated
from islands.search.settings import Settings
from islands.shop.generate.shops import generate_shop
from scripts.bench.cpsat import run_cpsat
from scripts.bench.nsga import run_nsga
from scripts.bench.trial import FOUR, Trial, markdown, run_islands
from scripts.bench.yardsticks import Relaxation, hypervolume_share

SIZES = {"small": (30, 15), "medium": (200, 40), "large": (1000, 100)}
LARGE = 5000  # Operations. Such a shop gets 30 s for its makespan, and any other 10 s.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--data", type=Path, help="a folder with makespans.csv and its shops")
    parser.add_argument("--shops", type=Path, help="small, medium and large; else generated ones")
    parser.add_argument("--only", default="", help="makespan: a pattern for the shops' names")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-seeds", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path("docs/figures"))
    options = parser.parse_args()
    if "makespan" in options.parts and not options.data:
        parser.error("makespan needs --data")
    options.out.mkdir(parents=True, exist_ok=True)
    for part in options.parts:
        table = PARTS[part](options)
        print(table, flush=True)
        (options.out / f"{part}.md").write_text(table)


def makespans(options: argparse.Namespace) -> str:
    with (options.data / "makespans.csv").open() as file:
        entries = [
            entry for entry in csv.DictReader(file) if re.search(options.only, entry["shop"])
        ]
    rows, gaps, curves = [], defaultdict(list), defaultdict(lambda: defaultdict(list))
    for entry in entries:
        shop, best = read_shop(options.data / entry["shop"]), float(entry["best_known"])
        seconds, bound = 30 if len(shop.operations) > LARGE else 10, float(entry["lower_bound"])
        trials = {
            "islands": [
                run_islands(shop, Settings(("makespan",), seed=seed), Stop(seconds=seconds), bound)
                for seed in range(1, options.seeds + 1)
            ],
            "CP-SAT": [run_cpsat(shop, seconds, seed) for seed in range(options.peer_seeds)],
        }
        found = [
            median([trial.front.min(initial=np.inf) for trial in runs] or [np.inf])
            for runs in trials.values()
        ]
        rows.append([entry["shop"], *(f"{value:g}" for value in (bound, best, *found))])
        print(*rows[-1], flush=True)
        family = Path(entry["shop"]).parent.name or entry["shop"]
        gaps[family].append([100 * (value / best - 1) for value in found])
        for solver, runs in trials.items():
            curves[family][solver] += [_gap_curve(trial, best) for trial in runs]

    plotted = {f: c for f, c in curves.items() if f in ("brandimarte", "dauzere", "fuzzy")}
    _plot(plotted, "gap to best known, %, median of shops", 10, options.out / "makespan.png")
    summary = [
        [
            f"{family} ({len(pairs)})",
            f"{mean(ours for ours, _ in pairs):.2f}%",
            f"{mean([theirs for _, theirs in pairs if theirs < np.inf] or [np.nan]):.2f}%",
            sum(theirs == np.inf for _, theirs in pairs),
            sum(theirs < ours for ours, theirs in pairs),
        ]
        for family, pairs in gaps.items()
    ]
    header = ["mean gap", "islands", "CP-SAT", "CP-SAT has no schedule", "CP-SAT is ahead"]
    details = markdown(["shop", "lower bound", "best known", "islands", "CP-SAT"], rows)
    return f"{markdown(header, summary)}\n{details.replace('| inf |', '| none |')}"


def fronts(options: argparse.Namespace) -> str:
    rows, curves = [], {}
    for name, seconds in (("paper", 2), ("small", 10)):
        shop = _shop(options, name)
        ours, theirs = (
            [Settings(FOUR, seed=seed) for seed in range(1, count + 1)]
            for count in (options.seeds, options.peer_seeds)
        )
        trials = {
            "islands": [run_islands(shop, s, Stop(seconds=seconds)) for s in ours],
            "NSGA-II": [run_nsga(2, shop, s, seconds) for s in theirs],
            "NSGA-III": [run_nsga(3, shop, s, seconds) for s in theirs],
        }
        trials = {solver: runs for solver, runs in trials.items() if runs}
        reference = _reference(options, name, [t for runs in trials.values() for t in runs])
        curves[name] = {
            solver: [_share_curve(trial, reference, seconds) for trial in runs]
            for solver, runs in trials.items()
        }
        for solver, runs in trials.items():
            share = median(hypervolume_share(trial.front, reference) for trial in runs)
            bests = np.median([trial.front.min(axis=0) for trial in runs], axis=0)
            rows.append(
                [f"{name}, {seconds} s", solver, f"{share:.3f}", *map("{:.7g}".format, bests)]
            )
    _plot(curves, "hypervolume share", None, options.out / "fronts.png")
    return markdown(["shop", "solver", "share", *(f"best {name}" for name in FOUR)], rows)


def large(options: argparse.Namespace) -> str:
    seeds, rows = range(1, options.seeds + 1), []

    def runs(shop: Shop, objectives: tuple[str, ...], seconds: int) -> list[Trial]:
        stop = Stop(seconds=seconds)
        return [run_islands(shop, Settings(objectives, seed=seed), stop) for seed in seeds]

    def above(trials: list[Trial], objective: int, bound: float) -> str:
        return f"{median(t.front[:, objective].min() / bound - 1 for t in trials):.2%}"

    shop = _shop(options, "large")
    bounds, trials = Relaxation(shop), runs(shop, FOUR, 60)
    peer = [run_nsga(3, shop, Settings(FOUR), 60)] if options.peer_seeds else []
    for name, objective, bound in (("makespan", 0, bounds.makespan), ("cost", 2, bounds.cost)):
        ours, theirs = (above(t, objective, bound) if t else "" for t in (trials, peer))
        rows.append([f"large, four objectives, 60 s: best {name} above its bound", ours, theirs])

    peer = [run_cpsat(shop, 30, 0)] if options.peer_seeds else []
    ours = above(runs(shop, ("makespan",), 30), 0, bounds.makespan)
    theirs = "".join(above([t], 0, bounds.makespan) if len(t.front) else "none" for t in peer)
    rows.append(["large, makespan alone, 30 s: above its bound", ours, f"CP-SAT: {theirs}"])

    shop = _shop(options, "medium")
    bounds, trials = Relaxation(shop), runs(shop, ("makespan", "cost"), 30)
    peer = [run_nsga(3, shop, Settings(("makespan", "cost")), 30)] if options.peer_seeds else []
    gaps = [[bounds.gaps(trial.front) for trial in side] for side in (trials, peer)]
    for label, measure, form in (
        ("schedules", len, "{:.0f}"),
        ("median gap to the relaxation", np.median, "{:.2%}"),
        ("worst gap", max, "{:.2%}"),
    ):
        cells = [form.format(median(map(measure, side))) if side else "" for side in gaps]
        rows.append([f"medium, makespan and cost, 30 s: {label}", *cells])
    return markdown(["work", "islands", "NSGA-III"], rows)


PARTS = {"makespan": makespans, "fronts": fronts, "large": large}


def _shop(options: argparse.Namespace, name: str) -> Shop:
    if name == "paper":
        return paper_shop()
    return read_shop(options.shops / name) if options.shops else generate_shop(*SIZES[name], seed=1)


def _reference(options: argparse.Namespace, name: str, trials: list[Trial]) -> np.ndarray:
    """NAME.front.csv beside the shops, or else the best of all runs and of a long, wide one."""
    for folder in (options.shops, options.shops.parent) if options.shops else ():
        if (folder / f"{name}.front.csv").exists():
            return np.loadtxt(folder / f"{name}.front.csv", delimiter=",", skiprows=1)
    wide = Settings(FOUR, seed=0, archive_size=700)
    longest = run_islands(_shop(options, name), wide, Stop(seconds=20 if name == "paper" else 40))
    pooled = np.concatenate([trial.front for trial in (longest, *trials)])
    return pooled[non_dominated(pooled)]


def _gap_curve(trial: Trial, best: float) -> np.ndarray:
    seconds = np.geomspace(0.1, 10, 40)
    reached = [min((f.min() for t, f in trial.history if t <= s), default=np.inf) for s in seconds]
    return np.array([seconds, 100 * (np.array(reached) / best - 1)])


def _share_curve(trial: Trial, reference: np.ndarray, limit: float) -> np.ndarray:
    seconds = np.geomspace(limit / 50, limit, 30)
    rows = np.searchsorted([t for t, _ in trial.history], seconds, side="right") - 1
    shares = [hypervolume_share(trial.history[r][1], reference) if r >= 0 else np.nan for r in rows]
    return np.array([seconds, shares])


def _plot(curves: dict, label: str, top: float | None, path: Path) -> None:
    if not curves:
        return
    figure = Figure((3.6 * len(curves), 3), layout="constrained")
    panels = figure.subplots(1, len(curves), squeeze=False, sharey=True)[0]
    for axes, (title, solvers) in zip(panels, curves.items(), strict=True):
        for (solver, lines), dashes in zip(solvers.items(), ("-", "--", ":"), strict=False):
            if lines:
                axes.plot(*np.median(lines, axis=0), dashes, label=solver)
        axes.set(title=title, xlabel="seconds", xscale="log")
        axes.grid(alpha=0.25)
    panels[0].set(ylabel=label, ylim=(-1, top) if top else None)
    panels[0].legend()
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main()
