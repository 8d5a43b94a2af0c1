"""Two servers, each of which keeps what it has read, give every kind of change in their very next quote."""

from django.core.management import call_command
from django.utils import timezone

from catalog.models import Product
from pricing.models import ApiToken
from tests.api.calls import secret_for, user_in
from tests.shop import load, offers
from tests.site.sites import browser, serving
from tests.steps import calculate

REQUEST = {"customer": "buyer", "currency": "EUR", "lines": [{"sku": "P", "quantity": "1"}]}


def rule(formula):
    return {"code": "sum", "steps": [{"do": "get_combined"}, calculate(formula)]}


def rate(amount):
    return {"base": "USD", "currency": "EUR", "rate": amount}


SHOP = {
    "categories": [{"code": "tools"}, {"code": "saws"}],
    "products": [{"sku": "P", "category": "saws"}],
    "stores": [{"code": "us"}],
    "groups": [{"code": "trade"}],
    "accounts": [{"code": "acme"}],
    "customers": [{"username": "buyer"}],
    "rates": [rate("1")],
    "price_lists": [{"code": "l", "offers": offers("1:5")}, {"code": "trade", "offers": offers("1:4")}],
    "assignments": [{"lists": [{"list": "l"}]}, {"group": "trade", "lists": [{"list": "trade"}]}],
    "constants": [{"code": "fee", "value": "1"}],
    "rules": [rule("price + const('fee')")],
    "contracts": [{"code": "deal", "accounts": ["acme"], "rules": [{"rule": "sum"}]}],
}
CHANGES = [
    ({"price_lists": [{"code": "l", "offers": offers("1:10")}]}, "10.00"),
    ({"customers": [{"username": "buyer", "account": "acme"}]}, "11.00"),
    ({"constants": [{"code": "fee", "value": "2"}]}, "12.00"),
    ({"rules": [rule("price * const('fee')")]}, "20.00"),
    ({"accounts": [{"code": "acme", "group": "trade"}]}, "8.00"),
    ({"rates": [rate("0.5")]}, "4.00"),
    ({"price_lists": [{"code": "trade", "active": False}]}, "10.00"),
    ({"price_lists": [{"code": "trade", "active": True, "offers": offers("1:30")}]}, "30.00"),
    ({"settings": {"combining": "lowest"}}, "10.00"),
    ({"assignments": [{"group": "trade", "fallback": False, "lists": [{"list": "trade"}]}]}, "30.00"),
    ({"contracts": [{"code": "deal", "exclude": {"categories": ["tools"]}, "name": "No tools"}]}, "30.00"),
    ({"categories": [{"code": "saws", "parent": "tools"}]}, "15.00"),
    ({"stores": [{"code": "us", "default_contract": "deal"}]}, "not_in_contract"),
    ({"products": [{"sku": "P", "category": None}]}, "30.00"),
    ({"contracts": [{"code": "deal", "discounts": [{"percent": "10"}]}]}, "27.00"),
    ({"contracts": [{"code": "deal", "discounts": [{"percent": "20"}]}]}, "24.00"),
    ({"contracts": [{"code": "deal", "net_prices": "l"}]}, "5.00"),
    ({"contracts": [{"code": "deal", "net_prices": None, "discounts": []}]}, "30.00"),
    ({"settings": {"calculation": "deferred"}}, "30.00"),
    ({"price_lists": [{"code": "trade", "offers": offers("1:40")}]}, "30.00"),
]


def test_every_kind_of_change_is_in_the_next_quote_from_either_server(transactional_db):
    load(**SHOP)
    options = ("serve", "--processes", 1, "--workers", 0)
    with serving(*options) as first, serving(*options) as second, browser() as session:
        secret = secret_for(user_in("Merchandiser"))
        session.headers.update({"Authorization": f"Bearer {secret}", "Connection": "close"})

        def answers():
            return [session.post(f"{each.url}/api/v1/quotes", json=REQUEST) for each in (first, second)]

        def quoted():
            lines = (answer.json()["lines"][0] for answer in answers())
            return {line["unit_price"] or line["error"] for line in lines}

        assert quoted() == {"5.00"}
        for amount, writer in (("6.00", first), ("7.00", second)):
            change = {"list": "l", "sku": "P", "offers": [{"price": amount}]}
            assert session.put(f"{writer.url}/api/v1/prices", json=change).json()["status"] == "applied"
            assert quoted() == {amount}
        call_command("undo_changes", "--last")
        assert quoted() == {"6.00"}

        for setup, expected in CHANGES:
            load(**setup)
            assert quoted() == {expected}, setup
        call_command("recalculate")
        assert quoted() == {"40.00"}
        Product.objects.update(sku="RENAMED")
        assert quoted() == {"unknown_sku"}
        ApiToken.objects.update(revoked_at=timezone.now())
        assert {answer.status_code for answer in answers()} == {401}
