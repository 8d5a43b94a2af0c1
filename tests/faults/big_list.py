"""A list that takes two batches to write, so that a change to it can be caught half done."""

import io
from collections import Counter
from decimal import Decimal

from pricing import models
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import run_import
from pricing.models.packing import unpack_offers
from pricing.services.data.database import BATCH
from pricing.services.quoting import quote

PRODUCTS = BATCH + 100
SKUS = [f"P{number:05}" for number in range(PRODUCTS)]
MIDWAY = BATCH + 50


def price_file(price, quantity=1, skus=SKUS):
    return "".join(["sku,min_quantity,price\n", *(f"{sku},{quantity},{price}\n" for sku in skus)]).encode()


def import_file(content, list_code="l"):
    options = ImportOptions(list_code=list_code, create_products=True)
    plan = run_import(file=io.BytesIO(content), name="prices.csv", options=options, user=None)
    assert plan.errors == []


def all_at(*prices):
    """What `entered` and `optimized` give when every product has these prices."""
    return {Decimal(price): PRODUCTS for price in prices}


def entered():
    return Counter(models.Offer.objects.values_list("price", flat=True))


def optimized():
    rows = models.OptimizedPrices.objects.values_list("offers", flat=True)
    return Counter(offer.price for row in rows for offer in unpack_offers(row))


def quoted(quantity="1"):
    """The prices, in one quote, of products that are written first, midway and last."""
    lines = [{"sku": sku, "quantity": quantity} for sku in (SKUS[0], SKUS[BATCH - 1], SKUS[BATCH], SKUS[-1])]
    return {line["unit_price"] or line["error"] for line in quote({"lines": lines})["lines"]}
