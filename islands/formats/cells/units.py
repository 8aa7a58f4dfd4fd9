"""Units as people write them."""

import re
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from islands.shop.errors import InputError
from islands.shop.time.units import SECONDS

_TIME_WORDS = {
    "s": "s sec secs second seconds sek sekunden 秒",
    "min": "m min mins minute minutes minuten 分 分钟 mm:ss m:ss",
    "h": "h hr hrs hour hours std stunde stunden 时 小时 hh:mm h:mm hh:mm:ss",
    "d": "d day days tage tagen 天",
}
_TIME_UNITS = {word: unit for unit, words in _TIME_WORDS.items() for word in words.split()}
# In kilograms, litres, metres and square metres.
_MEASURES = {
    "mass": {"g 克": 1e-3, "kg kgs 千克 公斤": 1, "t tonne tonnes 吨": 1e3, "lb lbs": 0.45359237},
    "volume": {"ml": 1e-3, "l litre litres liter liters 升": 1, "m3 立方米": 1e3},
    "length": {"mm": 1e-3, "cm": 1e-2, "m 米": 1, "ft": 0.3048},
    "area": {"dm2": 1e-2, "m2 平方米": 1},
}
MEASURES = {
    word: (kind, size)
    for kind, units in _MEASURES.items()
    for words, size in units.items()
    for word in words.split()
}
_KILOWATTS = {"w": 1e-3, "watt": 1e-3, "watts": 1e-3, "瓦": 1e-3, "kw": 1.0, "千瓦": 1.0}
_KILOWATTS |= {"kilowatt": 1.0, "kilowatts": 1.0, "mw": 1e3, "hp": 0.7457}
_CURRENCY = re.compile(r"[a-z]{0,2}[$€£¥₹₩]|[a-z]{3}|euros?|dollars?|yuan|kr|zł|万?元|人民币|美元")


class Rate(NamedTuple):
    """The unit of a power or a cost rate: `size` of `what` in each `per`."""

    size: float
    what: str
    per: str


@lru_cache(1024)
def time_unit(text: str) -> str | None:
    return _TIME_UNITS.get(text.strip(" .").casefold())


def measure_of(text: str) -> tuple[str, float] | None:
    """What a unit such as kg measures, and its size."""
    return MEASURES.get(normalize("NFKC", text).strip(" .").casefold())


def in_measure(number: float, unit: str, target: str) -> float | None:
    """None if the two do not compare. Any word compares with itself, as baskets do."""
    (kind, size), (wanted, each) = (
        measure_of(text) or (text.casefold().removesuffix("s"), 1) for text in (unit, target)
    )
    return float(f"{number * size / each:.15g}") if kind == wanted else None


@lru_cache(1024)
def rate_unit(text: str, is_power: bool) -> Rate:
    """Read `kW`, `kWh/min`, `€/h`, `per hour` or a bare currency."""
    what, *per = (
        part.strip()
        for part in re.split(r"/|\bper\b|每", normalize("NFKC", text), maxsplit=1, flags=re.I)
    )
    unit = time_unit(per[0]) if per else ""
    if unit is not None:
        if not is_power and (not what or _CURRENCY.fullmatch(what.casefold())):
            return Rate(1.0, what, unit)
        if is_power and not unit and what.casefold() in _KILOWATTS:
            return Rate(_KILOWATTS[what.casefold()], "kWh", "h")
        if (
            is_power
            and unit
            and what.casefold().removesuffix("h") in _KILOWATTS
            and what[-1] in "hH"
        ):
            return Rate(_KILOWATTS[what.casefold()[:-1]], "kWh", unit)
    examples = "W or kW" if is_power else "€/h or $/min"
    raise InputError(f"expected a unit such as {examples}, got {text!r}")


def convert(amount: float, unit: str, target: str) -> float:
    """A time in another unit, without the noise of binary fractions."""
    return amount if unit == target else float(f"{amount * SECONDS[unit] / SECONDS[target]:.15g}")
