"""A shop in which each way to a price has shoppers of its own."""

from tests.shop import load, offers
from tests.steps import COMBINED, calculate, nest

SHOP = {
    "units": [{"code": "box"}],
    "price_types": [{"code": "loyalty"}],
    "categories": [{"code": "tools"}, {"code": "drills", "parent": "tools"}, {"code": "paint"}],
    "products": [
        {"sku": "A", "category": "drills"},
        {"sku": "A1", "parent": "A"},
        {"sku": "B", "category": "tools"},
        {"sku": "C", "category": "paint"},
        {"sku": "SPARE"},
    ],
    "stores": [{"code": "us"}, {"code": "web", "list_prices": "rrp"}],
    "groups": [{"code": "trade"}],
    "accounts": [{"code": "acme"}, {"code": "beta", "group": "trade"}, {"code": "idle"}],
    "customers": [
        {"username": "ann", "account": "acme"},
        {"username": "bob", "account": "beta"},
        {"username": "cy", "group": "trade", "price_codes": {"loyalty": "gold"}},
    ],
    "price_lists": [
        {"code": "base", "offers": [offer for sku in "ABC" for offer in offers("1:10", sku=sku)]},
        {"code": "net", "offers": offers("1:8", sku="B")},
        {"code": "trade", "offers": offers("1:9", sku="C")},
        {"code": "rrp", "offers": offers("1:12", sku="C")},
        {"code": "costs", "offers": offers("1:5", sku="A")},
    ],
    "settings": {"cost_list": "costs"},
    "assignments": [{"lists": [{"list": "base"}]}, {"group": "trade", "lists": [{"list": "trade"}]}],
    "constants": [{"code": "fee", "value": "2"}],
    "rules": [
        {"code": "fee", "steps": [calculate("price + const('fee')")]},
        {"code": "trade", "steps": [COMBINED, nest("fee")]},
    ],
    "contracts": [
        {"code": "deal", "accounts": ["acme"], "net_prices": "net"},
        {"code": "trade", "groups": ["trade"], "rules": [{"rule": "trade"}]},
    ],
}


def load_shop():
    load(**SHOP)
