"""Reading products into the engine's items, with what a variant inherits filled in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cache
from typing import Any

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from catalog.models import DEFAULT_UNIT, Product, Unit, category_paths
from catalog.numbers import plain
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit, make_sales_unit
from pricing.services.data.database import BATCH, among
from pricing.services.errors import NotFound, some


def _inheritable(path: str) -> tuple[str | Cast, ...]:
    """The quantities are read as text, to be converted once for all the products that share them."""
    quantities = (Cast(path + name, TextField()) for name in ("min_order", "increment"))
    return f"{path}category", f"{path}unit", *quantities


_COLUMNS = ("pk", "sku", "name", "parent", "parent__sku", *_inheritable(""), *_inheritable("parent__"))


class Catalog:
    """A reader of items. It reads the units and categories once, and then takes two queries a call."""

    def __init__(self) -> None:
        self.unit_decimals = dict(Unit.objects.values_list("code", "decimals"))
        self._paths = category_paths()
        self._known_units = cache(self._stored_units)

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
        links = Product.other_units.through.objects.filter(product__in=among(ids)).order_by("pk")
        other_units: dict[int, tuple[str, ...]] = defaultdict(tuple)
        for pk, code in links.values_list("product", "unit__code"):
            other_units[pk] += (code,)
        return [self._item(row, other_units) for row in rows]

    def _item(self, row: tuple[Any, ...], other_units: dict[int, tuple[str, ...]]) -> Item:
        pk, sku, name, parent_id, parent, category, unit, min_order, increment = row[:9]
        others = other_units.get(pk, ())
        if parent_id:
            inherited = row[9:]
            category = category or inherited[0]
            if unit is None:
                unit = inherited[1]
                min_order = inherited[2] if min_order is None else min_order
                increment = inherited[3] if increment is None else increment
                others = other_units.get(parent_id, ()) + others
        sales_units = self._known_units((unit or DEFAULT_UNIT, *others), min_order, increment)
        return Item(sku, sales_units, name or sku, parent, self._paths.get(category, ()), pk, parent_id)

    def _stored_units(self, units: tuple[str, ...], *quantities: str | None) -> tuple[SalesUnit, ...]:
        return self.sales_units(
            units, *(Decimal(plain(Decimal(text))) if text else None for text in quantities)
        )

    def sales_units(
        self, units: Iterable[str], min_order: Decimal | None = None, increment: Decimal | None = None
    ) -> tuple[SalesUnit, ...]:
        """The sellable quantities in each of `units`.

        The minimum order and the increment belong to the first unit.
        """
        first, *rest = dict.fromkeys(units)
        decimals = self.unit_decimals
        return make_sales_unit(first, decimals[first], min_order, increment), *(
            make_sales_unit(u, decimals[u]) for u in rest
        )


def load_items(skus: Iterable[str]) -> dict[str, Item]:
    """The items with these SKUs. For many calls, keep a `Catalog`."""
    return Catalog().by_sku(skus)


def require_items(skus: Iterable[str]) -> dict[str, Item]:
    """As `load_items`, but refuses an unknown SKU."""
    wanted = list(dict.fromkeys(skus))
    items = load_items(wanted)
    if unknown := [f"“{sku}”" for sku in wanted if sku not in items]:
        raise NotFound(f"There is no product {some(unknown)}.")
    return items
