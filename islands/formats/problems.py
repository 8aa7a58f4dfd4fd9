"""Collecting what is wrong with a file, to report all of it at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from islands.shop.errors import InputError

_MOST_LISTED = 200


class Problems:
    def __init__(self) -> None:
        self._messages: dict[str, None] = {}
        self.notes: list[str] = []

    def note(self, place: str, remark: str) -> None:
        """Something that is no error, but that the user should be able to see."""
        self.notes.append(f"{place}: {remark}")

    def add(self, place: str, cause: object) -> None:
        self._messages[f"{place}: {cause}"] = None

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Note an `InputError` as having happened at this place, and carry on."""
        try:
            yield
        except InputError as error:
            self.add(place, error)

    def raise_any(self) -> None:
        messages = list(self._messages)
        if len(messages) == 1:
            raise InputError(messages[0])
        if messages:
            more = [f"and {len(messages) - _MOST_LISTED:,} more"] * (len(messages) > _MOST_LISTED)
            lines = [f"{len(messages):,} problems", *messages[:_MOST_LISTED], *more]
            raise InputError("\n  ".join(lines))
