from catalog.models import Product
from pricing.services.data.products import Catalog
from tests.shop import load


def test_ids_that_no_product_has_are_left_out(db):
    load(products=[{"sku": sku} for sku in "ABC"])
    first, _, last = Product.objects.order_by("pk").values_list("pk", flat=True)
    assert set(Catalog().by_id([last, first, 10**30])) == {first, last}
    assert Catalog().by_id([]) == {}
