"""Short ways to set up a shop in the database and to read its prices."""

from catalog.numbers import plain
from pricing.models import Offer
from pricing.services.quoting import quote
from pricing.services.setup import load_setup
from tests.tiers import read_tier, write_tier


def load(**sections):
    return load_setup(sections)


def offers(*tiers, sku="P", **fields):
    """Offers for a setup file from tiers written as "1-99:599" or "200:499"."""
    return [
        {"sku": sku, "min_quantity": low, "max_quantity": high, "price": price, **fields}
        for low, high, price in map(read_tier, tiers)
    ]


def one_list(*tiers, product=None, **fields):
    """A store `us` that sells the product `P` from the system's list `l`, which has these `fields`."""
    load(
        products=[{"sku": "P", **(product or {})}],
        stores=[{"code": "us"}],
        price_lists=[{"code": "l", "offers": offers(*tiers), **fields}],
        assignments=[{"lists": [{"list": "l"}]}],
    )


def line(quantity="1", sku="P", unit=None, **request):
    """The answer for one line, with its tiers."""
    lines = [{"sku": sku, "quantity": str(quantity), "unit": unit}]
    return quote({"tiers": True, **request, "lines": lines})["lines"][0]


def price(quantity="1", sku="P", **request):
    """The unit price, or else the error."""
    answer = line(quantity, sku, **request)
    return answer["unit_price"] or answer["error"]


def table(sku="P", **request):
    """The tier table that a shopper is shown, as ["1-99:599.00", "200:499.00"]."""
    return [write_tier(row["min"], row["max"], row["price"]) for row in line("1", sku, **request)["tiers"]]


def entered(price_list="l", sku="P"):
    """A product's offers in a list, as ["1-99:599", "200:499"]."""
    rows = Offer.objects.filter(price_list__code=price_list, product__sku=sku).order_by(
        "min_quantity", "price"
    )
    return [
        write_tier(plain(o.min_quantity), o.max_quantity and plain(o.max_quantity), plain(o.price))
        for o in rows
    ]
