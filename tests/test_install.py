"""Installed away from the checkout, the command finds its configs, its example and its page."""

import os
import shutil
import subprocess
import sys
import tomllib
import warnings
from itertools import chain
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
OFFLINE = ("--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir")


def pip(command, *words):
    subprocess.run([sys.executable, "-m", "pip", command, *OFFLINE, *words], check=True)


def wheel_of(source):
    pip("wheel", "--wheel-dir", source.parent, source)
    return next(source.parent.glob("islands-*.whl"))


def git_url_of(source):
    if not shutil.which("git"):
        pytest.skip("installing from a git URL needs git")
    git = ["git", "-C", source, "-c", "user.name=islands", "-c", "user.email=islands@localhost"]
    for words in ("init --quiet", "add .", "commit --quiet --no-gpg-sign --message=All"):
        subprocess.run([*git, *words.split()], check=True)
    return f"git+{source.as_uri()}"


def installed(tmp_path, packaged):
    source, target = tmp_path / "source", tmp_path / "installed"
    for folder in ("islands", "conf"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pyc*"))
    for file in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / file, source)
    pip("install", "--no-compile", "--target", target, packaged(source))
    shutil.rmtree(source)
    return target


def files_in(target):
    return {path.relative_to(target) for path in target.glob("islands/**/*")}


def test_an_installed_copy_solves_and_a_git_url_gives_the_same_files(tmp_path):
    target = installed(tmp_path / "wheel", wheel_of)
    assert files_in(target) == files_in(installed(tmp_path / "git", git_url_of)) != set()

    environment = os.environ | {"PYTHONPATH": str(target), "NUMBA_CACHE_DIR": ""}
    solve = "solve search=paper_ga runtime=threads stop.generations=2 out=run"
    subprocess.run(
        [target / "bin/islands", *solve.split()], cwd=tmp_path, env=environment, check=True
    )
    assert (tmp_path / "run/report.html").exists()
    assert list(target.rglob("*.compiled")), "the checkout ran in place of the installed copy"


def test_the_tested_versions_are_allowed_and_those_below_1_are_capped():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = (ROOT / "constraints.txt").read_text().splitlines()[1:]
    tested = {canonicalize_name(n): Version(v) for n, v in (line.split("==") for line in lines)}
    for text in chain(project["dependencies"], *project["optional-dependencies"].values()):
        wanted = Requirement(text)
        version = tested.get(canonicalize_name(wanted.name))
        assert version or text in project["optional-dependencies"]["bench"], text
        assert not version or version in wanted.specifier, text
        if version and version.major == 0:
            assert f"0.{version.minor + 1}" not in wanted.specifier, text
    assert f'rayVersion: "{tested["ray"]}"' in (ROOT / "docker/rayjob.yaml").read_text()


def test_a_deprecation_in_our_code_fails_a_test():
    with pytest.raises(DeprecationWarning):
        warnings.warn_explicit(
            "gone soon", DeprecationWarning, "read.py", 1, "islands.formats.read"
        )
