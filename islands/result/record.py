"""What a run was asked, beside its shop. Whatever goes on from a run reads this."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import partial
from numbers import Real
from types import FunctionType, MethodType
from typing import Any

import numpy as np

from islands.shop.model.functions import Functions, Objective
from islands.shop.model.rules import Model

KINDS = OBJECTIVE, CONSTRAINT, SEARCH = "objective", "constraint", "search"
_DEEPEST = 6  # Objects within objects, among a function's arguments.
_LONGEST_SHOWN = 40


@dataclass(frozen=True)
class Call:
    """A user's function with its arguments. It says nothing by which code could be run."""

    kind: str
    name: str
    arguments: str | None  # None in a run that was stored without them.
    # Only in the process that was given it.
    function: Objective | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.name}({self.arguments})" if self.arguments else self.name

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """A result can be pickled, though a lambda cannot."""
        return Call, (self.kind, self.name, self.arguments)


@dataclass(frozen=True)
class Record:
    """The settings on which a run's answer depends, however well it was searched."""

    reading: Mapping[str, Any]  # Those that were given, by keys such as read.spread.
    model: Model
    objectives: tuple[str, ...]
    calls: tuple[Call, ...] = ()

    @property
    def settings(self) -> dict[str, Any]:
        """Those that a later plan inherits, by their keys on the command line."""
        model, usual = asdict(self.model), asdict(Model())
        return {**self.reading, **{f"model.{k}": v for k, v in model.items() if v != usual[k]}}

    @property
    def constraints(self) -> tuple[Call, ...]:
        return tuple(call for call in self.calls if call.kind == CONSTRAINT)

    def other_arguments(self, calls: tuple[Call, ...]) -> Iterator[str]:
        """How these functions differ from the run's own of the same names."""
        for name in dict.fromkeys(call.name for call in calls):
            was, now = ([c for c in each if c.name == name] for each in (self.calls, calls))
            if was and was[0].arguments is not None and set(was) != set(now):
                yield f"{' and '.join(map(str, was))} is now {' and '.join(map(str, now))}"


def in_words(settings: Mapping[str, Any]) -> str:
    """As they would be typed."""

    def typed(value: Any) -> str:
        if isinstance(value, list):
            return f"[{','.join(map(typed, value))}]"
        return f"{value:g}" if isinstance(value, float) else "true" if value is True else str(value)

    return " ".join(f"{key}={typed(value)}" for key, value in settings.items())


def calls_of(functions: Functions) -> tuple[Call, ...]:
    return tuple(
        Call(kind, each.name, _arguments(each.function, _DEEPEST), each)
        for kind, own in zip(KINDS, functions, strict=True)
        for each in own
    )


def _arguments(function: Any, depth: int) -> str:
    """Those that it was given, and the values that it holds. Held text may be a secret."""
    given: dict[str, Any] = {}
    if isinstance(function, partial):
        given = {str(n): value for n, value in enumerate(function.args, 1)} | function.keywords
        function = function.func
    shown = {name: _digested(value, depth) for name, value in _held_by(function).items()}
    for name, value in given.items():
        text = _text(value, depth)
        shown[name] = text if len(text) <= _LONGEST_SHOWN else _digested(value, depth)
    return ", ".join(f"{name}={text}" for name, text in sorted(shown.items()))


def _held_by(function: Any) -> dict[str, Any]:
    """Its defaults and its closure; or, of an object, its attributes."""
    if isinstance(function, MethodType):
        return _held_by(function.__func__) | _held_by(function.__self__)
    if not isinstance(function, FunctionType):
        return {} if isinstance(function, type) else dict(getattr(function, "__dict__", {}))
    code, defaults = function.__code__, function.__defaults__ or ()
    names = code.co_varnames[code.co_argcount - len(defaults) : code.co_argcount]
    held = dict(zip(names, defaults, strict=True)) | (function.__kwdefaults__ or {})
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # It has no value yet.
            held[name] = cell.cell_contents
    return held


def _digested(value: Any, depth: int) -> str:
    text = _text(value, depth)
    is_plain = value is None or isinstance(value, Real)
    return text if is_plain else f"#{hashlib.sha256(ascii(text).encode()).hexdigest()[:12]}"


def _text(value: Any, depth: int) -> str:
    """The same for equal values, in any process."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return str(value).removesuffix(".0")
    if isinstance(value, str):
        return repr(str(value))
    if not depth:
        return type(value).__name__
    if hasattr(value, "__array__") and not isinstance(value, type):
        return _text(np.asarray(value).tolist(), depth - 1)
    if isinstance(value, Mapping):
        value = {_text(pair, depth) for pair in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        parts = [_text(part, depth - 1) for part in value]
        return f"[{','.join(parts if isinstance(value, list | tuple) else sorted(parts))}]"
    if isinstance(value, partial | FunctionType | MethodType) or " at 0x" in repr(value):
        name = getattr(getattr(value, "func", value), "__name__", type(value).__name__)
        return f"{name}({_arguments(value, depth - 1)})"
    return re.sub(r" from '.*'>$", ">", repr(value))  # A module's path differs between machines.
