"""Collecting what is wrong, doubtful or left aside in a file, to report all of it at once."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

from islands.shop.errors import InputError

_MOST_LISTED = 200
_MOST_ALIKE = 3  # Places that are listed for one cause.
_Places: TypeAlias = dict[str, dict[str, None]]  # By cause.


class Problems:
    def __init__(self) -> None:
        self._errors: _Places = defaultdict(dict)
        self._warnings: _Places = defaultdict(dict)
        self._notes: _Places = defaultdict(dict)
        self.understood: list[str] = []
        self.unless_begun: list[str] = []  # These are errors only in a first plan.
        self._place = ""  # That is being read.

    @property
    def notes(self) -> list[str]:
        return _lines(self._notes)

    def note(self, place: str, remark: str) -> None:
        """Something that was left aside, and cannot change the plan."""
        self._notes[remark][place] = None

    def warn(self, place: str, doubt: str) -> None:
        """Something that may make the plan wrong. The text says how to settle it."""
        self._warnings[doubt][place] = None

    def doubt(self, doubt: str) -> None:
        """Warn of the place that `at` has set."""
        self.warn(self._place, doubt)

    def take_warnings(self) -> list[str]:
        lines, self._warnings = _lines(self._warnings), defaultdict(dict)
        return lines

    def add(self, place: str, cause: object) -> None:
        self._errors[str(cause)][place] = None

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Note an `InputError` as having happened at this place, and carry on."""
        outer, self._place = self._place, place
        try:
            yield
        except InputError as error:
            self.add(place, error)
        finally:
            self._place = outer

    def raise_any(self) -> None:
        raise_all(_lines(self._errors))


@contextmanager
def about(field: str) -> Iterator[None]:
    """An `InputError` then names the field."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{field.replace('_', ' ')}: {error}") from None


def raise_all(messages: list[str]) -> None:
    if len(messages) == 1:
        raise InputError(messages[0])
    if messages:
        raise InputError("\n  ".join([f"{len(messages):,} problems", *messages]))


def _lines(by_cause: _Places) -> list[str]:
    lines = []
    for cause, places in by_cause.items():
        if len(places) > _MOST_ALIKE:
            first, *others = places
            last = others[-1].removeprefix(f"{first.rpartition(', row')[0]}, ")
            lines.append(f"{first}: {cause} (and so in {len(others):,} more places, up to {last})")
        else:
            lines += [f"{place}: {cause}" for place in places]
    more = len(lines) - _MOST_LISTED
    return lines[:_MOST_LISTED] + [f"and {more:,} more"] * (more > 0)
