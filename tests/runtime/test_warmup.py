import subprocess
import sys
from pathlib import Path

import pytest

from islands.search.settings import SEARCHES

pytestmark = pytest.mark.slow

# In a new process, so that no other test has loaded a kernel.
PREAMBLE = """
import gc, sys, numba, islands
from islands.runtime.warmup import warm_up
from islands.search.settings import Settings, named_search

def loaded():
    kernels = [k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher)]
    return {(k.__name__, len(k.signatures)) for k in kernels if k.signatures}
"""
SEARCH = """
from islands.kernels.core.packing import pack_shop
from islands.shop.generate import generate_shop

search = sys.argv[1]
week = islands.read_shop("example:overhauls")
packed = pack_shop(week, islands.Model(), ["cost"])
warm_up(Settings(("cost",), search=named_search(search)), packed)
before = loaded()
for shop in (islands.paper_shop(), week, generate_shop(4, 5, 1, True)):
    for objectives, rule in ((None, "rank"), (["makespan"], "componentwise")):
        stop, model = islands.Stop(3), islands.Model(rule)
        islands.solve(shop, stop, search=search, objectives=objectives, model=model)
print(len(before) > 3, loaded() - before)
"""
REPAIR = """
from islands.api import replan

def watched(*arguments, repaired=replan.repaired):
    before = loaded()
    school = repaired(*arguments)
    print(len(before) > 3, loaded() - before)
    return school

replan.repaired, shop, stop = watched, islands.paper_shop(), islands.Stop(0)
islands.solve(shop, stop, search="paper", warm_start=islands.solve(shop, stop, search="paper"))
"""


def output_of(script, *arguments):
    command = [sys.executable, "-c", PREAMBLE + script, *arguments]
    return subprocess.check_output(command, text=True, cwd=Path(__file__).parents[2])


@pytest.mark.parametrize("search", SEARCHES)
def test_nothing_is_left_to_compile_for_any_shop_once_the_clock_runs(search):
    assert output_of(SEARCH, search) == "True set()\n"


def test_nor_for_the_repair_of_a_warm_start_whatever_the_search():
    assert output_of(REPAIR) == "True set()\n"


def test_another_kind_of_processor_has_its_own_record_of_what_is_compiled(monkeypatch):
    script = "from islands.kernels.jit import cache_folder; print(cache_folder())"
    here = output_of(script)
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    assert here != output_of(script)
