"""What one would do without Tierbook. They write to, and read from, the same table of offers."""

import csv
import gc
from decimal import Decimal

import tablib
from django.db import transaction
from django.db.models import Q
from import_export import fields, resources, widgets

from catalog.models import Product
from pricing.models import Offer, PriceList
from pricing.services.data.database import batches, insert_rows

PYTHONS_THRESHOLD = 700


class CachedProduct(widgets.Widget):
    def __init__(self):
        super().__init__()
        self.ids = dict(Product.objects.values_list("sku", "pk"))

    def clean(self, value, row=None, **kwargs):
        return self.ids[value]


def tuned_import_export(path):
    """django-import-export for inserts only: in bulk, foreign keys cached, no diff and no validation."""
    gc.set_threshold(PYTHONS_THRESHOLD)
    tuned_with_our_threshold(path)


def tuned_with_our_threshold(path):
    """The same, but left with the garbage collector's threshold that Tierbook sets for itself."""
    list_id = PriceList.objects.get(code="main").pk

    class Offers(resources.ModelResource):
        sku = fields.Field("product_id", "sku", CachedProduct())
        unit = fields.Field("unit_id", "unit")

        class Meta:
            model = Offer
            fields = ("sku", "currency", "unit", "min_quantity", "max_quantity", "price")
            import_id_fields = ()
            use_bulk = force_init_instance = skip_diff = True
            batch_size = 5000

        def init_instance(self, row=None):
            return Offer(price_list_id=list_id)

    with open(path) as file:
        Offers().import_data(tablib.Dataset().load(file, "csv"), raise_errors=True, use_transactions=True)


@transaction.atomic
def bare_insert(path):
    """Parsing, and COPY or executemany."""
    list_id, ids = PriceList.objects.get(code="main").pk, CachedProduct().ids
    columns = "price_list_id product_id currency unit_id min_quantity max_quantity price precedence audience"
    with open(path, newline="") as file:
        rows = csv.reader(file)
        next(rows)
        parsed = (
            (
                list_id,
                ids[sku],
                currency,
                unit,
                Decimal(low),
                Decimal(high) if high else None,
                Decimal(price),
                0,
                "",
            )
            for sku, currency, unit, low, high, price in rows
        )
        for batch in batches(parsed, 50_000):
            insert_rows(Offer, columns.split(), batch)


def query_per_line(lines):
    """The cheapest covering offer in one list: no contract, rule, period, market or audience."""
    list_id = PriceList.objects.get(code="main").pk
    return [
        Offer.objects.filter(price_list=list_id, product__sku=line["sku"], min_quantity__lte=line["quantity"])
        .filter(Q(max_quantity=None) | Q(max_quantity__gte=line["quantity"]))
        .order_by("price")
        .first()
        for line in lines
    ]
