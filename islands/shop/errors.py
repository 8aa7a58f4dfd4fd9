"""The errors that users are meant to see, and checks that raise them."""

import re
import warnings
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

# Squares and sums of anything below this stay finite, in TensorBoard's float32 too.
LARGEST_NUMBER = 1e18
NEVER = 1e15  # People write a time from here on, such as 1e16, to say "never" or "cannot".
# A terminal obeys these: control characters, and those that turn the direction of writing.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """With what a terminal would obey spelled out, as in `\\x1b`."""
    return _CONTROLS.sub(lambda found: ascii(found[0]).strip("'"), text)


class _Message(Exception):
    """It may quote users' names, and may end up in a terminal."""

    def __str__(self) -> str:
        return printable(super().__str__())


class InputError(_Message, ValueError):
    """A shop, a file or a setting is wrong. The message names the place and the cause."""


class MembersError(InputError):
    """Some of a job's operations or a shop's jobs are at fault; a reader can name their rows."""

    def __init__(self, message: str, members: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.members = members


class ShopWarning(_Message, UserWarning):
    """Something that may make the plan wrong."""


class RunError(_Message, RuntimeError):
    """A run could not start or go on, through no fault of its input.

    Attributes
    ----------
    result
        The front so far as a `Result`, or None if the run had none.
    """

    result: Any = None


def warn_all(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, ShopWarning, stacklevel=4)


def suggest(word: object, choices: Collection[str]) -> str:
    """Return " (did you mean ...?)" if one of the choices is close to the word."""
    close = get_close_matches(str(word), choices, n=1)
    return f" (did you mean {close[0]}?)" if close else ""


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"{name}: expected one of {', '.join(choices)}, got {value!r}{suggest(value, choices)}"
        )


def check_whole(name: str, value: object, least: int, most: int = 2**63 - 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name}: expected a whole number of at least {least}, got {value!r}")
    if int(value) > most:
        raise InputError(f"{name}: expected a whole number from {least} to {most:,}, got {value}")


def as_number(name: str, value: object, most: float = LARGEST_NUMBER) -> float:
    """Return the value as a float, if it is a number from 0 to `most`."""
    if type(value) is float and 0 <= value <= most:  # Spares large shops the slow check below.
        return value
    if isinstance(value, Real) and not isinstance(value, bool) and value <= most and not value < 0:
        return float(value)
    raise InputError(f"{name}: expected a number from 0 to {most:g}, got {value!r}")


def check_name(kind: str, name: object) -> None:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"expected text as the name of a {kind}, got {name!r}")
