import pytest

from tests.shop import load, offers

COST_PLUS = [
    {"do": "get_price", "list": "costs"},
    {"do": "calculate", "formula": "price + list('surcharge')"},
]


@pytest.fixture
def bolt_shop(db):
    """The store's contract has `plus`, which nests `base`. Nothing uses `spare`."""
    load(
        categories=[{"code": "bolts", "name": "Bolts"}],
        products=[{"sku": "P", "category": "bolts"}],
        groups=[{"code": "trade", "name": "Trade"}],
        accounts=[{"code": "acme", "group": "trade"}],
        customers=[{"username": "buyer", "account": "acme"}],
        stores=[{"code": "us", "default_contract": "default"}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}],
        price_lists=[
            {"code": "costs", "name": "Costs", "offers": offers("1:7", "11:6", "21:5")},
            {"code": "surcharge", "offers": offers("1:3", "6:2", "16:1")},
            {"code": "other", "offers": offers("10-19:4")},
        ],
        assignments=[{"group": "trade", "lists": [{"list": "other"}]}],
        constants=[{"code": "fee", "value": "1"}],
        rules=[
            {"code": "base", "name": "Base", "steps": COST_PLUS},
            {
                "code": "plus",
                "name": "Plus fee",
                "steps": [
                    {"do": "nest", "rule": "base"},
                    {"do": "calculate", "formula": "price + const('fee')"},
                ],
            },
            {"code": "spare", "steps": [{"do": "get_combined"}, {"do": "get_price", "list": "costs"}]},
        ],
        contracts=[{"code": "default", "name": "Default terms", "rules": [{"rule": "plus"}]}],
    )
