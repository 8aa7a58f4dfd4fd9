import os
import subprocess
import sys

import pytest

from islands.kernels import jit


def test_a_read_only_install_caches_elsewhere(tmp_path, monkeypatch):
    # A file where a folder is needed stops root too, which permissions would not.
    (tmp_path / "install").touch()
    monkeypatch.setattr(jit, "_SOURCE", tmp_path / "install")
    monkeypatch.setattr(jit, "user_cache_path", lambda name: tmp_path / "cache" / name)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    assert jit.cache_root.__wrapped__() == tmp_path / "cache" / "islands"


def test_a_change_to_any_kernel_gets_a_new_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_SOURCE", tmp_path)
    monkeypatch.setattr(jit, "cache_root", lambda: tmp_path)
    before = jit.cache_folder.__wrapped__()
    (tmp_path / "callee.py").write_text("x = 1")
    assert jit.cache_folder.__wrapped__() != before


@pytest.mark.slow
@pytest.mark.parametrize(
    "removal",
    ["del codegen.JITCodeLibrary", "del codegen.CPUCodeLibrary._optimize_final_module"],
)
def test_without_numbas_private_parts_the_safe_mode_takes_over(removal, tmp_path):
    # Numba itself still needs them, so they are put back once we have looked.
    name = removal.removeprefix("del ")
    script = f"""
import numpy as np
from numba.core import codegen
kept = {name}
{removal}
from islands.kernels import jit
{name} = kept
from islands.kernels.pareto import non_dominated
print(jit._MODE.__name__, non_dominated(np.array([[1.0, 2], [2, 3], [2, 1]])))
"""
    environment = os.environ | {"ISLANDS_SAFE_KERNELS": "0", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert done.stdout == "islands.kernels.compile.safe [ True False  True]\n"
    assert "lacks a part that islands uses" in done.stderr
