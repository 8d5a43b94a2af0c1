"""The product that a file's rows are for: one in the catalog, or one to create."""

from functools import cached_property

from catalog.file_problems import FileProblem, quoted
from catalog.models import MAX_UNIT_DECIMALS, Product
from catalog.numbers import decimals
from contracts.audiences import GROUP, Audience
from pricing.engine.products import Item
from pricing.imports.columns.layouts import PriceFile
from pricing.imports.plan.costs import NewCosts
from pricing.imports.plan.new_products import NewProducts, usual_decimals
from pricing.imports.rows.conditions import SiteCodes
from pricing.imports.rows.offers import ProductRows, RowReader
from pricing.imports.tables.cells import FileRow
from pricing.imports.tables.table import header_key
from pricing.services.changes.offers.creation import Creates
from pricing.services.data.products import Catalog


class ProductMatcher:
    """Gives the product for a SKU's rows, or logs why not. `creates` notes what the file is to create."""

    def __init__(self, file: PriceFile, catalog: Catalog, codes: SiteCodes, reader: RowReader) -> None:
        self.file, self.creates = file, Creates()
        self.new = NewProducts(file, catalog, reader, self.creates)
        self.costs: NewCosts | None = None
        """Set by whoever wants the new products' costs."""
        self.mistaken: set[str] = set()
        """The SKUs that unknown ones were probably meant to be."""
        self._catalog, self._validator, self._reader = catalog, codes.validator, reader
        self._log = file.log
        self._create = file.options.create_products

    def item(self, known: Item | None, product: ProductRows, rows: list[FileRow]) -> Item | None:
        """The item that can take the product's offers. None if there is none, or a row is bad."""
        if known is None and not self._create:
            self._refuse_unknown(product, rows)
            return None
        units = list(dict.fromkeys([offer.unit for offer in product.offers]))
        extra = [unit for unit in units if known is None or known.sales_unit(unit) is None]
        if known and extra and not self._create:
            self._refuse_units(known, product, extra)
            return None
        if product.bad:
            return None
        if not (known or units):
            self.new.see_unpriced(product.sku, rows)
            return None
        places = {unit: self._unit_decimals(unit, product) for unit in extra}
        item = known or self.new.item(product, rows, places)
        if item is None:
            return None
        if not known and (near := self._near(item.sku)):
            message = f"This new product's SKU is very like that of {quoted(near)}, which exists."
            self._log.warn("similar SKUs", FileProblem(message, rows[0][0], item.sku))
        self._note_new(product, places)
        if self.costs:
            self.costs.see(item, product, rows)
        if known and extra:
            self.creates.product_units[known.sku] = extra
            return known._replace(sales_units=known.sales_units + self._catalog.sales_units(extra))
        return item

    def _refuse_unknown(self, product: ProductRows, rows: list[FileRow]) -> None:
        near = self._near(product.sku)
        message = "There is no product with this SKU." + (f" Did you mean {quoted(near)}?" if near else "")
        self.mistaken.add(near)
        for number, cells in rows:
            if self._reader.has_price(cells):
                self._log.errors.append(FileProblem(message, number, product.sku, option="create_products"))

    def _refuse_units(self, item: Item, product: ProductRows, extra: list[str]) -> None:
        sold_in = ", ".join(sales_unit.code for sales_unit in item.sales_units)
        rows = {number: offer.unit for number, offer in product.numbered() if offer.unit in extra}
        for number, unit in rows.items():
            message = f"This product is not sold in the unit {quoted(unit)}, only in {sold_in}."
            self._log.errors.append(FileProblem(message, number, item.sku, option="create_products"))

    def _unit_decimals(self, unit: str, product: ProductRows) -> int:
        """The decimals of a unit. A new one gets those of its kind, or more if this product needs them."""
        if unit in self._catalog.unit_decimals:
            return self._catalog.unit_decimals[unit]
        offers = [offer for offer in product.offers if offer.unit == unit]
        ends = [end for offer in offers for end in (offer.min_quantity, offer.max_quantity) if end]
        return min(max(usual_decimals(unit), 0, *map(decimals, ends)), MAX_UNIT_DECIMALS)

    def _note_new(self, product: ProductRows, places: dict[str, int]) -> None:
        if not self._create:
            return
        self.new.note_units(places)
        for market, audience in dict.fromkeys([(offer.market, offer.audience) for offer in product.offers]):
            kind, group = Audience.parse(audience)
            if market and self._validator.market_fault(market):
                self._validator.new_markets.add(market)
                self.creates.markets.append(market)
            if kind == GROUP and self._validator.audience_fault(audience):
                self._validator.new_groups.add(group)
                self.creates.groups.append(group)

    def _near(self, sku: str) -> str:
        """The stored SKU that `sku` may be a mistake for, or blank."""
        return self._by_likeness.get(_likeness(sku), "") if self._by_likeness else ""

    @cached_property
    def _by_likeness(self) -> dict[str, str]:
        skus = Product.objects.order_by().values_list("sku", flat=True).iterator(chunk_size=10_000)
        return {key: sku for sku in skus if (key := _likeness(sku))}


def _likeness(sku: str) -> str:
    """What is left of a SKU without what spreadsheets and typists change: zeros, case and punctuation."""
    is_decimal = "." in sku and sku.replace(".", "", 1).isdigit()
    return header_key(sku.rstrip("0") if is_decimal else sku).lstrip("0")
