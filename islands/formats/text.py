"""Bytes to text, whichever program saved them."""

import codecs
import re
from pathlib import Path

from islands.shop.errors import InputError

LARGEST_FILE = 200 * 2**20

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
    """The file's text, with every kind of line end turned into a line feed."""
    data = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, row {line}: expected text in UTF-8; save it as such") from None
    if "\0" in text:
        raise InputError(f"{path}: expected text, got binary data")
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")
