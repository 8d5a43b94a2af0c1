"""The products, units, markets and groups that an upload needs, which applying its draft creates."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db.models import OuterRef, Subquery

from catalog.models import Product, ProductUnit, Unit
from catalog.numbers import plain
from contracts.models import CustomerGroup, Market
from pricing import models
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit
from pricing.services.data.database import among, insert_rows
from pricing.services.errors import Conflict


@dataclass
class Creates:
    """What a draft creates besides products."""

    units: dict[str, int] = field(default_factory=dict)
    """Each code with its decimals."""
    markets: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    product_units: dict[str, list[str]] = field(default_factory=dict)
    """By SKU, further units for products that exist."""

    def create(self) -> None:
        for code, decimals in self.units.items():
            Unit.objects.get_or_create(code=code, defaults={"name": code, "decimals": decimals})
        for model, codes in ((Market, self.markets), (CustomerGroup, self.groups)):
            for code in codes:
                model.objects.get_or_create(code=code, defaults={"name": code})
        _add_units(self.product_units)


def describe_new(item: Item) -> str:
    """The JSON of `Change.new_product`."""
    sales_units = [(each.code, plain(each.step), plain(each.first)) for each in item.sales_units]
    return json.dumps({"name": item.name, "ladders": sales_units})


def new_item(sku: str, described: dict[str, Any]) -> Item:
    """The product that `describe_new` described."""
    sales_units = (
        make_sales_unit(unit, 0, Decimal(first), Decimal(step)) for unit, step, first in described["ladders"]
    )
    return Item(sku, tuple(sales_units), described["name"])


def create_products(changes: Sequence[models.Change], unit_decimals: dict[str, int]) -> None:
    """Create the products that `changes` wait for, unless someone has since, and point them there."""
    waiting = {change.sku: change for change in changes if change.product_id is None}
    if not waiting:
        return
    products = Product.objects.filter(sku__in=among(waiting)).order_by().values_list("sku", "pk")
    existing = dict(products.all())
    items = []
    for sku, change in waiting.items():
        if change.new_product is None:
            raise Conflict(f"Product {sku} has been deleted.", [sku])
        if sku not in existing:
            items.append(new_item(sku, change.new_product))
    columns = ["sku", "name", "unit_id", "min_order", "increment"]
    insert_rows(Product, columns, (_product_row(item, unit_decimals) for item in items))
    _add_units(
        {item.sku: [each.code for each in item.sales_units[1:]] for item in items if item.sales_units[1:]}
    )
    for sku, pk in products.all():
        waiting[sku].product_id = pk
    by_sku = Product.objects.filter(sku=OuterRef("sku")).order_by().values("pk")
    pointed = models.Change.objects.filter(pk__in=among(change.pk for change in waiting.values()))
    pointed.update(product=Subquery(by_sku))
    if existing:  # The past is read from `new_product`, so it stays only where this change created one.
        models.Change.objects.filter(pk__in=among(waiting[sku].pk for sku in existing)).update(
            new_product=None
        )


def _product_row(item: Item, unit_decimals: dict[str, int]) -> tuple[Any, ...]:
    default = item.sales_units[0]
    smallest = make_sales_unit(default.code, unit_decimals[default.code]).step
    min_order = None if default.first == default.step else default.first
    return (
        item.sku,
        item.name or item.sku,
        default.code,
        min_order,
        None if default.step == smallest else default.step,
    )


def _add_units(units_by_sku: dict[str, list[str]]) -> None:
    if units_by_sku:
        unit_ids = dict(Unit.objects.values_list("code", "pk"))
        links = [
            ProductUnit(product_id=pk, unit_id=unit_ids[code])
            for sku, pk in Product.objects.filter(sku__in=among(units_by_sku)).values_list("sku", "pk")
            for code in units_by_sku[sku]
        ]
        ProductUnit.objects.bulk_create(links, ignore_conflicts=True)
