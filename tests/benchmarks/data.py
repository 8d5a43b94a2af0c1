"""The benchmark's shop: five tiers a product, and a contract whose rule adds two lists."""

import csv
import random
from decimal import Decimal

TIERS = ((1, 9), (10, 49), (50, 99), (100, 499), (500, None))
CART_LINES = 1000
GAP_EVERY = 100
"""One product in this many has a missing range, so that there are findings."""


def sku(number):
    return f"SKU-{number:07}"


def cart_skus(offers):
    """Spread over the whole catalog."""
    products = offers // len(TIERS)
    return [sku(number) for number in range(1, products, max(products // CART_LINES, 1))][:CART_LINES]


def cart(offers, lines=CART_LINES):
    rng = random.Random(2)
    return [{"sku": each, "quantity": str(rng.randint(1, 600))} for each in cart_skus(offers)[:lines]]


def write_prices(path, offers, raised_every=None):
    """The same file each time, but for one cent more on every so many rows."""
    rng = random.Random(1)
    with open(path, "w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["sku", "currency", "unit", "min_quantity", "max_quantity", "price"])
        for number in range(offers // len(TIERS)):
            cents = rng.randint(500, 90_000)
            for tier, (low, high) in enumerate(TIERS):
                start = low + 5 * (tier == 2 and number % GAP_EVERY == 0)
                raised = bool(raised_every and (number * len(TIERS) + tier) % raised_every == 0)
                writer.writerow([sku(number), "USD", "each", start, high, Decimal(cents + raised).scaleb(-2)])
                cents = cents * 9 // 10


def setup(offers):
    """All but the products and the main list's offers."""
    steps = [{"do": "get_price", "list": "main"}, {"do": "calculate", "formula": "price + list('surcharge')"}]
    surcharges = [
        {"sku": each, "min_quantity": low, "price": price}
        for each in cart_skus(offers)
        for low, price in ((1, "3"), (6, "2"), (160, "1"))
    ]
    return {
        "products": [{"sku": each, "category": "contract"} for each in cart_skus(offers)],
        "categories": [{"code": "contract"}],
        "price_lists": [{"code": "main"}, {"code": "surcharge", "offers": surcharges}],
        "assignments": [{"lists": [{"list": "main"}]}],
        "stores": [{"code": "us"}],
        "accounts": [{"code": "account"}],
        "customers": [{"username": "buyer", "account": "account"}],
        "rules": [{"code": "sum", "steps": steps}],
        "contracts": [
            {
                "code": "sum",
                "accounts": ["account"],
                "include": {"categories": ["contract"]},
                "rules": [{"rule": "sum"}],
            }
        ],
    }
