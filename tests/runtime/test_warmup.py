import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from islands.kernels.compile import cache
from islands.runtime.warmup import warm_up

pytestmark = pytest.mark.slow

# In a new process, so that no other test has loaded a kernel.
PREAMBLE = """
import gc, numba, islands
from islands.search.settings import SEARCHES

def loaded():
    kernels = [k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher)]
    return {(k.__name__, len(k.signatures)) for k in kernels if k.signatures}
"""
SEARCH = """
from islands.runtime import threads
from islands.shop.generate.shops import as_working_shop, generate_shop, random_job_shop

def watched(parts, warm_up=threads.warm_up):
    global before
    warm_up(parts)
    before = loaded()

threads.warm_up, late = watched, set()
week, one = islands.read_shop("example:overhauls"), ["makespan"]
others = [(generate_shop(4, 5, 1, True), one, "componentwise"), (week, None, "rank")]
for search in list(SEARCHES)[::-1]:
    for shop, objectives, rule in [(islands.paper_shop(), None, "rank"), *others]:
        if search == "hybrid" or shop is not week:
            stop, model = islands.Stop(2), islands.Model(rule)
            islands.solve(shop, stop, search=search, objectives=objectives, model=model)
            late |= loaded() - before
due = as_working_shop(random_job_shop(10, 10, 1), 1)
islands.solve(due, islands.Stop(2), objectives=["tardiness"], scale=islands.Scale(1))
print(len(before) > 3, late | loaded() - before)
"""
REPAIR = """
from islands.runs import replan

def watched(*arguments, repaired=replan.repaired):
    before = loaded()
    school = repaired(*arguments)
    print(len(before) > 3, loaded() - before)
    return school

replan.repaired, shop, stop = watched, islands.paper_shop(), islands.Stop(0)
islands.solve(shop, stop, search="paper", warm_start=islands.solve(shop, stop, search="paper"))
"""


def output_of(script):
    command = [sys.executable, "-c", PREAMBLE + script]
    return subprocess.check_output(command, text=True, cwd=Path(__file__).parents[2])


def test_nothing_is_left_to_compile_for_any_shop_once_the_clock_runs():
    assert output_of(SEARCH) == "True set()\n"


def test_nor_for_the_repair_of_a_warm_start_whatever_the_search():
    assert output_of(REPAIR) == "True set()\n"


def test_another_kind_of_processor_has_its_own_record_of_what_is_compiled(monkeypatch):
    script = "from islands.kernels.compile.cache import cache_folder; print(cache_folder())"
    here = output_of(script)
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    assert here != output_of(script)


def test_kernels_that_are_sent_to_another_folder_need_no_compiling(tmp_path, monkeypatch):
    warm_up()
    (tmp_path / "sent").write_bytes(pickle.dumps(cache.compiled()))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    script = f"""
import pickle, pathlib
from islands.runtime.warmup import REHEARSALS, take_over
take_over(pickle.loads(pathlib.Path({str(tmp_path / "sent")!r}).read_bytes()), tuple(REHEARSALS))
kernels = [k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher)]
print(len(loaded()) > 3, [k for k in kernels if k.stats.cache_misses])
"""
    assert output_of(script) == "True []\n"


def test_those_for_another_processor_are_left_aside(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    cache.install(cache.Compiled("islands-other", {"family/kernel.nbi": b""}))
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(bool(os.environ.get("ISLANDS_SAFE_KERNELS")), reason="it loads as Numba does")
def test_loading_kernels_does_not_import_what_compiles_them():
    warm_up()
    code = "import sys; from islands.runtime.warmup import warm_up; warm_up(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numba.core.caching" in modules and "numba.np.linalg" not in modules
