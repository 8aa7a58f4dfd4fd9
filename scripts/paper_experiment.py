"""The paper's experiment over many seeds: its Table 4 and its Figure 1, with the hybrid added."""

import argparse
from itertools import combinations
from pathlib import Path

import moocore
import numpy as np
from matplotlib.figure import Figure
from scipy.stats import mannwhitneyu

from islands import Stop, paper_shop
from islands.kernels.pareto import non_dominated
from islands.search.settings import Settings, default_scale, named_search
from scripts.bench.trial import FOUR, markdown, run_islands

PUBLISHED = {"hybrid": "", "paper": 0.0872, "paper_ga": 0.2338, "paper_single": 0.5525}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--out", type=Path, default=Path("docs/figures"))
    options = parser.parse_args()

    shop, trials = paper_shop(), {}
    for name in PUBLISHED:
        search = named_search(name)
        runs = [
            Settings(FOUR, search=search, scale=default_scale(search), seed=seed + 1)
            for seed in range(options.seeds)
        ]
        trials[name] = [run_islands(shop, settings, Stop(200)) for settings in runs]

    pooled = np.concatenate([trial.front for runs in trials.values() for trial in runs])
    reference = pooled[non_dominated(pooled)]
    least, span = reference.min(axis=0), np.ptp(reference, axis=0)
    igd = {
        name: [moocore.igd((t.front - least) / span, ref=(reference - least) / span) for t in runs]
        for name, runs in trials.items()
    }
    rows = [
        [
            f"`{name}`",
            PUBLISHED[name],
            "{1:.4f} ({0:.4f} to {2:.4f})".format(*np.percentile(igd[name], [25, 50, 75])),
            "" if name == "paper" else f"{mannwhitneyu(igd[name], igd['paper']).pvalue:.1g}",
            f"{np.median([trial.evaluations for trial in runs]):,.0f}",
            f"{np.median([trial.history[-1][0] for trial in runs]):.1f}",
        ]
        for name, runs in trials.items()
    ]
    header = ["search", "published IGD", "IGD: median (quartiles)", "p against `paper`"]
    table = markdown([*header, "evaluations", "seconds"], rows)
    print(table)
    options.out.mkdir(parents=True, exist_ok=True)
    (options.out / "paper.md").write_text(table)

    figure = Figure((11, 6.2), layout="constrained")
    for axes, (x, y) in zip(figure.subplots(2, 3).flat, combinations(range(4), 2), strict=True):
        for (name, runs), marker in zip(trials.items(), "oD*^", strict=True):
            typical = runs[np.argsort(igd[name])[len(runs) // 2]].front
            axes.scatter(typical[:, x], typical[:, y], s=12, marker=marker, alpha=0.7, label=name)
        axes.set(xlabel=FOUR[x], ylabel=FOUR[y])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(options.out / "paper.png", dpi=90)


if __name__ == "__main__":
    main()
