"""What a written time is for: a piece, a hundred, a batch or all. Or it is a rate of output."""

import re
from functools import lru_cache
from typing import NamedTuple

from islands.formats.cells.units import MEASURES, measure_of, time_unit

PIECE, BATCH, TOTAL, RATE = "piece", "batch", "total", "rate"

_PIECES = r"pcs?|pce|pieces?|units?|items?|parts?|each|ea|nos?|stk|stück|stueck|st|件|个|只|台|套"
_MEASURES = "|".join(sorted(MEASURES, key=lambda word: (-len(word), word)))
_BATCHES = r"batch(?:es)?|lot|load|charge|los|批次?|炉"
_SIGN = r"(?:/|(?<![^\W_])(?:per|pro|je)(?![^\W\d_])|每)"
_END = r"(?![a-z\d])\.?"
_PER = re.compile(
    # A count needs a word after it, since 10/12/15 and 10/12/15 m are triangles.
    rf"[\s,_]*{_SIGN}[\s_]*(?:(?P<batch>{_BATCHES})|(?P<total>order|job|auftrag)"
    rf"|(?:(?P<count>[1-9]\d*|1[,.' ]000|hundred|thousand|百|千(?!克))[\s_]*(?!m\b|ea))?"
    rf"(?:{_PIECES}|(?P<measure>{_MEASURES}))){_END}"
    rf"|(?<=[^\W\d])[\s,_]*{_SIGN}[\s_]*(?P<bare>10+|1[,.' ]000|hundred|thousand)"
    r"(?=\s*(?:[()\[\]]|$))"
    r"|^(?:单件|每件)|\s+each\b",
    re.I,
)
_RATE = re.compile(
    rf"(?<![^\W\d_])(?:(?:{_PIECES}|qty|(?P<measure>{_MEASURES}))\.?[\s_]*{_SIGN}[\s_]*"
    r"(?P<unit>[^\W\d_]+)|[pu]ph\b)",
    re.I,
)
_TOTAL = re.compile(r"^(total|gesamt|总)[\s_]*", re.I)
_COUNTS = {"hundred": 100, "百": 100, "thousand": 1000, "千": 1000}


class Basis(NamedTuple):
    kind: str = ""  # Empty where nothing says it.
    pieces: float = 1.0
    measure: str = ""  # Such as kg, in place of pieces.


UNSAID = Basis()


@lru_cache(1 << 16)
def split_basis(text: str) -> tuple[str, Basis]:
    """The text without the words that say so: `30 min/100 pcs` is `30 min`, and `pcs/h` is `h`."""
    if (rate := _RATE.search(text)) and time_unit(unit := rate["unit"] or "h"):
        rest = text[: rate.start()] + unit + text[rate.end() :]
        return rest, Basis(RATE, measure=(rate["measure"] or "").casefold())
    if (per := _PER.search(text)) and not (per["bare"] and text.count("/") > 1):
        count = (per["count"] or per["bare"] or "1").casefold()
        basis = Basis(
            BATCH if per["batch"] else TOTAL if per["total"] else PIECE,
            float(_COUNTS.get(count) or re.sub(r"\D", "", count)),
            (per["measure"] or "").casefold(),
        )
        return _PER.sub("", text).replace("()", "").strip(), basis
    return (_TOTAL.sub("", text), Basis(TOTAL)) if _TOTAL.match(text) else (text, UNSAID)


def in_words(basis: Basis) -> str:
    """To follow the word time."""
    what = basis.measure or ("piece" if basis.pieces == 1 else "pieces")
    count = f"{basis.pieces:g} " * (basis.pieces != 1)
    words = {PIECE: f" per {count}{what}", BATCH: " per batch", RATE: " as a rate"}
    return words.get(basis.kind, "")


def is_unit(text: str) -> bool:
    """Of a time or a size, perhaps with what that is for."""
    return bool(time_unit(bare := split_basis(text)[0]) or measure_of(bare))


def counts_pieces(unit: str) -> bool:
    return bool(
        re.fullmatch(rf"(?:{_PIECES}|x|qty|number|count|stck|sets?|unit\(s\))?\.?", unit, re.I)
    )
