"""Bytes to text, whichever program saved them."""

import codecs
import re
from itertools import islice
from pathlib import Path
from unicodedata import normalize

from islands.shop.errors import InputError

LARGEST_FILE, LARGEST_UNPACKED = 200 * 2**20, 400 * 2**20

_OTHER_ENCODINGS = ["cp1252", "gb18030", "big5", "cp932", "cp949", "cp1250", "cp1251", "mac_roman"]
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
}
# Doubled initials, the rarer vowels, and all but the seven usual finals.
_RARE_IN_KOREAN = re.compile("[ᄁᄄᄈᄊ쨰ᅨᅫᅰᆩᆪᆬᆭᆮᆰ-ᆶᆹᆻᆽ-ᇂ]")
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
    in_words = sum(bool(run[1] or run[3]) for run in runs)
    for encoding, alphabets in _ALPHABETS.items() if max(accents, in_words) > len(runs) / 2 else ():
        if _decodes(data, encoding) and _fits_one(sample.decode(encoding), alphabets):
            return encoding
    if accents > len(runs) / 2 and _decodes(data, "cp1252"):
        return "cp1252"
    if _decodes(data, "cp949") and _is_korean(sample.decode("cp949")):
        return "cp949"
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


def _fits_one(text: str, alphabets: tuple[str, ...]) -> bool:
    """The wrong code page mixes the letters of several languages, and puts signs into words."""
    in_words = "".join(re.findall(r"(?<=[A-Za-z])[^\0-\x7f]+|[^\0-\x7f]+(?=[a-z])", text))
    letters = set(in_words.lower()) - set("€°²×–—’‘“”„«»…µ\xa0")
    return any(letters <= set(alphabet) for alphabet in alphabets)


def _is_korean(text: str) -> bool:
    """Chinese has the same bytes, but read as Korean it is full of rare syllables, and of none."""
    signs = re.sub(r"[\0-\x7f]", "", text)
    syllables = [normalize("NFD", sign) for sign in signs if "가" <= sign <= "힣"]
    usual = sum(not _RARE_IN_KOREAN.search(syllable) for syllable in syllables)
    return len(syllables) > 2 and usual > 0.85 * len(signs)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
