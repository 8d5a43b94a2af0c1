import pytest

from catalog.models import Product
from pricing.services.data.products import Catalog
from tests.shop import load, offers, one_list, price, table

pytestmark = pytest.mark.django_db


def test_ids_that_no_product_has_are_left_out():
    load(products=[{"sku": sku} for sku in "ABC"])
    first, _, last = Product.objects.order_by("pk").values_list("pk", flat=True)
    assert set(Catalog().by_id([last, first, 10**30])) == {first, last}
    assert Catalog().by_id([]) == {}


def test_the_minimum_order_and_increment_belong_to_the_first_unit():
    one_list("1:9", product={"units": ["each", "kg"], "min_order": "50", "increment": "20"})
    own = offers("1:9") + offers("0:30", unit="kg")
    load(price_lists=[{"code": "l", "offers": own}])
    assert table() == ["60:9.00"]
    assert table(unit="kg") == ["0.001:30.00"]


def test_a_variant_takes_from_its_parent_what_it_lacks():
    one_list(product={"increment": "5"})
    load(products=[{"sku": "M", "parent": "P"}, {"sku": "XL", "parent": "P", "units": ["each"]}])
    own = offers("1:10") + offers("1:12", sku="XL") + offers("1:9", sku="M", currency="EUR")
    load(price_lists=[{"code": "l", "offers": own}])
    assert (table("M"), table("XL")) == (["5:10.00"], ["1:12.00"])


def test_a_variant_has_the_sizes_of_its_parents_units():
    load(units=[{"code": "box"}])
    one_list("1:0.68", product={"units": ["each", "box"], "unit_sizes": {"box": "100"}})
    variants = {
        "SAME": {},
        "NAMED": {"units": ["each", "box"]},
        "SMALL": {"units": ["each", "box"], "unit_sizes": {"box": "50"}},
        "WEIGHED": {"units": ["kg", "box"]},
    }
    load(products=[{"sku": sku, "parent": "P", **own} for sku, own in variants.items()])
    assert [price(sku=sku, unit="box") for sku in variants] == ["68.00", "68.00", "34.00", "no_price"]


def test_a_variant_has_its_parents_pool_and_is_priced_per_as_many():
    one_list(product={"pool": "washers", "price_per": 100})
    load(
        products=[{"sku": "M", "parent": "P"}, {"sku": "XL", "parent": "P", "pool": "large", "price_per": 10}]
    )
    items = Catalog().by_sku(["M", "XL"])
    assert [(items[sku].pool, items[sku].price_per) for sku in ("M", "XL")] == [
        ("washers", 100),
        ("large", 10),
    ]
