"""A later Ray may lack the private parts that we use."""

import re
from pathlib import Path

import numba
import numpy as np
import pytest
import ray

import islands
from islands.runtime import ray_internals
from islands.runtime.build import build_name
from islands.runtime.embedded import embedded_ray


@pytest.fixture
def bare_ray(monkeypatch):
    def missing(name):
        raise ImportError(f"No module named {name!r}")

    monkeypatch.setattr(ray_internals, "import_module", missing)
    monkeypatch.setattr(ray, "init", lambda **_: pytest.fail("Ray was started"))
    monkeypatch.setattr(ray, "get_runtime_context", lambda: None)


@pytest.mark.usefixtures("bare_ray")
def test_a_ray_that_cannot_be_kept_on_this_machine_is_not_started():
    with pytest.raises(islands.RunError, match=r"lacks a part .* runtime=threads"), embedded_ray():
        pass


@pytest.mark.usefixtures("bare_ray")
def test_the_rest_falls_back():
    with ray_internals.without_uv_hook():
        assert not ray_internals.was_started_here()
        assert not ray_internals.nodes_are_coming()
        assert not ray_internals.head_without_node_here("127.0.0.1:1", 1)
        assert not ray_internals.driver_paths()


def test_no_other_module_reaches_into_ray():
    sources = Path(islands.__file__).parent.rglob("*.py")
    private = re.compile(r"\bray\.(_[a-z]|experimental)")
    assert [p.name for p in sources if private.search(p.read_text("utf-8"))] == ["ray_internals.py"]


def test_a_build_is_named_with_what_compiles_and_draws():
    assert f"Numba {numba.__version__}, NumPy {np.__version__}" in build_name()
