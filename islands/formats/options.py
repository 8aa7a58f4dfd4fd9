"""The settings under `read`: what a user says where the files do not."""

import codecs
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from islands.shop.errors import InputError, as_number, check_choice

_CHOICES = {
    "decimal": ("point", "comma"),
    "dates": ("dmy", "mdy"),
    "times": ("per_piece", "total"),
    "priority": ("low_first", "high_first"),
}
_LISTS = "ignore", "open_status", "closed_status"


@dataclass(frozen=True)
class ReadOptions:
    """`islands.read_shop` describes them."""

    encoding: str | None = None
    decimal: str | None = None
    start: str | date | None = None
    time_zone: str | None = None
    dates: str | None = None
    times: str | None = None
    priority: str | None = None
    spread: str | Iterable[float] | None = None
    ignore: str | Iterable[str] | None = None
    open_status: str | Iterable[str] | None = None
    closed_status: str | Iterable[str] | None = None
    strict: bool | str | None = False

    def __post_init__(self) -> None:
        for name in ("spread", *_LISTS):  # An iterator could be read only once.
            if isinstance(value := getattr(self, name), Iterator):
                object.__setattr__(self, name, list(value))
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(f"read.{name}", getattr(self, name), choices)
        check_choice("read.strict", str(self.strict or False).lower(), ("true", "false"))
        try:
            b" ".decode(codecs.lookup(self.encoding or "utf-8").name, "ignore")
        except (LookupError, TypeError):
            raise InputError(
                f"read.encoding: expected one such as gbk, got {self.encoding!r}"
            ) from None

    @property
    def given(self) -> dict[str, object]:
        """Those that are set, as plain values."""
        plain = {
            "start": self.start and str(self.start),
            "spread": list(self.factors or ()),
            **{name: _texts(getattr(self, name)) for name in _LISTS},
            "strict": self.is_strict,
        }
        return {name: value for name, value in (vars(self) | plain).items() if value}

    @property
    def mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal or "")

    @property
    def is_strict(self) -> bool:
        return str(self.strict).lower() == "true"

    @property
    def ignored(self) -> list[str]:
        return _texts(self.ignore)

    @property
    def statuses(self) -> dict[str, str]:
        """For each of the user's words, one of ours."""
        opened = dict.fromkeys(_texts(self.open_status), "released")
        return opened | dict.fromkeys(_texts(self.closed_status), "closed")

    @property
    def factors(self) -> tuple[float, float] | None:
        """Of `spread`."""
        if self.spread is None:
            return None
        try:
            low, high = (float(str(factor)) for factor in _items(self.spread))
            if as_number("read.spread", low) <= 1 <= as_number("read.spread", high, 1000):
                return low, high
        except ValueError:
            pass
        raise InputError(
            "read.spread: expected a factor up to 1 and one from 1, such as [0.5,3], "
            f"got {self.spread}"
        )


def _texts(value: object) -> list[str]:
    return [str(item) for item in _items(value)]


def _items(value: object) -> list[object]:
    """A list, or one as it is typed on the command line."""
    if isinstance(value, str):
        return [part.strip(" '\"") for part in value.strip("[]").split(",") if part.strip()]
    return list(value) if isinstance(value, Iterable) else [] if value is None else [value]
