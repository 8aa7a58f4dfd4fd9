#!/usr/bin/env bash
# Put the checkout, with all that its tests and checks need, into .venv.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! cmp --silent pyproject.toml .venv/installed.toml; then
  python3 -m venv .venv
  .venv/bin/pip install --quiet --no-compile --editable ".[dev,cluster,optuna,launcher]"
  cp pyproject.toml .venv/installed.toml
fi
