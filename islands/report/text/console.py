"""The terminal, or a log in its place. All that we print goes through here."""

import sys
from typing import Any

from rich.console import Console
from rich.text import Text

from islands.shop.errors import printable


class _Console(Console):
    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(printable(text), **options)


def new_console(shown: bool = True, file: Any = None) -> Console:
    """A console that takes users' names as text, and never folds a line of a log."""
    console = _Console(
        file=file, markup=False, emoji=False, highlight=False, soft_wrap=True, quiet=not shown
    )
    if not console.is_terminal:
        console.width = 200
    return console


def say(*parts: object, sep: str = " ") -> None:
    print(printable(sep.join(map(str, parts))), flush=True)  # noqa: T201


def complain(text: str) -> None:
    print(printable(text), file=sys.stderr)  # noqa: T201
