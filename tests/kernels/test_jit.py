import os
import shutil
import subprocess
import sys

import pytest

from islands.kernels.compile import cache


def test_a_read_only_install_caches_elsewhere(tmp_path, monkeypatch):
    # A file where a folder is needed stops root too, which permissions would not.
    (tmp_path / "install").touch()
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path / "install")
    monkeypatch.setattr(cache, "user_cache_path", lambda name: tmp_path / "cache" / name)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    assert cache.cache_root() == tmp_path / "cache" / "islands"


def test_an_edit_gives_a_new_cache_to_just_the_kernels_that_import_it(tmp_path, monkeypatch):
    shutil.copytree(cache._PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pyc*"))
    modules = "islands.kernels.graph.tabu", "islands.kernels.floor.play"
    here = [cache.family_of(module) for module in modules]
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path / "copy")
    monkeypatch.setattr(cache, "_source", cache._source.__wrapped__)

    def kept_after_editing(name):
        with (tmp_path / "copy/kernels" / name).open("a") as file:
            file.write("\n")
        return [cache.family_of.__wrapped__(module) in here for module in modules]

    assert kept_after_editing("order/moves.py") == [True, True]
    assert kept_after_editing("floor/queues.py") == [True, False]
    assert kept_after_editing("timing/place.py") == [False, False]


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
print(jit.MODE.__name__, non_dominated(np.array([[1.0, 2], [2, 3], [2, 1]])))
"""
    environment = os.environ | {"ISLANDS_SAFE_KERNELS": "0", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert done.stdout == "islands.kernels.compile.safe [ True False  True]\n"
    assert "lacks a part that islands uses" in done.stderr
