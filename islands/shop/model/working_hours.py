"""Fitting a calendar to a shop's machines and people."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from islands.shop.errors import (
    check_choice,
)
from islands.shop.model.machine import (
    Downtime,
    Machine,
    Setup,
    is_unlimited,
    unit_names,
)
from islands.shop.model.operator import Operator
from islands.shop.time.calendar import Calendar, Closure, Shift

_OnMachine = TypeVar("_OnMachine", Setup, Downtime, Shift, Closure)


def calendar_for(
    calendar: Calendar, machines: Iterable[Machine], operators: Iterable[Operator]
) -> Calendar:
    """With its working time for these machines."""
    pairs = [(machine, unit_names(machine.name, machine.capacity)) for machine in machines]
    units = {machine.name: names for machine, names in pairs}
    shifts, closures = on_units(calendar.shifts, units), on_units(calendar.closures, units)
    is_outside = {name: is_unlimited(machine) for machine, names in pairs for name in names}
    for kind, entries in (("shift", shifts), ("closure", closures)):
        for name in filter(None, (entry.machine for entry in entries)):
            check_choice(f"machine of a {kind}", name, is_outside)
    people = [person.name for person in operators]
    for shift in (shift for shift in shifts if shift.operator):
        check_choice("operator of a shift", shift.operator, people)
    return replace(calendar, shifts=shifts, closures=closures)._for_shop(is_outside, people)


def never_on_shift(calendar: Calendar, machines: Iterable[Machine]) -> list[str]:
    """Of the machines that the calendar is for."""
    start = calendar._zero
    hours = calendar._machines.items()
    off = {name for name, h in hours if not h.weekly and h.worked(h.regular) <= h.worked(start)}
    return [*off, *(m.name for m in machines if off.issuperset(unit_names(m.name, m.capacity)))]


def on_units(
    entries: Iterable[_OnMachine], units: Mapping[str, list[str]]
) -> tuple[_OnMachine, ...]:
    pairs = ((e, name) for e in entries for name in units.get(e.machine, [e.machine]))
    return tuple(e if name == e.machine else replace(e, machine=name) for e, name in pairs)
