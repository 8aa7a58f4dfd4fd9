"""All that we take from Hydra's private modules. It has no public way to run a given line."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser

__all__ = ["BasicSweeper", "Hydra", "create_config_search_path", "hydras_parser"]


def hydras_parser() -> argparse.ArgumentParser:
    with _help_unchecked():
        return get_args_parser()


@contextmanager
def _help_unchecked() -> Iterator[None]:
    """From 3.14 on, Python checks each help text as it is added. One of Hydra's is not text yet."""
    name = "_check_help"
    setattr(argparse.ArgumentParser, name, lambda *_: None)  # It hides that of the base class.
    try:
        yield
    finally:
        delattr(argparse.ArgumentParser, name)
