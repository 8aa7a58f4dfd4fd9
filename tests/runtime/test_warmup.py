import subprocess
import sys

import pytest

from islands.search.settings import SEARCHES

# In a new process, so that no other test has loaded a kernel.
CHECK = """
import gc, sys, numba, islands
from islands.runtime.warmup import warm_up
from islands.search.settings import Settings, named_search

def loaded():
    kernels = [k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher)]
    return {(k.__name__, len(k.signatures)) for k in kernels if k.signatures}

warm_up(Settings(("cost",), search=named_search(sys.argv[1])), False)
before = loaded()
for objectives, rule in ((None, "rank"), (["makespan"], "componentwise")):
    shop, stop, model = islands.paper_shop(), islands.Stop(5), islands.Model(rule)
    islands.solve(shop, stop, search=sys.argv[1], objectives=objectives, model=model)
print(len(before) > 3, loaded() - before)
"""


@pytest.mark.parametrize("search", SEARCHES)
def test_nothing_is_left_to_compile_once_the_clock_runs(search):
    output = subprocess.check_output([sys.executable, "-c", CHECK, search], text=True)
    assert output == "True set()\n"
