"""People, and the ways in which an operation can be done: on which machine, and by whom."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from islands.shop.errors import InputError, as_number, check_name
from islands.shop.model.crews import Member
from islands.shop.model.operation import Names, Operation, as_names, as_pair, attended_for
from islands.shop.time.fuzzy import Triangle

Skills: TypeAlias = Mapping[str, list[str]]  # For each machine that needs an operator: who can.
Relay: TypeAlias = tuple[str, ...]  # Those who may work in one place of a crew, in turn.
Crew: TypeAlias = tuple[Relay, ...]


@dataclass(frozen=True, init=False)
class Operator:
    """A person, who does one operation at a time.

    Parameters
    ----------
    name
        Unique among the shop's operators.
    machines
        Those that this person can run. A machine that nobody lists runs unattended.
    cost_rate
        The wage, per unit of time worked.
    post
        People with the same post relieve each other. Together they are one pair of hands.
    certificates
        Those that this person holds. A relief must hold all of them that the work needs.
    """

    name: str
    machines: tuple[str, ...]
    cost_rate: float
    post: str
    certificates: tuple[str, ...]

    def __init__(
        self,
        name: str,
        machines: str | Iterable[str],
        cost_rate: float = 0.0,
        post: str = "",
        certificates: Names = (),
    ) -> None:
        check_name("operator", name)
        if not isinstance(machines, Iterable):
            raise InputError(f"operator {name}: expected names of machines, got {machines!r}")
        names = [machines] if isinstance(machines, str) else list(machines)
        for machine in names:
            check_name("machine", machine)
        object.__setattr__(self, "post", str(post))
        object.__setattr__(self, "certificates", tuple(sorted(as_names(certificates or ()))))
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "machines", tuple(dict.fromkeys(names)))
        object.__setattr__(self, "cost_rate", as_number(f"operator {name}, cost_rate", cost_rate))


class Posts:
    """Who relieves whom."""

    def __init__(self, operators: Iterable[Operator]) -> None:
        posts: dict[tuple[str, str], list[Operator]] = defaultdict(list)
        for person in operators:
            posts[person.post, "" if person.post else person.name].append(person)
        self._holds = {p.name: frozenset(p.certificates) for post in posts.values() for p in post}
        # For each person: all who have their post. The first stands for it.
        self.members = {
            p.name: tuple(o.name for o in post) for post in posts.values() for p in post
        }
        self.relief = {
            (machine, person.name): tuple(other.name for other in post if machine in other.machines)
            for post in posts.values()
            if len(post) > 1
            for person in post
            for machine in person.machines
        }

    def relay(self, operation: Operation, machine: str, operator: str) -> Relay:
        """A time that names a person is that person's alone."""
        if not operator or attended_for(operation, machine, operator) == 0:
            return ()
        if (machine, operator) in operation.times:
            return (operator,)
        return self.certified(operation.certificates, machine, operator)

    def certified(self, needed: tuple[str, ...], machine: str, operator: str) -> Relay:
        """The person, and the reliefs who hold as much of what is needed."""
        relay = self.relief.get((machine, operator), (operator,))
        held = self._holds[operator].intersection(needed) if needed and relay[1:] else None
        return tuple(name for name in relay if held <= self._holds[name]) if held else relay

    def crew(self, operation: Operation, machine: str, *people: str) -> Crew:
        return tuple(filter(None, (self.relay(operation, machine, name) for name in people)))

    def member(self, name: str) -> Member:
        return Member(name, self.members[name], self._holds[name])


def skills_of(operators: Iterable[Operator]) -> Skills:
    """Those with the fewest certificates come first, so that the others are asked last."""
    skills = defaultdict(list)
    for operator in sorted(operators, key=lambda person: len(person.certificates)):
        for machine in operator.machines:
            skills[machine].append(operator.name)
    return dict(skills)


def named_operators(operations: Iterable[Operation]) -> list[Operator]:
    """Those whom the operations name, each for the machines that they are named with."""
    machines = defaultdict(list)
    for key in (key for operation in operations for key in operation.times):
        if not isinstance(key, str):
            machines[key[1]].append(key[0])
    return [Operator(name, able) for name, able in machines.items()]


def options_of(operation: Operation, skills: Skills) -> dict[tuple[str, str], Triangle]:
    """The time for each machine and operator. The operator is empty where none is needed."""
    options: dict[tuple[str, str], Triangle] = {}
    for key, time in operation.times.items():
        if isinstance(key, str):
            for name in skills.get(key, ("",)):
                options.setdefault((key, name), time)
        else:
            options[key] = time
    return options


def operators_of(operation: Operation, machine: str, skills: Skills) -> list[str]:
    """Who can do it on that machine: an empty name if it needs nobody, and none if it cannot."""
    named = [key[1] for key in operation.times if not isinstance(key, str) and key[0] == machine]
    anyone = skills.get(machine, [""]) if machine in operation.times else []
    return list(dict.fromkeys(anyone + named)) if named else anyone


def time_of(operation: Operation, machine: str, operator: str) -> Triangle:
    """For work that happened in a way which is not listed, the middle one of the nearest times."""
    times = operation.times
    if time := times.get((machine, operator)) or times.get(machine):
        return time
    nearest = [time for key, time in times.items() if as_pair(key)[0] == machine]
    nearest = nearest or list(times.values())
    return sorted(nearest)[len(nearest) // 2]


def fixed_cost(operation: Operation, machine: str, operator: str) -> float:
    costs = operation.cost
    return costs.get((machine, operator), costs.get(machine, 0.0)) if costs else 0.0
