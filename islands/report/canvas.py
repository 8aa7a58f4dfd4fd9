"""What all pictures share: their style, and fonts for the user's own names."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.figure import Figure

from islands.formats.writing import replacing

BLUE, ORANGE, INK = "#3b75af", "#e08214", "#222222"
# Pale enough for black labels, and with no red beside a green.
JOB_COLOURS = (
    "#8ab8e6",
    "#f5b968",
    "#b9a7dd",
    "#e8dd78",
    "#8fd3dc",
    "#c9a584",
    "#c4c4c4",
    "#e9b3d6",
    "#6f9bd1",
    "#f7d9b0",
    "#d3e4f5",
    "#a89f6a",
)


@contextmanager
def styled() -> Iterator[None]:
    style = {
        "font.family": _font_families(),
        "font.size": 9,
        "text.parse_math": False,  # A name may hold dollar signs.
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "svg.fonttype": "none",  # Names stay text, which the viewer's own fonts then draw.
    }
    with mpl.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=130)


@cache
def _font_families() -> list[str]:
    """Few machines outside Asia have a Chinese font, so one comes as a dependency."""
    font = distribution("noto-cjk-sans-otc").locate_file(
        "noto_cjk_sans_otc/NotoSansCJK-Regular.ttc"
    )
    font_manager.fontManager.addfont(str(font))
    return ["DejaVu Sans", "Noto Sans CJK JP", "sans-serif"]
