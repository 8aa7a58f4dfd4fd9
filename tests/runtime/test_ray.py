import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import ray

from islands import Scale, Stop, read_shop, solve
from islands.runtime.pool import ActorPool
from islands.search.settings import SEARCHES
from islands.shop.generate.shops import as_working_shop, generate_shop

pytestmark = pytest.mark.slow


@pytest.fixture(scope="class")
def shared_actors(running_ray):  # noqa: ARG001 - they live in it.
    """As in a sweep: each run has actors that another has used."""
    with ActorPool.shared():
        yield


@pytest.mark.usefixtures("shared_actors")
class TestOnARunningRay:
    @pytest.mark.parametrize("search", SEARCHES)
    def test_actors_give_the_schedules_of_threads(self, paper, search):
        options = {"search": search, "scale": Scale(3, 8), "seed": 7}
        on_ray = solve(paper, Stop(8), runtime="ray", **options)
        assert on_ray.solutions == solve(paper, Stop(8), **options).solutions
        assert ray.is_initialized()

    def test_a_working_shop_and_a_warm_start_too(self):
        shop = as_working_shop(generate_shop(4, 3, 1), 1)
        options = {"scale": Scale(2, 4), "now": 30, "warm_start": solve(shop, Stop(1))}
        on_ray = solve(shop, Stop(3), runtime="ray", **options)
        assert on_ray.solutions == solve(shop, Stop(3), **options).solutions

    def test_people_routes_and_the_expected_tardiness_too(self):
        shop = read_shop("example:overhauls")
        options = {"scale": Scale(2, 4), "objectives": ["expected_tardiness", "cost"]}
        on_ray = solve(shop, Stop(2), runtime="ray", **options)
        assert on_ray.solutions == solve(shop, Stop(2), **options).solutions

    def test_ray_listens_on_loopback_and_will_not_ask_who_hosts_it(self):
        children = psutil.Process().children(recursive=True)
        listening, homes = set(), set()
        for process in (psutil.Process(), *children):
            try:
                listening |= {c.laddr.ip for c in process.net_connections() if not c.raddr}
                if "dashboard.py" in " ".join(process.cmdline()):
                    homes.add(process.environ()["HOME"])
            except psutil.NoSuchProcess:
                continue
        assert listening
        assert listening <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
        assert [Path(home, "ray_bootstrap_config.yaml").exists() for home in homes] == [True]


def test_the_embedded_ray_leaves_nothing_behind(paper, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    environment, on_sigterm = dict(os.environ), signal.getsignal(signal.SIGTERM)
    result = solve(paper, Stop(2), runtime="ray", scale=Scale(1, 4))
    assert result.run.generations == 2
    assert not ray.is_initialized()
    assert (dict(os.environ), signal.getsignal(signal.SIGTERM)) == (environment, on_sigterm)
    assert list(tmp_path.iterdir()) == []
    assert psutil.Process().children(recursive=True) == []


# A parent that Ray takes for `uv run`.
UV = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))"
SOLVE = """
import psutil, islands

def look(_):
    (gcs,) = (p for p in psutil.Process().children() if p.name() == "gcs_server")
    print(gcs.environ()["RAY_AUTH_MODE"], len(gcs.environ()["RAY_AUTH_TOKEN"]))

shop, scale = islands.paper_shop(), islands.Scale(1)
islands.solve(shop, islands.Stop(0), runtime="ray", scale=scale, callback=look)
"""


def test_the_users_surroundings_change_neither_the_workers_nor_the_token(tmp_path):
    (tmp_path / "islands").mkdir()
    (tmp_path / "islands/__init__.py").write_text("raise RuntimeError('a stale clone')")
    (tmp_path / "run").write_text(UV)
    (tmp_path / "uv").symlink_to(Path(sys.executable).resolve())
    output = subprocess.check_output(
        [tmp_path / "uv", "run", sys.executable, "-P", "-c", SOLVE],
        cwd=tmp_path,
        env=os.environ | {"RAY_AUTH_MODE": "disabled"},
        text=True,
    )
    assert output == "token 64\n"
