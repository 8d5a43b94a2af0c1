import pytest

from tests.shop import load, offers, one_list
from tests.steps import calculate, get_price


@pytest.fixture
def shop(db):
    """P costs 10, or 8 from 10 on. `acme` pays 10 more, `capped` at most 5, and `plain` as guests do."""
    one_list("1:10", "10:8")
    load(
        groups=[{"code": "trade"}],
        accounts=[{"code": code} for code in ("acme", "capped", "plain")],
        price_lists=[{"code": "costs", "offers": offers("1:4")}],
        rules=[
            {"code": "plus", "steps": [get_price("l"), calculate("price + 10")]},
            {"code": "capped", "steps": [get_price("l"), calculate("min(price, 5)")]},
        ],
        contracts=[
            {"code": "acme", "accounts": ["acme"], "rules": [{"rule": "plus"}]},
            {"code": "capped", "accounts": ["capped"], "rules": [{"rule": "capped"}]},
        ],
        settings={"cost_list": "costs"},
    )
