"""What an upload needs besides its offers, such as products and units, which applying its draft creates."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from django.db.models import OuterRef, Subquery

from catalog.models import Category, Product, ProductUnit, Unit
from catalog.numbers import plain
from catalog.signals import written_in_bulk
from contracts.models import CustomerGroup, Market
from pricing import models
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit
from pricing.services.data.database import among, batches, insert_rows
from pricing.services.errors import Conflict

_COLUMNS = ["sku", "name", "unit_id", "min_order", "increment", "price_per", "category_id", "parent_id"]

UnitSizes = Mapping[str, Decimal | None]
"""By code, what each of a product's other units holds."""


@dataclass
class Creates:
    """What a draft creates besides the products that it has offers for."""

    units: dict[str, int] = field(default_factory=dict)
    """Each code with its decimals."""
    markets: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    product_units: dict[str, list[str]] = field(default_factory=dict)
    """By SKU, further units for products that exist."""
    categories: dict[str, tuple[str, str | None]] = field(default_factory=dict)
    """By code, each one's name and its parent's code."""
    parents: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By SKU, the parents of new variants, as `describe_new` gives them."""
    cost_list: list[str] = field(default_factory=list)
    """The code of one of its new lists, if that becomes the site's cost list."""

    def create(self) -> None:
        """Create what nobody has created since. The cost list is left to `name_cost_list`."""
        for code, decimals in self.units.items():
            Unit.objects.get_or_create(code=code, defaults={"name": code, "decimals": decimals})
        for model, codes in ((Market, self.markets), (CustomerGroup, self.groups)):
            for code in codes:
                model.objects.get_or_create(code=code, defaults={"name": code})
        _add_units({sku: dict.fromkeys(codes) for sku, codes in self.product_units.items()})
        for code in self.categories:
            self._category(code)
        for skus in batches(self.parents):
            new = set(skus) - _ids(skus).keys()
            items = [new_item(sku, self.parents[sku]) for sku in skus if sku in new]
            _insert(items, dict(Unit.objects.values_list("code", "decimals")))
            written_in_bulk.send(Product, ids=list(_ids(new).values()))

    def name_cost_list(self) -> None:
        """Once the list exists, make it the cost list, unless the site has got one since."""
        for code in self.cost_list:
            settings = models.PricingSettings.load()
            if settings.cost_list_id is None:
                settings.cost_list = models.PriceList.objects.get(code=code)
                settings.save()
            elif settings.cost_list and settings.cost_list.code != code:
                raise Conflict(f"“{settings.cost_list}” has become the cost list, so nothing was applied.")

    def _category(self, code: str) -> Category:
        if stored := Category.objects.filter(code=code).first():
            return stored
        if code not in self.categories:
            raise Conflict(f"The category “{code}” has been deleted.")
        name, parent = self.categories[code]
        return Category.objects.create(
            code=code, name=name, parent=self._category(parent) if parent else None
        )


def describe_new(item: Item) -> str:
    """The JSON of `Change.new_product`."""
    sales_units = [(each.code, plain(each.step), plain(each.first)) for each in item.sales_units]
    described: dict[str, Any] = {"name": item.name, "ladders": sales_units}
    if item.categories:
        described["category"] = item.categories[0]
    if item.parent:
        described["parent"] = item.parent
    if item.price_per != 1:
        described["price_per"] = item.price_per
    if item.sales_units[1:] and (sizes := {u.code: plain(u.size) for u in item.sales_units[1:] if u.size}):
        described["sizes"] = sizes
    return json.dumps(described)


def new_item(sku: str, described: dict[str, Any]) -> Item:
    """The product that `describe_new` described. Of its categories it has only its own."""
    default, *others = (
        make_sales_unit(unit, 0, Decimal(first), Decimal(step)) for unit, step, first in described["ladders"]
    )
    sizes = {code: Decimal(size) for code, size in described.get("sizes", {}).items()}
    return Item(
        sku,
        (default, *(replace(each, size=sizes.get(each.code)) for each in others)),
        described["name"],
        described.get("parent"),
        (described["category"],) if "category" in described else (),
        price_per=described.get("price_per", 1),
    )


def create_products(changes: Sequence[models.Change], unit_decimals: dict[str, int]) -> None:
    """Create the products that `changes` wait for, unless someone has since, and point them there."""
    waiting = {change.sku: change for change in changes if change.product_id is None}
    if not waiting:
        return
    existing = _ids(waiting)
    items = []
    for sku, change in waiting.items():
        if change.new_product is None:
            raise Conflict(f"Product {sku} has been deleted.", [sku])
        if sku not in existing:
            items.append(new_item(sku, change.new_product))
    _insert(items, unit_decimals)
    for sku, pk in _ids(waiting).items():
        waiting[sku].product_id = pk
    by_sku = Product.objects.filter(sku=OuterRef("sku")).order_by().values("pk")
    pointed = models.Change.objects.filter(pk__in=among(change.pk for change in waiting.values()))
    pointed.update(product=Subquery(by_sku))
    if existing:  # The past is read from `new_product`, so it stays only where this change created one.
        models.Change.objects.filter(pk__in=among(waiting[sku].pk for sku in existing)).update(
            new_product=None
        )


def _ids(skus: Collection[str], **conditions: Any) -> dict[str, int]:
    found = Product.objects.filter(sku__in=among(skus), **conditions).order_by()
    return dict(found.values_list("sku", "pk")) if skus else {}


def _insert(items: Sequence[Item], unit_decimals: Mapping[str, int]) -> None:
    codes = {item.categories[0] for item in items if item.categories}
    categories = (
        dict(Category.objects.filter(code__in=among(codes)).values_list("code", "pk")) if codes else {}
    )
    parents = _ids(skus := {item.parent for item in items if item.parent}, parent=None)
    if gone := codes - categories.keys():
        raise Conflict(f"The category “{min(gone)}” has been deleted.")
    if gone := skus - parents.keys():
        raise Conflict(f"The parent product {min(gone)} has been deleted, or has become a variant.")
    rows = (
        (
            *_own_values(item, unit_decimals),
            categories[item.categories[0]] if item.categories else None,
            parents[item.parent] if item.parent else None,
        )
        for item in items
    )
    insert_rows(Product, _COLUMNS, rows)
    _add_units({i.sku: {u.code: u.size for u in i.sales_units[1:]} for i in items if i.sales_units[1:]})


def _own_values(item: Item, unit_decimals: Mapping[str, int]) -> tuple[Any, ...]:
    default = item.sales_units[0]
    smallest = make_sales_unit(default.code, unit_decimals[default.code]).step
    return (
        item.sku,
        item.name or item.sku,
        default.code,
        None if default.first == default.step else default.first,
        None if default.step == smallest else default.step,
        None if item.price_per == 1 else item.price_per,
    )


def _add_units(units_by_sku: Mapping[str, UnitSizes]) -> None:
    if units_by_sku:
        unit_ids = dict(Unit.objects.values_list("code", "pk"))
        links = [
            ProductUnit(product_id=pk, unit_id=unit_ids[code], size=size)
            for sku, pk in _ids(units_by_sku).items()
            for code, size in units_by_sku[sku].items()
        ]
        ProductUnit.objects.bulk_create(links, ignore_conflicts=True)
