"""A cell and its header, read together, so that neither's unit is dropped.

A cell's word goes before its header's, both on the unit and on what the value is for.
"""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import starmap
from typing import NamedTuple
from unicodedata import normalize

from islands.formats.cells.basis import PIECE, RATE, UNSAID, Basis, in_words, split_basis
from islands.formats.cells.fields import FIELDS
from islands.formats.cells.headers import Header
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import Amount, Cell, Numbers, listed, text_of
from islands.formats.writing import number_text
from islands.shop.errors import InputError

# As databases, data frames and people write it. Na and Nan are also people's names.
_NOTHING = re.compile(
    r"NA|NaN|nan|NaT|\\N|[-–—/]+|(?i:[(<]?(false|falsch|null|nil|none|never|n/a|n\.a\.|k\.a\."
    r"|blank|undefined|无|keine?r?)[)>]?)"
)
_COUNT = r"(?P<count>-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
# The 6 x 20 of a screw is its size, and no count.
_COUNT_FIRST = re.compile(rf"{_COUNT}\s*(?:[x×*]\s+|[×*]|x(?=[A-Z]))(?P<name>\S.*)", re.I)
_COUNT_LAST = re.compile(rf"(?P<name>.*[^\d\s])(?:\s+x|\s*[×*])\s*{_COUNT}")
_DECIMAL_COMMA = re.compile(r"\d+,\d+\s*[x×*][^,;|]+", re.I)
_DOUBTFUL_CLOCK = re.compile(r"[1-9]\d+:\d\d")  # 1:30 is surely an hour and a half.


class Measured(NamedTuple):
    amounts: tuple[Amount, ...] = ()  # One; or of a time, the ends of a range, or three.
    basis: Basis = UNSAID


@lru_cache(1 << 16)
def is_nothing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(not cell or _NOTHING.fullmatch(cell))


def amount_in(cell: Cell, header: Header, numbers: Numbers) -> Measured:
    """A count, a size or a sum of money."""
    bare, basis = without_basis(cell)
    amount = numbers.amount(bare)
    return Measured((amount._replace(unit=amount.unit or header.unit),), _basis(basis, header))


def amounts_in(
    cell: Cell, is_known: Callable[[str], bool], numbers: Numbers
) -> list[tuple[str, float]]:
    """Names with their counts, from `Rod; 2 x Seal`. A known name may look like a count."""

    def split(text: str) -> tuple[str, str]:
        counted = (
            None if is_known(text) else _COUNT_FIRST.fullmatch(text) or _COUNT_LAST.fullmatch(text)
        )
        return (counted["name"], counted["count"]) if counted else (text, "1")

    def is_one(text: str) -> bool:
        return is_known(split(text)[0]) or bool(_DECIMAL_COMMA.fullmatch(text))

    pairs = map(split, listed(cell, is_one))
    return [(n, numbers.amount(c).number) for n, c in pairs if is_known(n) or not is_nothing(n)]


def as_amounts(amounts: Mapping[str, float]) -> str:
    """The other way round. A name that looks like a count gets one of its own."""

    def text(name: str, count: float) -> str:
        is_plain = count == 1 and not (_COUNT_FIRST.fullmatch(name) or _COUNT_LAST.fullmatch(name))
        return name if is_plain else f"{number_text(count)} x {name}"

    return "; ".join(starmap(text, amounts.items()))


def times_in(cell: Cell, header: Header, numbers: Numbers, usual: str = "") -> Measured:
    """`usual` is the unit where neither has one."""
    (bare, basis), unit = without_basis(cell), time_unit(header.unit) or usual
    if not unit and isinstance(bare, str) and _DOUBTFUL_CLOCK.fullmatch(bare):
        raise InputError(
            "a time such as 60:00 could be hours and minutes, or minutes and seconds; add (h) or "
            "(min) to its header"
        )
    return Measured(numbers.times(bare, unit), _basis(basis, header))


def one_time_in(cell: Cell, header: Header, numbers: Numbers, usual: str = "") -> Measured:
    if len((read := times_in(cell, header, numbers, usual)).amounts) > 1:
        raise InputError("expected one time, since it is certain")
    return read


def without_basis(cell: Cell) -> tuple[Cell, Basis]:
    if not isinstance(cell, str | Amount):
        return cell, UNSAID
    rest, basis = split_basis(normalize("NFKC", text_of(cell)))
    return rest if basis.kind else cell, basis


def _basis(of_cell: Basis, header: Header) -> Basis:
    basis, field = of_cell if of_cell.kind else header.basis, FIELDS.get(header.field)
    if field and not field.lot and basis.kind in (PIECE, RATE):
        raise InputError(f"expected one for all pieces, got one{in_words(basis)}")
    return basis
