"""Reading products into the engine's items, with what a variant inherits filled in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from catalog.models import DEFAULT_UNIT, Product, ProductUnit, Unit, category_paths, paths_to_root
from catalog.numbers import plain
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit, make_sales_unit
from pricing.services.data import objects
from pricing.services.data.database import BATCH, among
from pricing.services.data.entries import ProductEntry
from pricing.services.data.versions import CURRENT, ShopVersion
from pricing.services.errors import NotFound, some


def _inheritable(path: str) -> tuple[str | Cast, ...]:
    """The quantities are read as text, to be converted once for all the products that share them."""
    quantities = (Cast(path + name, TextField()) for name in ("min_order", "increment"))
    return f"{path}category", f"{path}pool", f"{path}unit", *quantities, f"{path}price_per"


_COLUMNS = ("pk", "sku", "name", "parent", "parent__sku", *_inheritable(""), *_inheritable("parent__"))

OtherUnits = tuple[tuple[str, Decimal | None], ...]
"""The code and the size of each unit that a product lists besides its default one."""


class ItemBuilder:
    """Makes items of products' values, given the units' decimals and each category's path to the root."""

    def __init__(self, unit_decimals: dict[str, int], paths: Mapping[Any, tuple[str, ...]]) -> None:
        self.unit_decimals = unit_decimals
        self._paths = paths
        self._known_units = cache(self._how_sold)

    def item(self, row: tuple[Any, ...], own_units: OtherUnits, parents_units: OtherUnits) -> Item:
        """The item of a row of `_COLUMNS`. The parent's columns are None for a product that has none."""
        pk, sku, name, parent_id, parent, category, pool = row[:7]
        parents_category, parents_pool = row[11:13]
        sales_units, price_per = self._known_units(row[7:11], own_units, row[13:], parents_units)
        categories = self._paths.get(category or parents_category, ())
        return Item(
            sku,
            sales_units,
            name or sku,
            parent,
            categories,
            pk,
            parent_id,
            price_per,
            pool or parents_pool or "",
        )

    def _how_sold(
        self, own: tuple[Any, ...], own_units: OtherUnits, parents: tuple[Any, ...], parents_units: OtherUnits
    ) -> tuple[tuple[SalesUnit, ...], int]:
        """A product's sales units and how many it is priced per, from its own values and its parent's.

        A variant with no default unit is sold as its parent is. One that names its parent's default unit
        still has the parent's sizes and is priced per as many.
        """
        unit, min_order, increment, price_per = own
        parents_unit, parents_min_order, parents_increment, parents_price_per = parents
        sizes = {code: size for code, size in own_units if size}
        if unit in (None, parents_unit or DEFAULT_UNIT):
            sizes = {code: size for code, size in parents_units if size} | sizes
            price_per = price_per or parents_price_per
        if unit is None:
            unit, own_units = parents_unit or DEFAULT_UNIT, parents_units + own_units
            min_order = parents_min_order if min_order is None else min_order
            increment = parents_increment if increment is None else increment
        quantities = (Decimal(plain(Decimal(text))) if text else None for text in (min_order, increment))
        return self.sales_units([unit, *dict(own_units)], *quantities, sizes=sizes), price_per or 1

    def sales_units(
        self,
        units: Iterable[str],
        min_order: Decimal | None = None,
        increment: Decimal | None = None,
        *,
        sizes: Mapping[str, Decimal] | None = None,
    ) -> tuple[SalesUnit, ...]:
        """The sellable quantities in each of `units`. The minimum order and increment are the first's."""
        first, *rest = dict.fromkeys(units)
        decimals, sizes = self.unit_decimals, sizes or {}
        others = (make_sales_unit(code, decimals[code], size=sizes.get(code)) for code in rest)
        return make_sales_unit(first, decimals[first], min_order, increment), *others


class Catalog(ItemBuilder):
    """A reader of today's items. It reads the units and categories once, then takes two queries a call."""

    def __init__(self) -> None:
        super().__init__(dict(Unit.objects.values_list("code", "decimals")), category_paths())

    def by_sku(self, skus: Iterable[str]) -> dict[str, Item]:
        """The items with these SKUs. An unknown SKU is left out."""
        return {item.sku: item for item in self.read(Product.objects.filter(sku__in=among(skus)).order_by())}

    def by_id(self, ids: Iterable[int]) -> dict[int, Item]:
        """The items with these ids. An unknown id is left out."""
        wanted = list(ids)
        # Without the range, PostgreSQL reads a whole catalog to find a batch of neighbours.
        near = Product.objects.filter(pk__gte=min(wanted, default=0), pk__lte=max(wanted, default=0))
        found = self.read(near.filter(pk__in=among(wanted)).order_by())
        return {item.id: item for item in found if item.id}

    def in_batches(self, products: QuerySet[Product]) -> Iterator[list[Item]]:
        """The items of `products`, a batch at a time, in the order of their ids."""
        last = 0
        while items := self.read(products.filter(pk__gt=last).order_by("pk")[:BATCH]):
            yield items
            last = items[-1].id or 0

    def read(self, products: QuerySet[Product]) -> list[Item]:
        """The items of `products`, in its order. It may be sliced."""
        rows = list(products.values_list(*_COLUMNS))
        ids = {pk for row in rows for pk in (row[0], row[3]) if pk}
        other_units: dict[int, OtherUnits] = defaultdict(tuple)
        links = ProductUnit.objects.filter(product__in=among(ids))
        for pk, code, size in links.values_list("product", "unit__code", "size"):
            other_units[pk] += ((code, size),)
        used = {row[7] for row in rows} | {row[13] for row in rows}
        used.update(code for units in other_units.values() for code, _ in units)
        if used - {None} - self.unit_decimals.keys():  # Another import has added a unit since they were read.
            self.unit_decimals.update(Unit.objects.values_list("code", "decimals"))
        return [self.item(row, other_units.get(row[0], ()), other_units.get(row[3], ())) for row in rows]


def load_items(skus: Iterable[str], version: ShopVersion = CURRENT) -> dict[str, Item]:
    """The items with these SKUs, leaving out unknown ones. For many calls, keep a `Catalog`."""
    if version is CURRENT:
        return Catalog().by_sku(skus)
    products = version.find(objects.PRODUCTS, skus)
    wanted = {entry.parent for _, entry in products.values() if entry.parent}
    parents = products | version.require(objects.PRODUCTS, wanted - products.keys())
    categories = {code: (code, each.parent) for code, (_, each) in version.select(objects.CATEGORIES).items()}
    decimals = {code: unit.decimals for code, (_, unit) in version.select(objects.UNITS).items()}
    used = (code for _, entry in parents.values() for code in entry.units or () if code)
    version.require(objects.UNITS, set(used) - decimals.keys())
    builder = ItemBuilder(decimals, paths_to_root(categories))
    items = {}
    for sku, (pk, entry) in products.items():
        parent_id, parent = (
            parents[entry.parent] if entry.parent else (None, ProductEntry.model_construct(sku=""))
        )
        (own, own_units), (inherited, parents_units) = _as_columns(entry), _as_columns(parent)
        row = (pk, sku, entry.name, parent_id, entry.parent, *own, *inherited)
        items[sku] = builder.item(row, own_units, parents_units)
    return items


def _as_columns(entry: ProductEntry) -> tuple[tuple[Any, ...], OtherUnits]:
    """An entry's values as `_inheritable` reads them, and its other units."""
    columns, parts = entry.rows()
    quantities = (None if number is None else str(number) for number in (entry.min_order, entry.increment))
    return (entry.category, entry.pool, columns["unit"], *quantities, entry.price_per), tuple(
        parts["unit_links"]
    )


def require_items(skus: Iterable[str]) -> dict[str, Item]:
    """As `load_items`, but refuses an unknown SKU."""
    wanted = list(dict.fromkeys(skus))
    items = load_items(wanted)
    if unknown := [f"“{sku}”" for sku in wanted if sku not in items]:
        raise NotFound(f"There is no product {some(unknown)}.")
    return items
