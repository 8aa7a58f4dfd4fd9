"""Bytes to text, whichever program saved them."""

import re
from pathlib import Path

import chardet

from islands.shop.errors import InputError

LARGEST_FILE, LARGEST_UNPACKED = 200 * 2**20, 400 * 2**20

_UNICODE = "ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"
# What spreadsheets save. The fewer there are to choose from, the surer the guess on a short file.
# Korean is left out, as a few Chinese headers would be taken for it.
_USUAL = "cp1252", "gb18030", "big5", "cp932", "cp1250", "cp1251", "mac_roman"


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
    others = [encoding] if encoding else _USUAL
    try:
        found = chardet.detect(
            data,
            max_bytes=LARGEST_FILE,
            include_encodings=[*_UNICODE, *others],
            no_match_encoding=others[0],
        )["encoding"]
        text = data.decode(found or "utf-8", "strict" if found else "replace")
    except ValueError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{place}, row {row}: expected text in {encoding or 'a usual encoding'}; save the "
            "file as UTF-8, or name its encoding with read.encoding"
        ) from None
    if "\0" in text or (not found and "\ufffd" in text):
        raise InputError(f"{place}: expected text or a workbook, got other binary data")
    return re.sub(r"\r+\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a"), (
        found or "utf-8"
    ).lower()
