"""Bytes to text, whichever program saved them."""

import codecs
import re
from itertools import islice
from pathlib import Path

from islands.shop.errors import InputError

LARGEST_FILE = 200 * 2**20

_OTHER_ENCODINGS = ["cp1252", "gb18030", "big5", "cp932", "cp949", "cp1250", "cp1251", "mac_roman"]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > LARGEST_FILE:
        raise InputError(f"{path}: expected a file of at most {LARGEST_FILE >> 20} MB")
    return data


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))[0]


def decode(data: bytes, place: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, with every kind of line end turned into a line feed, and its encoding."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _likely_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{place}, row {row}: expected text in {encoding}; save the file as UTF-8, or name "
            "its encoding with read.encoding"
        ) from None
    if "\0" in text:
        raise InputError(f"{place}: expected text or a workbook, got other binary data")
    return re.sub(r"\r+\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a"), encoding


def _likely_encoding(data: bytes) -> str:
    head = data[:2000]
    if head.count(0) > len(head) // 10:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _decodes(data, "utf-8"):
        return "utf-8"
    # Accents come one or two at a time, inside Latin words. Chinese comes in pairs of bytes.
    sample = b"\n".join(islice((line for line in data.splitlines() if not line.isascii()), 500))
    runs = list(re.finditer(rb"([A-Za-z]?)([\x80-\xff]+)([a-z]?)", sample))
    accents = sum(
        len(run[2]) == 1 or (len(run[2]) == 2 and bool(run[1] and run[3])) for run in runs
    )
    if accents > len(runs) / 2 and _decodes(data, "cp1252"):
        return "cp1252"
    if _decodes(data, "gb18030"):
        letters = re.sub(r"[\0-\x7f]", "", sample.decode("gb18030"))
        # The first 3,755 characters of GB 2312 are nearly all that anyone writes.
        if sum(b"\xa1" <= c.encode("gb2312", "ignore") < b"\xd8" for c in letters) > 0.8 * len(
            letters
        ):
            return "gb18030"
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    guess = from_bytes(sample, cp_isolation=_OTHER_ENCODINGS).best()
    return guess.encoding if guess else "cp1252"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
