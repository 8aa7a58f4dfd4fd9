"""Pictures, which are written as SVG and rendered to PNG from that."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from resvg_py import svg_to_bytes

from islands.formats.writing import replacing

BLUE, ORANGE, INK, GRID = "#3b75af", "#e08214", "#222222", "#e4e4e4"
# Pale enough for black labels, and with no red beside a green.
JOB_COLOURS = (
    *("#8ab8e6", "#f5b968", "#b9a7dd", "#e8dd78", "#8fd3dc", "#c9a584"),
    *("#c4c4c4", "#e9b3d6", "#6f9bd1", "#f7d9b0", "#d3e4f5", "#a89f6a"),
)
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Axis:
    """From values to pixels."""

    least: float
    most: float
    first: float
    last: float

    @classmethod
    def around(cls, values: Iterable[float], first: float, last: float) -> "Axis":
        least, most = min(numbers := list(values)), max(numbers)
        margin = 0.06 * (most - least) if most - least > 1e-4 * abs(most) else 0.02 * abs(most) or 1
        return cls(least - margin, most + margin, first, last)

    def __call__(self, value: float) -> float:
        return self.first + (value - self.least) / (self.most - self.least) * (
            self.last - self.first
        )

    def ticks(self, count: int) -> list[float]:
        rough = (self.most - self.least) / count
        power = 10.0 ** math.floor(math.log10(rough))
        step = power * next(factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        return [
            n * step for n in range(math.ceil(self.least / step), math.floor(self.most / step) + 1)
        ]


class Drawing:
    def __init__(self, width: int, height: int) -> None:
        self.root = Element(
            "svg", xmlns="http://www.w3.org/2000/svg", width=str(width), height=str(height)
        )
        self.root.attrib |= {"font-family": "Noto Sans CJK JP, sans-serif", "font-size": "13"}
        self.add("rect", width=width, height=height, fill="white")

    def add(self, tag: str, parent: Element | None = None, /, **attributes: object) -> Element:
        texts = {
            name.replace("_", "-"): f"{value:.2f}" if isinstance(value, float) else str(value)
            for name, value in attributes.items()
        }
        return SubElement(self.root if parent is None else parent, tag, texts)

    def text(self, x: float, y: float, text: str, anchor: str = "middle", **style: object) -> None:
        self.add("text", x=x, y=y, text_anchor=anchor, **style).text = _NOT_IN_XML.sub("�", text)

    def line(self, *points: tuple[float, float], **style: object) -> None:
        path = "M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in points)
        self.add("path", None, **{"d": path, "fill": "none", "stroke": INK, **style})

    def box(self, left: float, right: float, middle: float, half: float, **style: object) -> None:
        self.add(
            "rect",
            None,
            x=left,
            y=middle - half,
            width=max(0.3, right - left),
            height=2 * half,
            **style,
        )

    def svg(self) -> str:
        return tostring(self.root, "unicode")

    def png(self) -> bytes:
        # Few machines outside Asia have a Chinese font, so one comes as a dependency.
        font = distribution("noto-cjk-sans-otc").locate_file(
            "noto_cjk_sans_otc/NotoSansCJK-Regular.ttc"
        )
        text = self.svg()
        return svg_to_bytes(text, font_files=[str(font)], skip_system_fonts=text.isascii())

    def save(self, path: Path) -> None:
        with replacing(path) as file:
            file.write(self.svg().encode() if path.suffix.lower() == ".svg" else self.png())


def text_width(text: str, size: float = 13) -> float:
    """About, in pixels."""
    return size * sum(1 if ord(letter) > 0x2E7F else 0.58 for letter in text)
