"""The columns that say how a product is sold: its other units, their sizes, and what it is priced per."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from catalog.models import PRICE_PER, Product, ProductUnit, Unit
from catalog.numbers import digits_fault, plain
from catalog.resources.columns import CHUNK, CodeIndex, LinksColumn, QuantityColumn, SetColumn, SetItems

_UNIT_AND_SIZE = re.compile(r"(.+?)\s*[:=]\s*([0-9]*\.?[0-9]+)")
_MAY_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


def as_thousands(size: str) -> str | None:
    """The number that a size such as “1.250” is where a point marks thousands. None if it cannot be one."""
    return size.replace(".", "") if _MAY_BE_THOUSANDS.fullmatch(size) else None


def _links_of(product_ids: Iterable[int]) -> Iterator[ProductUnit]:
    ids = list(product_ids)
    for start in range(0, len(ids), CHUNK):
        yield from ProductUnit.objects.filter(product__in=ids[start : start + CHUNK])


def _save_sizes(links: Iterable[ProductUnit]) -> None:
    ProductUnit.objects.bulk_create(
        links, CHUNK, update_conflicts=True, update_fields=["size"], unique_fields=["pk"]
    )


class OtherUnitsColumn(LinksColumn):
    """A product's other units, in the order that their prices are tried. One that stays keeps its size."""

    def __init__(self) -> None:
        super().__init__(Product.other_units, "also sold in", hint="Unit codes: box; pallet.")

    def collect(self, items: Iterable[tuple[Any, ...]]) -> SetItems:
        return tuple(dict.fromkeys(items))

    def replace(self, items_by_owner: Mapping[int, SetItems]) -> None:
        sizes = {
            (link.product_id, link.unit_id): link.size for link in _links_of(items_by_owner) if link.size
        }
        super().replace(items_by_owner)
        links = list(_links_of({product for product, _ in sizes}))
        for link in links:
            link.size = sizes.get((link.product_id, link.unit_id))
        _save_sizes(links)


class UnitSizesColumn(SetColumn):
    """How many of the default unit each other unit holds: `box:100; pallet:4800`. Written after the units."""

    table = ProductUnit
    owner = "product_id"
    stored_in = ("unit_id", "size")

    def __init__(self) -> None:
        hint = "How many of the default unit each holds: box:100; pallet:4800."
        super().__init__("unit_sizes", "unit size", "pack sizes", hint=hint)
        self.codes = CodeIndex(Unit)

    def collect(self, items: Iterable[tuple[Any, ...]]) -> SetItems:
        return super().collect((unit, size) for unit, size in items if size)

    def read(self, cell: str, current: SetItems) -> SetItems:
        items = super().read(cell, current)
        for unit, count in Counter(unit for unit, _ in items).items():
            if count > 1:
                raise ValueError(f"“{self.codes.code_of(unit)}” has two sizes.")
        return items

    def read_item(self, text: str) -> tuple[int, Decimal]:
        if not (match := _UNIT_AND_SIZE.fullmatch(text)):
            raise ValueError(
                "Write each unit with its size, and no thousands marks or decimal commas: box:1000; bag:2.5."
            )
        code, size = match[1], Decimal(match[2])
        if match[2].endswith("0") and (other := as_thousands(match[2])):
            raise ValueError(f"{match[2]} could be {plain(size)} or {other}. Write one of those.")
        if fault := digits_fault(size) if size else "must be more than zero":
            raise ValueError(f"The size of “{code}” {fault}.")
        return self.codes.find(code), size

    def write_item(self, item: tuple[Any, ...]) -> str:
        unit, size = item
        return f"{self.codes.code_of(unit)}:{plain(size)}"

    def replace(self, items_by_owner: Mapping[int, SetItems]) -> None:
        sizes = {(product, unit): size for product, items in items_by_owner.items() for unit, size in items}
        links = list(_links_of(items_by_owner))
        for link in links:
            link.size = sizes.get((link.product_id, link.unit_id))
        _save_sizes(links)


class PricePerColumn(QuantityColumn):
    """How many of its default unit a product is priced per."""

    like = "per"

    def __init__(self) -> None:
        super().__init__("price_per", "priced per", "price unit", hint="1, 10, 100 or 1000.")

    def read(self, cell: Decimal | None, current: int | None) -> int | None:
        if cell is not None and cell not in PRICE_PER:
            raise ValueError("A product is priced per 1, 10, 100 or 1000.")
        return None if cell is None else int(cell)
