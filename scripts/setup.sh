#!/usr/bin/env bash
# Put the checkout, with all that its tests and checks need, into .venv, at the tested versions.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! cat pyproject.toml constraints.txt | cmp --silent - .venv/installed; then
  python3 -m venv .venv
  .venv/bin/pip install --quiet --no-compile --constraint constraints.txt \
    --editable ".[dev,cluster,optuna,launcher,slurm]"
  cat pyproject.toml constraints.txt >.venv/installed
fi
