#!/usr/bin/env bash
# Put the checkout, with all that its tests and checks need, into .venv.
set -euo pipefail
cd "$(dirname "$0")/.."

python3 -m venv .venv
.venv/bin/pip install --quiet --editable ".[dev,cluster,optuna,launcher]"
