#!/usr/bin/env bash
# Install the checkout at $1 into $PREFIX at the tested versions, and compile every search's kernels.
set -euo pipefail

python3 -m venv "$PREFIX"
"$PREFIX/bin/pip" install --quiet --no-cache-dir --constraint "$1/constraints.txt" "$1[cluster,stats]"
cd "$PREFIX"
"$PREFIX/bin/python" -c 'from islands.runtime.warmup import warm_up; warm_up()'
# Without this file a Ray head asks cloud metadata addresses who hosts it.
echo '{}' >"$HOME/ray_bootstrap_config.yaml"
