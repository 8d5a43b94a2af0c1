"""A small shop to make deals in, and the dates that they are made for."""

from datetime import timedelta

from django.utils import timezone

from contracts.models import Contract
from tests.shop import load, offers, price, table

LIST_PRICES = {"BOLT": "10", "NUT": "2", "DRILL": "100", "SAW": "50", "GLOVE": "8", "RIVET": "0.48"}
COSTS = {"BOLT": "6", "DRILL": "70", "RIVET": "0.30", "GLOVE": "5"}


def hardware_shop():
    """One store, in which `ann` buys for the account `acme`, and `bob` for `bolton` of the group `trade`."""

    def price_list(code, prices):
        return {
            "code": code,
            "offers": [each for sku in prices for each in offers(f"1:{prices[sku]}", sku=sku)],
        }

    load(
        settings={"cost_list": "costs"},
        units=[{"code": "box", "name": "Box"}],
        categories=[{"code": "fasteners", "name": "Nuts and bolts"}, {"code": "tools", "name": "Tools"}],
        products=[
            {"sku": "BOLT", "name": "Hex bolt", "category": "fasteners"},
            {"sku": "NUT", "name": "Hex nut", "category": "fasteners"},
            {"sku": "DRILL", "name": "Hammer drill", "category": "tools"},
            {"sku": "SAW", "name": "Hand saw", "category": "tools"},
            {"sku": "GLOVE", "name": "Work glove"},
            {"sku": "RIVET", "price_per": 100, "units": ["each", "box"], "unit_sizes": {"box": "500"}},
        ],
        stores=[{"code": "us"}],
        groups=[{"code": "trade", "name": "Trade"}],
        accounts=[{"code": "acme", "name": "Acme"}, {"code": "bolton", "name": "Bolton", "group": "trade"}],
        customers=[{"username": "ann", "account": "acme"}, {"username": "bob", "account": "bolton"}],
        price_lists=[price_list("standard", LIST_PRICES), price_list("costs", COSTS)],
        assignments=[{"lists": [{"list": "standard"}]}],
    )


def give_deal(code="acme-deal", account="acme", *, ends_in=30, **fields):
    """A deal of 100 days: 12% off fasteners, 5% off the rest, and drills at 80, or 75 from 10."""
    contract = {
        "code": code,
        "accounts": [account],
        "from": day(ends_in - 99),
        "until": day(ends_in),
        "net_prices": f"{code}-net",
        "discounts": [{"category": "fasteners", "percent": "12"}, {"percent": "5"}],
    }
    net = {"code": f"{code}-net", "tier_mode": "nearest", "offers": offers("0:80", "10:75", sku="DRILL")}
    load(price_lists=[net], contracts=[contract | fields])
    return Contract.objects.get(code=code)


def day(days):
    """The date some days from today, in ISO."""
    return (timezone.localdate() + timedelta(days=days)).isoformat()


def pays(sku, quantity=1, *, customer="ann", on=None, **request):
    """A customer's unit price now, or `on` a day that many from today."""
    at = {} if on is None else {"at": f"{day(on)}T12:00"}
    return price(quantity, sku, customer=customer, **at, **request)


def tiers(sku, **request):
    return table(sku, customer="ann", **request)
