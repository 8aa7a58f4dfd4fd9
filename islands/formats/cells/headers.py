"""What a header means."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from islands.formats.cells.basis import PIECE, RATE, UNSAID, Basis, split_basis
from islands.formats.cells.fields import AMOUNTS, ENDINGS, FIELDS, PATTERNS
from islands.formats.cells.units import measure_of, time_unit
from islands.formats.cells.values import Cell, folded
from islands.shop.errors import InputError, check_choice

_OWN_FIELDS = tuple(field for field in FIELDS if field not in ("name", "from_to", "to_from"))
TRIANGLE = ("optimistic", "likely", "pessimistic")
_WORDS = {
    word: (field, rank)
    for field, declared in FIELDS.items()
    for rank, word in enumerate(declared.headers.split())
}
_COSTS = FIELDS["cost_rate"].headers.split()
_TIME_WORD = re.compile(r"(processing)?time|duration|estimate|value|^t(?=m)|加工|时间|工时|值")
_OUTPUT = re.compile(r"(run|production)?(rate|speed)|output|throughput|leistung|产量|效率")
_WITH_BASIS = AMOUNTS - {
    "power",
    "idle_power",
    "cost_rate",
    "quantity",
    "batch_size",
    "transfer",
} | {"needs", "yields"}
_WEIGHED = re.compile(
    r"(net|gross|unit|piece)?weight|mass|volume|area|length|\w*gewicht|[净毛]?重量?|体积"
)
_BRACKETED = re.compile(r"(.*?)\s*/?\s*[(\[【](.*)[)\]】]\s*[*:]?")


class Header(NamedTuple):
    text: str  # Without its unit.
    field: str = ""  # Empty if the header is unknown.
    unit: str = ""
    rank: int = 0  # Of two headers for one field, the lower is the clearer.
    basis: Basis = UNSAID


class Vocabulary:
    def __init__(
        self,
        columns: Mapping[str, str],
        ignored: Iterable[str] = (),
        statuses: Mapping[str, str] | None = None,
    ) -> None:
        """`columns` gives the user's own header for any field, and `statuses` our word for each."""
        self.statuses = {folded(theirs): ours for theirs, ours in (statuses or {}).items()}
        for field, header in columns.items():
            check_choice("columns", field, _OWN_FIELDS)
            if not isinstance(header, str) or not _key(header):
                raise InputError(f"columns.{field}: expected a header, got {header!r}")
        self._own = {_key(header): (field, -1) for field, header in columns.items()}
        self._ignored = set(map(_key, ignored))
        self._own |= dict.fromkeys(self._ignored, ("remark", -1))
        self.header = lru_cache(1 << 16)(self._header)

    def ignores(self, name: str) -> bool:
        return _key(name) in self._ignored

    def _header(self, cell: Cell) -> Header:
        if not isinstance(cell, str) or len(cell) > 80:
            return Header("")
        text = " ".join(normalize("NFKC", cell).split())
        header = self._plain(text)
        rest, basis = split_basis(text)
        if basis.kind and header.rank >= 0:
            bare = self._plain(rest if rest.partition("(")[0] else f"time {rest}")
            if time_unit(rest):
                bare = Header(text, "time", rest)
            elif basis.kind == RATE and _OUTPUT.fullmatch(_key(bare.text)):
                bare = bare._replace(field="time")
            elif basis.kind == PIECE and bare.field in ("cost", "cost_rate"):
                bare = bare._replace(field="cost_per_piece")
            elif basis.kind == PIECE and bare.field == "odds":
                return bare._replace(field="piece_odds", text=header.text)
            if bare.field in _WITH_BASIS:
                header = bare._replace(basis=basis, text=header.text if "(" in text else text)
            elif not (bare.field or header.field) and time_unit(bare.unit):  # A machine's column.
                header = bare._replace(basis=basis)
        elif basis.kind:  # The user has named its field.
            header = header._replace(
                unit=self._plain(rest).unit or split_basis(header.unit)[0], basis=basis
            )
        if header.field == "time_per_piece" or (header.field, header.basis.kind) == ("time", PIECE):
            basis = header.basis if header.basis.kind else Basis(PIECE)
            return header._replace(field="time", rank=min(0, header.rank) - 1, basis=basis)
        return header

    def _plain(self, text: str) -> Header:
        bracketed = _BRACKETED.fullmatch(text)
        key = _key(bracketed[1]) if bracketed and measure_of(bracketed[2]) else ""
        if bracketed and _WEIGHED.fullmatch(key) and self._own.keys().isdisjoint({key, _key(text)}):
            basis = Basis(PIECE) if key.startswith(("unit", "piece", "stück")) else UNSAID
            return Header(bracketed[1], "size", bracketed[2].strip(), len(_WORDS), basis)
        for name, unit in _readings(text, bracketed):
            key = _key(name)
            if (
                meaning := self._own.get(key)
                or (_key(text) in self._own and self._own[_key(text)])
                or _meaning(key)
            ):
                return Header(name, meaning[0], unit or _unit_in(key, meaning[0]), meaning[1])
        if bracketed and time_unit(bracketed[2]):
            return Header(bracketed[1], unit=bracketed[2])
        key = _key(bracketed[1] if bracketed else text)
        field = next((name for name, words in PATTERNS.items() if words.fullmatch(key)), "")
        unit = bracketed[2].strip() if bracketed else ""
        return Header(text, field, unit, len(_WORDS)) if field else Header(text)


def _unit_in(key: str, field: str) -> str:
    """As in the headers minutes, and actual hours."""
    return "h" if field == "worked" and "hours" in key else time_unit(key * (len(key) > 3)) or ""


def _readings(text: str, bracketed: re.Match[str] | None) -> list[tuple[str, str]]:
    """The ways to split a header into a name and a unit, the likeliest first."""
    if bracketed:
        both = [(f"{bracketed[2]} {bracketed[1]}", "")] * (
            bool(_key(bracketed[2])) and not time_unit(bracketed[2])
        )
        return [*both, (bracketed[1], bracketed[2].strip())]
    readings = [(text, "")]
    if hourly := re.fullmatch(r"(?:hourly|每?小时)[ _]?(.+)", text, re.I):
        readings.append((hourly[1], "/h"))
    words = re.sub(r"_|(?<=[a-z])(?=[A-Z][a-z])", " ", text)
    for gap in re.finditer(r"\s+in\s+|[\s,/]+", words, re.I):
        name, unit = words[: gap.start()], words[gap.end() :]
        if time_unit(unit) or re.fullmatch(r"k?w|\S*\s*(/|per\s).*|[$€£¥元]|eur|usd", unit, re.I):
            per = "/" if gap[0] == "/" and time_unit(unit) and _key(name) in _COSTS else ""
            readings.append((name, per + unit))
    return readings


def _meaning(key: str) -> tuple[str, int] | None:
    if meaning := _WORDS.get(key):
        return meaning
    bare = _WORDS.get(_TIME_WORD.sub("", key))
    if bare and bare[0] in TRIANGLE:
        return bare
    stems = (_WORDS.get(key.removesuffix(ending)) for ending in ENDINGS)
    return next((stem for stem in stems if stem and stem[0] not in TRIANGLE), None)


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", normalize("NFKC", text).casefold())
