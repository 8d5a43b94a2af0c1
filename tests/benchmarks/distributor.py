"""A distributor's shop, in which every account has prices of its own.

Each product has a cost and three list tiers, and one in 500 has a gap. Each account has a buyer and 40 net
prices. Every second account also has a contract: six discounts on categories, and one on the rest.
"""

import random
from decimal import Decimal

DEPARTMENTS, CATEGORIES, GROUPS = 20, 200, 10
NET_PRICES = 40
GAP_EVERY = 500
TIERS = ((1, None, "1.8"), (10, None, "1.7"), (100, None, "1.6"))
TIERS_WITH_A_GAP = ((1, 9, "1.8"), (100, None, "1.6"))


def sku(number):
    return f"PART-{number:06}"


def buyer(number):
    return f"buyer-{number}"


def offer(number, markup, low=1, high=None):
    cost = Decimal(50 + number * 7919 % 39_950).scaleb(-2)
    price = round(cost * markup, 2)
    return {"sku": sku(number), "price": str(price), "min_quantity": low, "max_quantity": high}


def base_list(products, raised=1):
    """The list prices, each multiplied by `raised`."""
    return {
        "code": "list",
        "offers": [
            offer(number, Decimal(markup) * raised, low, high)
            for number in range(products)
            for low, high, markup in (TIERS_WITH_A_GAP if number % GAP_EVERY == GAP_EVERY - 1 else TIERS)
        ],
    }


def deal(number, form, deeper=0):
    """The sections that give one account its contract, as "rules" or as "terms", with `deeper` discounts."""
    rng = random.Random(number)
    code, net = f"deal-{number}", f"net-{number}"
    discounts = {f"category-{each}": rng.randint(8, 25) + deeper for each in rng.sample(range(CATEGORIES), 6)}
    on_the_rest = rng.randint(1, 7) + deeper
    until = f"{rng.randint(2045, 2047)}-{rng.randint(1, 12):02}-28"
    contract = {"code": code, "accounts": [f"account-{number}"], "until": until}
    if form == "terms":
        rows = [{"category": category, "percent": percent} for category, percent in discounts.items()]
        return {
            "contracts": [{**contract, "net_prices": net, "discounts": [*rows, {"percent": on_the_rest}]}]
        }

    def less(percent):
        return [{"do": "get_price", "list": "list"}, {"do": "adjust", "percent": -percent}]

    paths = [
        {"when": {"in_list": net}, "steps": [{"do": "get_price", "list": net}]},
        *({"when": {"categories": [category]}, "steps": less(off)} for category, off in discounts.items()),
        {"steps": less(on_the_rest)},
    ]
    return {
        "rules": [{"code": code, "steps": [{"do": "branch", "paths": paths}]}],
        "contracts": [{**contract, "rules": [{"rule": code}]}],
    }


def setup(products, accounts, form):
    """The whole shop as a setup file."""
    sections = {
        "settings": {"cost_list": "costs"},
        "categories": [
            *({"code": f"department-{n}"} for n in range(DEPARTMENTS)),
            *(
                {"code": f"category-{n}", "parent": f"department-{n % DEPARTMENTS}"}
                for n in range(CATEGORIES)
            ),
        ],
        "products": [{"sku": sku(n), "category": f"category-{n % CATEGORIES}"} for n in range(products)],
        "stores": [{"code": "trade", "default_contract": "default"}],
        "groups": [{"code": f"group-{n}"} for n in range(GROUPS)],
        "accounts": [{"code": f"account-{n}", "group": f"group-{n // 2 % GROUPS}"} for n in range(accounts)],
        "customers": [{"username": buyer(n), "account": f"account-{n}"} for n in range(accounts)],
        "price_lists": [
            {"code": "costs", "offers": [offer(n, 1) for n in range(products)]},
            base_list(products),
        ],
        "assignments": [{"lists": [{"list": "list"}]}],
        "rules": [{"code": "combined", "steps": [{"do": "get_combined"}]}],
        "contracts": [{"code": "default", "rules": [{"rule": "combined"}]}],
    }
    rng = random.Random(1)
    for number in range(accounts):
        net = [offer(each, Decimal("1.3")) for each in rng.sample(range(products), NET_PRICES)]
        sections["price_lists"].append({"code": f"net-{number}", "offers": net})
        assignment = {"account": f"account-{number}", "lists": [{"list": f"net-{number}"}]}
        for name, entries in ({"assignments": [assignment]} if number % 2 else deal(number, form)).items():
            sections[name] += entries
    return sections


def quote_requests(products, accounts, count):
    """One line with its tiers each, for buyers and products drawn evenly from the whole shop."""
    rng = random.Random(2)
    return [
        {
            "customer": buyer(rng.randrange(accounts)),
            "tiers": True,
            "lines": [{"sku": sku(rng.randrange(products)), "quantity": str(rng.randint(100, 600))}],
        }
        for _ in range(count)
    ]
