#!/usr/bin/env bash
# Set up, and run the tests. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh
PATH="$PWD/.venv/bin:$PATH" exec pytest --numprocesses=2 --dist=loadfile "$@"
