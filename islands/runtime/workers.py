"""The first code that a Ray worker runs, which makes it import the driver's copy of `islands`.

Ray puts the driver's working directory first on each worker's path, and another copy may lie
there. So Ray is told to send this module's code, and that of all it uses, and not their names.
"""

import pickle
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any, ClassVar

import ray

from islands.runtime.ray_internals import driver_paths


def package_root() -> str:
    return str(Path(__file__).parents[2])


def use_copy(root: str) -> None:
    """Import `islands` from that folder. A node that has no such folder uses what it installed."""
    spec = PathFinder.find_spec("islands", [root])
    if not (spec and spec.loader):
        strays = driver_paths()
        spec = PathFinder.find_spec("islands", [path for path in sys.path if path not in strays])
    loaded = getattr(sys.modules.get("islands"), "__file__", None)
    if not (spec and spec.loader) or loaded == spec.origin:
        return
    for name in [name for name in sys.modules if name.partition(".")[0] == "islands"]:
        del sys.modules[name]
    sys.modules["islands"] = package = module_from_spec(spec)
    spec.loader.exec_module(package)


def prepare_node(root: str, build: str, warming: bytes) -> str:
    """Name this node's build. If it is the driver's, get the kernels ready."""
    try:
        use_copy(root)
        theirs = import_module("islands.runtime.build").build_name()
    except ImportError as error:
        return f"no usable islands package ({error})"
    if theirs == build:
        pickle.loads(warming)()
    return str(theirs)


class _Actor:
    shell: ClassVar[str]

    def __init__(self, root: str) -> None:
        use_copy(root)
        self._shell = getattr(import_module("islands.runtime.actors"), self.shell)()

    def pulse(self) -> None:
        """Answered on a thread of its own, so that a busy actor differs from a hung one."""

    def call(self, method: str, *arguments: Any) -> Any:
        return getattr(self._shell, method)(*arguments)


class IslandActor(_Actor):
    shell = "IslandShell"


class ArchiveActor(_Actor):
    shell = "ArchiveShell"


class OnOwnCopy:
    """A task for other code to send to a worker. It arrives there as the task itself."""

    def __init__(self, task: object) -> None:
        self._task = task

    def __reduce__(self) -> tuple[Callable[[str, bytes], Any], tuple[str, bytes]]:
        return _arrive, (package_root(), pickle.dumps(self._task))


def _arrive(root: str, task: bytes) -> Any:
    use_copy(root)
    return pickle.loads(task)


ray.cloudpickle.register_pickle_by_value(sys.modules[__name__])
