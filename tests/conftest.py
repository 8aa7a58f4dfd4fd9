import pytest
from hypothesis import HealthCheck, settings

import islands
from islands.cli.main import main
from islands.runtime.embedded import embedded_ray

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=70,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def paper():
    return islands.paper_shop()


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run `islands ...` in an empty folder; give its status, output and error output."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="class")
def running_ray():
    with embedded_ray():
        yield
