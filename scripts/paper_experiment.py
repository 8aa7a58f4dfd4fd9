"""The paper's experiment, with the hybrid added: a sweep over the searches, and a comparison."""

import argparse
import sys
from pathlib import Path

from islands.cli.main import main as islands


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--out", type=Path, default=Path("runs/paper"))
    options = parser.parse_args()
    swept = "search=hybrid,paper,paper_ga,paper_single", f"seed=range(1,{options.seeds + 1})"
    settings = "stop.generations=200", "runtime=threads", "pictures=false", "resume=true"
    return islands(["solve", "-m", *swept, *settings, f"out={options.out}"]) or islands(
        ["compare", str(options.out)]
    )


if __name__ == "__main__":
    sys.exit(main())
