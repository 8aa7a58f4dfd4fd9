"""Settings on their way to a worker, which may lack the files that users' functions are in."""

import pickle
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from types import ModuleType

from ray import cloudpickle

from islands.search.settings import OwnSearch, Settings
from islands.shop.errors import InputError
from islands.shop.model.functions import FunctionError

_REGISTRY = threading.Lock()  # Cloudpickle has one for the whole process.


def shipped(settings: Settings) -> bytes:
    """The user's own modules go as code. What is installed goes by its name."""
    if not _names(settings):
        return pickle.dumps(settings)
    with _REGISTRY, suppress(Exception), ExitStack() as registered:
        theirs = cloudpickle.list_registry_pickle_by_value()
        for module in (module for module in _own_modules() if module.__name__ not in theirs):
            cloudpickle.register_pickle_by_value(module)
            registered.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(settings))
    try:  # A module may hold what cannot be sent, and the workers may have it.
        return bytes(cloudpickle.dumps(settings))
    except Exception as error:
        raise InputError(
            f"{_names(settings)}: cannot be sent to Ray's workers: {error}; use runtime=threads"
        ) from None


def received(data: bytes) -> Settings:
    try:
        settings: Settings = pickle.loads(data)
    except Exception as error:
        raise FunctionError(
            f"your functions cannot be loaded on a node: {type(error).__name__}: {error}; install "
            "what they import on every node"
        ) from None
    return settings


def _names(settings: Settings) -> str:
    groups = settings.judge.functions if settings.judge else ()
    search = [settings.search.name] * isinstance(settings.search, OwnSearch)
    return ", ".join([*search, *(each.name for group in groups for each in group)])


def _own_modules() -> list[ModuleType]:
    """Those of plain Python that are neither installed nor ours."""
    files = {
        name: getattr(module, "__dict__", {}).get("__file__")
        for name, module in list(sys.modules.items())
    }
    paths = {name: Path(file) for name, file in files.items() if isinstance(file, str)}
    foreign = {"islands", "__main__", *sys.stdlib_module_names} | {
        name.partition(".")[0]
        for name, path in paths.items()
        if path.suffix != ".py" or {"site-packages", "dist-packages"} & set(path.parts)
    }
    return [
        sys.modules[name]
        for name in paths
        if name.partition(".")[0] not in foreign and sys.modules[name].__name__ == name
    ]
