"""A shop in a few lines, for `islands check`."""

from collections import Counter

from islands.report.words import counted, figure
from islands.shop.model import choose_objectives
from islands.shop.shop import Shop


def size_of(shop: Shop) -> str:
    counts = (len(shop.jobs), "job"), (len(shop.machines), "machine")
    return ", ".join(counted(*pair) for pair in (*counts, (len(shop.operations), "operation")))


def overview(shop: Shop) -> list[str]:
    operations = shop.operations
    options = Counter(machine for operation in operations for machine in operation.times)
    times = [time for operation in operations for time in operation.times.values()]
    uncertain = sum(time.optimistic < time.pessimistic for time in times)
    least, most = min(t.optimistic for t in times), max(t.pessimistic for t in times)
    lines = [
        f"options     {len(times):,}, or {len(times) / len(operations):.1f} machines per operation",
        f"times       {figure(least)} to {figure(most)}; {uncertain:,} options are uncertain",
        f"objectives  {', '.join(choose_objectives(shop, None))}",
    ]
    if unused := [machine.name for machine in shop.machines if machine.name not in options]:
        lines.append(f"unused      {', '.join(unused)}")
    return lines
