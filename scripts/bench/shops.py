"""Generated shops that several benchmarks use."""

from islands import Shop
from islands.shop.generate.shops import as_working_shop, generate_shop, with_operators, with_routes


def large_overhauls() -> Shop:
    """As `generate --jobs 900 --machines 100 --branches --operators 70 --routes --working`."""
    shop = with_routes(generate_shop(900, 100, 1, branches=True), 1)
    return as_working_shop(with_operators(shop, 70, 1), 1)
