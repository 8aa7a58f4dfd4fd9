"""The words of `islands solve`, in Hydra's grammar, which rejects ordinary names of files."""

import os
import re
from collections.abc import Sequence

_OVERRIDE = re.compile(r"\+{0,2}[A-Za-z_][\w./@-]*=.*|~[A-Za-z_][\w./@-]*(=.*)?", re.S)
_TEXT_KEY = re.compile(
    r"out|progress|now|findings|warm_start|scenario|runtime\.address|columns\..*|read\.(?!spread|strict).*"
)
_SWEEPABLE = (
    "progress",
    "now",
    "findings",
    "warm_start",
    "scenario",
    "read.dates",
    "read.decimal",
    "read.encoding",
    "read.times",
    "read.priority",
)


def split_words(words: Sequence[str], sweeping: bool = False) -> tuple[list[str], list[str]]:
    """Tell shops from overrides. A file that exists is a shop, even with `=` in its name."""
    overrides = [w for w in words if _OVERRIDE.fullmatch(w) and not os.path.exists(w)]  # noqa: PTH110
    shops = [word for word in words if word not in overrides]
    return shops, [_for_hydra(word, sweeping) for word in overrides]


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def quoted(text: str) -> str:
    """As one value of an override, which stands for just this text."""
    escaped = re.sub(r"(\\*)('|$)", lambda m: m[1] * 2 + ("\\'" if m[2] else ""), literal(text))
    return f"'{escaped}'"


def literal(text: str) -> str:
    """As a value in a config, with nothing in it taken for an interpolation."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def _for_hydra(word: str, sweeping: bool) -> str:
    """Quote names of files, dates and headers, unless the user has."""
    left, _, value = word.partition("=")
    key = key_of(word)
    if not _TEXT_KEY.fullmatch(key) or word.startswith("~"):
        return word
    if key.startswith("columns."):
        left = f"++{key}"
    if re.fullmatch(r"""|null|'.*'|".*\"""", value):
        return f"{left}={value or 'null'}"
    if key == "out":
        value = os.path.expanduser(value)  # noqa: PTH111 - Path's raises for ~tmp.
    is_list = sweeping and key in _SWEEPABLE and not os.path.exists(value)  # noqa: PTH110
    parts = value.split(",") if is_list else [value]
    return f"{left}={','.join(part if part == 'null' else quoted(part) for part in parts)}"
