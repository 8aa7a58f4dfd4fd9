#!/usr/bin/env bash
# Install the checkout at $1 into $PREFIX, and compile every search's kernels.
set -euo pipefail

python3 -m venv "$PREFIX"
# The Ray that rayjob.yaml names.
ray=$(sed -n 's/^ *rayVersion: "\([^"]*\)".*/\1/p' "$1/docker/rayjob.yaml")
"$PREFIX/bin/pip" install --quiet --no-cache-dir "$1[cluster,stats]" "ray==$ray"
cd "$PREFIX"
"$PREFIX/bin/python" -c 'from islands.runtime.warmup import warm_up; warm_up()'
# Without this file a Ray head asks cloud metadata addresses who hosts it.
echo '{}' >"$HOME/ray_bootstrap_config.yaml"
