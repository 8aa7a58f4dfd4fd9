#!/usr/bin/env bash
# Write the newest versions that pyproject.toml allows to constraints.txt. Then run .ci/run.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
python3 -m venv "$scratch"
"$scratch/bin/pip" install --quiet --no-compile ".[dev,cluster,optuna,launcher,slurm]"
{
  echo "# The versions that the tests, the gate and the image install. scripts/renew.sh writes this."
  "$scratch/bin/pip" list --format=freeze --exclude islands --exclude pip --exclude setuptools
} >"$scratch/constraints.txt"
cp "$scratch/constraints.txt" constraints.txt
