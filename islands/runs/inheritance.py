"""The settings that a new plan takes over from the run that it starts from."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

from islands.formats.options import ReadOptions
from islands.result.record import Call, Record, in_words
from islands.shop.model.copies import with_reading, with_spread
from islands.shop.model.shop import Shop

_SPREAD = "read.spread"
# These say how files are written, so a shop that could be read without them did not need them.
_OF_FILES = "columns.", "read.encoding", "read.decimal", "read.dates", "read.strict"


def read_alike(shop: Shop, earlier: Record) -> tuple[Shop, list[str]]:
    """For a shop that has been read or built already. With what its user should be told."""
    lacking = {key: value for key, value in earlier.reading.items() if key not in shop._reading}
    shop, remarks = with_reading(shop, {**lacking, **shop._reading}), []
    if factors := ReadOptions(spread=lacking.pop(_SPREAD, None)).factors:
        shop = with_spread(shop, *factors)
        remarks.append(
            f"certain times are given the earlier run's spread={factors}; for another, or "
            "(1, 1) for none, give it to read_shop"
        )
    if unapplied := {k: v for k, v in lacking.items() if not k.startswith(_OF_FILES)}:
        remarks.append(
            f"the earlier run's shop was read with {in_words(unapplied)}, and this one was not; "
            "give read_shop the same"
        )
    return shop, remarks


def model_in_words(earlier: Record) -> Iterator[str]:
    own = {key: earlier.settings.get(f"model.{key}") for key in asdict(earlier.model)}
    if given := {key: value for key, value in own.items() if value is not None}:
        yield f"the model is the earlier run's, with {in_words(given)}; for another, give model="


def dropped_constraints(earlier: Record, calls: Iterable[Call]) -> Iterator[str]:
    """No stored file runs code, so these cannot be inherited."""
    names = {call.name for call in calls}
    if dropped := [str(call) for call in earlier.constraints if call.name not in names]:
        yield (
            f"the earlier run kept the constraint {' and '.join(dropped)}, and this one does "
            "not; to keep it, give it again in constraints"
        )
