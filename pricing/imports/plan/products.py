"""The product that a file's rows are for: one in the catalog, or one to create."""

import re
from decimal import Decimal
from functools import cached_property

from catalog.fields import NAME_LENGTH, code_fault
from catalog.models import DEFAULT_UNIT, MAX_UNIT_DECIMALS, Product
from catalog.numbers import decimals
from pricing.engine.products import Item
from pricing.imports.problems import CellError, Problem, ProblemLog, quoted
from pricing.imports.rows.names import SiteNames
from pricing.imports.rows.notation import Notation
from pricing.imports.rows.offers import ProductRows, RowReader
from pricing.imports.tables.cells import Row, cell_text
from pricing.imports.tables.table import header_key
from pricing.services.changes.creation import Creates
from pricing.services.data.products import Catalog

_MEASURES = {
    "g",
    "t",
    "lb",
    "oz",
    "m",
    "km",
    "ft",
    "yd",
    "m2",
    "m3",
    "l",
    "gal",
    "meter",
    "metre",
    "liter",
    "litre",
}
_MEASURE_DECIMALS = 3
_CONTROL = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


class Products:
    """Logs why rows cannot be a product's. With `create`, it notes in `creates` what they need."""

    def __init__(
        self,
        catalog: Catalog,
        names: SiteNames,
        reader: RowReader,
        spelling: Notation,
        columns: dict[str, int],
        log: ProblemLog,
        *,
        create: bool,
    ) -> None:
        self.creates = Creates()
        self.mistaken: set[str] = set()
        """The SKUs that unknown ones were probably meant to be."""
        self._catalog, self._vocabulary, self._reader = catalog, names.validator, reader
        self._spelling, self._columns, self._log, self._create = spelling, columns, log, create

    def item(self, known: Item | None, product: ProductRows, rows: list[Row]) -> Item | None:
        """The item that can take the product's offers. None if there is none, or a row is bad."""
        if known is None and not self._create:
            self._refuse_unknown(product, rows)
            return None
        units = list(dict.fromkeys([offer.unit for offer in product.offers]))
        extra = [unit for unit in units if known is None or known.sales_unit(unit) is None]
        if known and extra and not self._create:
            self._refuse_units(known, product, extra)
            return None
        if product.bad or not (known or units):
            return None
        places = {unit: self._unit_decimals(unit, product) for unit in extra}
        item = known or self._new_item(product.sku, rows, places)
        if item is None:
            return None
        self._note_new(product, places)
        if known and extra:
            self.creates.product_units[known.sku] = extra
            return known._replace(sales_units=known.sales_units + self._catalog.sales_units(extra))
        return item

    def _refuse_unknown(self, product: ProductRows, rows: list[Row]) -> None:
        near = self._near(product.sku)
        message = "There is no product with this SKU." + (f" Did you mean {quoted(near)}?" if near else "")
        self.mistaken.add(near)
        for number, cells in rows:
            if self._reader.has_price(cells):
                self._log.errors.append(Problem(message, number, product.sku, option="create_products"))

    def _refuse_units(self, item: Item, product: ProductRows, extra: list[str]) -> None:
        sold_in = ", ".join(sales_unit.code for sales_unit in item.sales_units)
        rows = {
            n: offer.unit
            for n, offer in zip(product.numbers, product.offers, strict=True)
            if offer.unit in extra
        }
        for number, unit in rows.items():
            message = f"This product is not sold in the unit {quoted(unit)}, only in {sold_in}."
            self._log.errors.append(Problem(message, number, item.sku, option="create_products"))

    def _unit_decimals(self, unit: str, product: ProductRows) -> int:
        """A new unit gets the decimals of its kind, or more if its first product needs them."""
        if unit in self._catalog.unit_decimals:
            return self._catalog.unit_decimals[unit]
        ends = [end for offer in product.offers if offer.unit == unit for end in offer[1:3] if end]
        usual = _MEASURE_DECIMALS if unit.lower() in _MEASURES else 0
        return min(max(usual, 0, *map(decimals, ends)), MAX_UNIT_DECIMALS)

    def _new_item(self, sku: str, rows: list[Row], places: dict[str, int]) -> Item | None:
        errors = len(self._log.errors)
        if fault := code_fault(sku):
            self._log.errors.append(Problem(f"The SKU {fault}.", rows[0][0], value=sku))
        name = self._name(sku, rows)
        finest = next(iter(places.values()))
        min_order, increment = (
            self._quantity(field, sku, rows, finest) for field in ("min_order", "increment")
        )
        if len(self._log.errors) > errors:
            return None
        if near := self._near(sku):
            message = f"This new product's SKU is very like that of {quoted(near)}, which exists."
            self._log.warn("similar SKUs", Problem(message, rows[0][0], sku))
        self._note_units(places)
        return Item(
            sku, self._catalog.sales_units(list(places) or [DEFAULT_UNIT], min_order, increment), name
        )

    def _name(self, sku: str, rows: list[Row]) -> str:
        if (column := self._columns.get("name")) is None:
            return ""
        for row in rows:
            try:
                if name := cell_text(row[1][column]):
                    return (name if name.isprintable() else _CONTROL.sub(" ", name))[:NAME_LENGTH]
            except CellError as error:
                self._log.errors.append(
                    self._reader.problem(CellError(error.message, column=column), sku, row)
                )
        return ""

    def _quantity(self, field: str, sku: str, rows: list[Row], places: int) -> Decimal | None:
        if (column := self._columns.get(field)) is None:
            return None
        found = None
        for row in rows:
            try:
                value = self._spelling.quantities[row[1][column]]
                if value and field == "increment" and decimals(value) > places:
                    raise CellError(f"A quantity in this product's unit has {places} decimals.")
                if found and value and value != found:
                    raise CellError("An earlier row of this product says otherwise.", option="mapping")
                found = found or value
            except CellError as error:
                error.column = column
                self._log.errors.append(self._reader.problem(error, sku, row))
        return found or None

    def _note_units(self, places: dict[str, int]) -> None:
        for unit in places.keys() - self._catalog.unit_decimals.keys():
            self.creates.units[unit] = self._catalog.unit_decimals[unit] = places[unit]

    def _note_new(self, product: ProductRows, places: dict[str, int]) -> None:
        if not self._create:
            return
        self._note_units(places)
        for market, audience in dict.fromkeys([offer[-2:] for offer in product.offers]):
            kind, _, group = audience.partition(":")
            if market and self._vocabulary.market_fault(market):
                self._vocabulary.new_markets.add(market)
                self.creates.markets.append(market)
            if kind == "group" and self._vocabulary.audience_fault(audience):
                self._vocabulary.new_groups.add(group)
                self.creates.groups.append(group)

    def _near(self, sku: str) -> str:
        return self._by_likeness.get(_likeness(sku), "") if self._by_likeness else ""

    @cached_property
    def _by_likeness(self) -> dict[str, str]:
        skus = Product.objects.order_by().values_list("sku", flat=True).iterator(chunk_size=10_000)
        return {key: sku for sku in skus if (key := _likeness(sku))}


def _likeness(sku: str) -> str:
    """What is left of a SKU without what spreadsheets and typists change: zeros, case and punctuation."""
    return header_key(sku.rstrip("0") if "." in sku and sku.replace(".", "", 1).isdigit() else sku).lstrip(
        "0"
    )
