"""Generated shops with each rule, and with many, beside CP-SAT."""

from collections.abc import Collection
from dataclasses import replace
from random import Random

from islands import Downtime, Shop
from islands.search.settings import Settings
from islands.shop.generate.demands import DEMANDS
from islands.shop.generate.plants import SIDE_RULES, with_posts, with_side_rules
from islands.shop.generate.shops import as_crisp_shop, generate_shop, with_operators, with_routes
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from scripts.bench.bench import Bench, Rows, least, shown
from scripts.bench.trial import run_islands

# CP-SAT's model has no crew in a batch, and no absence beside a post. So these stay apart.
_FAMILIES = {
    "people and routes": ("routes",),
    "posts, attended times, batches, waits, pins, tools": ("posts", *SIDE_RULES),
    "crews, stock, transfers, piece odds, unbroken work": (*DEMANDS, "unbroken"),
}
_TINY, _LARGE = [(2, 5, 4, 2), (3, 9, 6, 3)], (30, 15, 10, 1)  # Jobs, machines, people and seed.
_RELIEF, _NEVER, _SECONDS = 100, 1e15, 10


def beside_cpsat(bench: Bench) -> Rows:
    for name, family in _FAMILIES.items():
        mixes = [*dict.fromkeys([family, *((rule,) for rule in family)])]
        tiny = [_both(bench, size, mix) for mix in bench.some(mixes) for size in bench.some(_TINY)]
        gaps = [ours / theirs - 1 for ours, theirs, is_proved in tiny if is_proved]
        ours, theirs, _ = _both(bench, _TINY[0] if bench.is_quick else _LARGE, family)
        yield {
            "with": name,
            "tiny shops' optima reached": f"{sum(g < 1e-9 for g in gaps)} of {len(gaps)}",
            "worst miss": f"{max(gaps, default=0):.1%}",
            "30 jobs: our makespan": shown(ours),
            "CP-SAT's": shown(theirs),
        }


def _both(bench: Bench, size: tuple[int, ...], rules: Collection[str]) -> tuple[float, float, bool]:
    """Our makespan, CP-SAT's, and whether that is proved."""
    peer = bench.cpsat(shop := _with_rules(*size, rules), _SECONDS)
    bound = least(peer) if (is_proved := bool(peer and peer.proved)) else -1
    ours = run_islands(shop, Settings(("makespan",)), bench.stop(_SECONDS), bound)
    return least(ours), least(peer), is_proved


def _with_rules(jobs: int, machines: int, people: int, seed: int, rules: Collection[str]) -> Shop:
    """With posts there are twice the people, and the second half relieves the first."""
    shop = generate_shop(jobs, machines, seed, branches="routes" in rules)
    shop = with_routes(shop, seed) if "routes" in rules else shop
    shop = as_crisp_shop(with_operators(shop, people * (1 + ("posts" in rules)), seed))
    if "posts" in rules:
        shop, away = with_posts(shop), [(_RELIEF, _NEVER), (0, _RELIEF)] * people
        pairs = zip(shop.operators, away, strict=True)
        shop = remade(shop, downtime=[Downtime("", *span, operator=p.name) for p, span in pairs])
    shop = with_side_rules(shop, seed, rules)
    for rule in filter(rules.__contains__, DEMANDS):
        shop = DEMANDS[rule](shop, seed)
    return _unbroken(shop, seed) if "unbroken" in rules else shop


def _unbroken(shop: Shop, seed: int) -> Shop:
    """All its work is, and each person is away twice."""
    rng, span = Random(seed), 10 * len(shop.operations) // len(shop.operators)
    starts = [(p, rng.randrange(span) + half) for p in shop.operators for half in (0, span + 40)]
    return remade(
        shop,
        jobs=[
            changed(job, operations=[replace(step, unbroken=True) for step in job.operations])
            for job in shop.jobs
        ],
        downtime=[Downtime("", start, start + 30, operator=p.name) for p, start in starts],
    )
