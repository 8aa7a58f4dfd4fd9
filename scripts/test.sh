#!/usr/bin/env bash
# Set up, and run the tests. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh
# Without bytecode, each of the tests' many processes would compile its libraries anew.
unset PYTHONDONTWRITEBYTECODE
# Otherwise both workers would compile the same kernels.
.venv/bin/python -c 'from islands.runtime.warmup import warm_up; warm_up()'
# Files go out in the order of their names: by size, the slow ones on Ray would all come last.
PATH="$PWD/.venv/bin:$PATH" exec pytest --numprocesses=2 --dist=loadfile --no-loadscope-reorder "$@"
