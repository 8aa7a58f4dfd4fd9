#!/usr/bin/env bash
# Install the checkout at $1 into $PREFIX, and compile every search's kernels.
set -euo pipefail

python3 -m venv "$PREFIX"
"$PREFIX/bin/pip" install --quiet --no-cache-dir "$1[cluster]"
cd "$PREFIX"
"$PREFIX/bin/python" -c '
import islands
for search in ("hybrid", "paper", "paper_ga"):
    islands.solve(islands.paper_shop(), islands.Stop(generations=1), search=search)
'
# Without this file a Ray head asks cloud metadata addresses who hosts it.
echo '{}' >"$HOME/ray_bootstrap_config.yaml"
