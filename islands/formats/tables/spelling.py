"""Names that are so alike that one may be a slip for the other."""

import re
from collections.abc import Iterable, Iterator

from islands.formats.cells.values import Cell, folded


def bare(name: str) -> str:
    """Without case, punctuation and leading zeros. Marks between digits do count."""
    text = re.sub(r"(?<=\d)[\W_]+(?=\d)", "\0", folded(name))
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[^\w\0+]|_", "", text)) or name


def look_alikes(names: Iterable[str], with_typos: bool) -> Iterator[tuple[str, str]]:
    """A typo drops a letter inside a word, swaps two, or adds a plural's s."""
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(bare(name), name)) != name:
            yield other, name
    for key, name in first.items() if with_typos else ():
        slips = {key[:-1]} if key.endswith("s") and len(key) > 3 else set()
        for i in range(1, len(key) - 1) if len(key) > 4 else ():
            if key[i - 1 : i + 2].isalpha() and key.isascii():
                slips |= {
                    key[:i] + key[i + 1 :],
                    max(key, key[:i] + key[i + 1] + key[i] + key[i + 2 :]),
                }
        yield from ((first[slip], name) for slip in sorted(slips - {key}) if slip in first)


def unformatted(cell: Cell) -> str:
    """Folded, and without what a spreadsheet does to a name that is a number: 1,001 or 1001.0."""
    text = folded(cell)
    if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text):
        return re.sub(r"\D", "", text)
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)
