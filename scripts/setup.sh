#!/usr/bin/env bash
# Put the checkout, with all that its tests and checks need, into .venv.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! cmp --silent pyproject.toml .venv/installed.toml; then
  python3 -m venv .venv
  .venv/bin/pip install --quiet --editable ".[dev,cluster,optuna,launcher]"
  cp pyproject.toml .venv/installed.toml
fi
# Where Python is told to keep no bytecode, each of the tests' many processes would compile it anew.
.venv/bin/python -m compileall -q islands
