"""Imports that create the same products at the same time."""

import pytest

from catalog.models import Category, Product
from pricing import models
from tests.faults.big_list import import_file
from tests.faults.gate import Gate
from tests.processes import running, wait_for
from tests.shop import load


@pytest.mark.parametrize("more", [{}, {"category": "Hardware > Hinges", "pack size": "20", "cost": "1.50"}])
def test_two_imports_that_create_the_same_products_both_succeed(
    transactional_db, tmp_path, import_command, threads, more
):
    def content(skus):
        rows = [["sku", "price", *more], *([sku, "2.50", *more.values()] for sku in skus)]
        return "".join(f"{','.join(row)}\n" for row in rows).encode()

    load(price_lists=[{"code": "l"}, {"code": "other"}])
    gate = Gate(tmp_path, 1)
    with running(*import_command(content("ABC")), **gate.environment) as importer:
        importer.wait_until(gate.is_reached)
        second, waits = threads(lambda: import_file(content("DCB"), list_code="other"))
        wait_for(waits)
        gate.open()
        importer.succeeds()
    assert second.exception() is None
    assert (Product.objects.count(), Category.objects.count()) == (4, 2 if more else 0)
    counts = {
        each.code: models.Offer.objects.filter(price_list=each).count()
        for each in models.PriceList.objects.all()
    }
    assert counts == {"l": 3, "other": 3} | ({"costs": 4} if more else {})
