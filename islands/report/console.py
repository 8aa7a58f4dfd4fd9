"""The terminal, or a log in its place."""

from typing import Any

from rich.console import Console


def new_console(shown: bool = True, file: Any = None) -> Console:
    """A console that takes users' names as they are, and never folds a line of a log."""
    console = Console(
        file=file, markup=False, emoji=False, highlight=False, soft_wrap=True, quiet=not shown
    )
    if not console.is_terminal:
        console.width = 200
    return console
