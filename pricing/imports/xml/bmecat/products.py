"""From one BMEcat product to a row for each of its prices and territories."""

import re
from collections.abc import Iterator
from decimal import Decimal
from xml.etree.ElementTree import Element

from catalog.file_problems import quoted
from catalog.numbers import EXACT
from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import escape
from pricing.imports.xml.bmecat.known_products import AS_IN_CATALOG
from pricing.imports.xml.bmecat.orders import order_cells
from pricing.imports.xml.bmecat.periods import period
from pricing.imports.xml.bmecat.survey import PRODUCTS, Survey, parts, prices, sku_of, type_of
from pricing.imports.xml.document import (
    BadElement,
    attribute,
    first_text,
    only_text,
    refuse_unknown,
    texts,
)
from pricing.imports.xml.price_rows import PriceRow, Remarks, bad_row, number, written

_PRICES = [f"{product}_PRICE" for product in PRODUCTS]
_DETAILS_PARTS = {*_PRICES, "VALID_START_DATE", "VALID_END_DATE", "DATETIME", "DAILY_PRICE"}
_PRICE_PARTS = {
    *("PRICE_AMOUNT", "PRICE_CURRENCY", "PRICE_FACTOR", "LOWER_BOUND", "TERRITORY", "AREA_REFS"),
    *("PRICE_BASE", "PRICE_FLAG", "TAX", "TAX_DETAILS", "LEADTIME"),
}
_READ_PARTS = {f"{product}_{part}_DETAILS" for product in PRODUCTS for part in ("PRICE", "ORDER")}
_ABOUT_PRICES = re.compile("PRICE|PREIS|SURCHARGE|ZUSCHLAG|DISCOUNT|RABATT|ALLOW_OR_CHARGE", re.IGNORECASE)
_FALSE = ("", "false", "0")


class ProductReader:
    """Reads the prices of one type, with the header's defaults. Raises BadElement if those are bad."""

    def __init__(self, survey: Survey, kind: str, options: ImportOptions) -> None:
        self._survey, self._kind, self._mark = survey, kind, options.decimal
        self._unstated_per = "" if options.per else AS_IN_CATALOG
        self._catalog = catalog = next(survey.header.iterfind("CATALOG"), Element("CATALOG"))
        self._areas = {
            first_text(area, "AREA_ID"): texts(area, "TERRITORIES/TERRITORY")
            for area in survey.header.iter("AREA")
        }
        self.currency = only_text(catalog, "CURRENCY")
        self._factor = number(catalog, "PRICE_FACTOR", self._mark)
        self._period = period(catalog)
        self._territories = self._territories_of(catalog)
        languages = [each for each in catalog.iterfind("LANGUAGE") if attribute(each, "default") == "true"]
        self._language = (languages[0].text or "").strip().lower() if languages else ""

    def rows(self, product: Element, transaction: str, remarks: Remarks) -> Iterator[PriceRow]:
        """A product with no price of the chosen type still has a row, and so has one with an error."""
        sku = sku_of(product)
        try:
            self._refuse_unreadable(product, sku)
            cells = self._product_cells(product, transaction, remarks)
            _remark_on(product, sku, remarks)
            found = False
            for details in parts(product, "PRICE_DETAILS"):
                for row in self._price_rows(details, product, remarks):
                    found = True
                    yield cells | row
            if not found:
                yield cells
        except BadElement as error:
            yield bad_row(sku, error)

    def _refuse_unreadable(self, product: Element, sku: str) -> None:
        only_text(product, "SUPPLIER_PID" if product.tag == "PRODUCT" else "SUPPLIER_AID")
        if attribute(product, "mode") == "delete":
            raise BadElement(
                'mode="delete"',
                "The update deletes this product, which an import never does. Remove its prices from the "
                "list, and skip this row.",
            )
        if sku in self._survey.shared_skus:
            raise BadElement("SUPPLIER_IDREF", "Several suppliers use this SKU. Split the file by supplier.")
        for steps in parts(product, "CONFIG_DETAILS"):
            if any(each.tag in (*_PRICES, "CONFIG_FORMULAS") for each in steps.iter()):
                raise BadElement(steps.tag, "The price depends on how the product is configured.")
        if (
            len({first_text(price, "LEADTIME") for price in prices(product) if type_of(price) == self._kind})
            > 1
        ):
            raise BadElement("LEADTIME", "The prices depend on the time to delivery, which an offer cannot.")

    def _product_cells(self, product: Element, transaction: str, remarks: Remarks) -> dict[str, str]:
        sku = sku_of(product)
        cells = {"sku": escape(sku), "name": self._name(product), "category": self._survey.category(product)}
        orders = parts(product, "ORDER_DETAILS")
        if orders[1:]:
            raise BadElement(orders[1].tag, "This is given twice.")
        if orders:
            return cells | order_cells(orders[0], sku, self._mark, remarks)
        return cells | {"per": "" if transaction == "T_NEW_CATALOG" else self._unstated_per}

    def _name(self, product: Element) -> str:
        names = [
            name for details in parts(product, "DETAILS") for name in details.findall("DESCRIPTION_SHORT")
        ]
        names.sort(key=lambda name: attribute(name, "lang") not in ("", self._language))
        return escape("".join(names[0].itertext()).strip()) if names else ""

    def _price_rows(self, details: Element, product: Element, remarks: Remarks) -> Iterator[dict[str, str]]:
        refuse_unknown(details, _DETAILS_PARTS)
        chosen = [price for price in parts(details, "PRICE") if type_of(price) == self._kind]
        if not chosen:
            return
        sku = sku_of(product)
        start, end = (own or default for own, default in zip(period(details), self._period, strict=True))
        if only_text(details, "DAILY_PRICE").lower() not in _FALSE:
            remarks.add("DAILY_PRICE says that the supplier's price may differ from day to day.", sku)
        for price in chosen:
            row = {
                "price": written(self._amount(price, product)),
                "currency": escape(only_text(price, "PRICE_CURRENCY") or self.currency),
                "min_quantity": written(number(price, "LOWER_BOUND", self._mark)),
                "valid_from": start,
                "valid_until": end,
            }
            for flag in price.findall("PRICE_FLAG") or self._catalog.findall("PRICE_FLAG"):
                said = f"{attribute(flag, 'type')}: {(flag.text or '').strip().lower()}"
                remarks.add(f"PRICE_FLAG says {quoted(said)}. No amount was changed for it.", sku)
            if not (territories := self._territories_of(price)) and self._territories:
                remarks.add("Prices that name no TERRITORY were read for the header's territories only.", sku)
            for territory in territories or self._territories or [""]:
                yield row | {"market": escape(territory)}

    def _amount(self, price: Element, product: Element) -> Decimal | None:
        if price.find("PRICE_FORMULA") is not None:
            raise BadElement("PRICE_FORMULA", "The price is a formula. Ask the supplier for its amount.")
        refuse_unknown(price, _PRICE_PARTS)
        for base in price.findall("PRICE_BASE"):
            units = [first_text(order, "ORDER_UNIT") for order in parts(product, "ORDER_DETAILS")]
            if [only_text(base, "PRICE_UNIT")] != units or number(
                base, "PRICE_UNIT_FACTOR", self._mark
            ) not in (None, 1):
                raise BadElement(
                    "PRICE_BASE", "The price is not for the unit that the product is ordered in."
                )
        amount, factor = (number(price, name, self._mark) for name in ("PRICE_AMOUNT", "PRICE_FACTOR"))
        factor = self._factor if factor is None else factor
        if factor == 0:
            raise BadElement("PRICE_FACTOR", "A factor of 0 would make the product free.")
        return EXACT.multiply(amount, factor) if amount and factor else amount

    def _territories_of(self, parent: Element) -> list[str]:
        found = texts(parent, "TERRITORY")
        for area in (area for refs in parent.findall("AREA_REFS") for area in texts(refs, "AREA_IDREF")):
            if not self._areas.get(area):
                raise BadElement(
                    "AREA_IDREF", f"The header gives no territories for the area {quoted(area)}."
                )
            found += self._areas[area]
        return list(dict.fromkeys(found))


def _remark_on(product: Element, sku: str, remarks: Remarks) -> None:
    for tag in {each.tag: None for part in product if part.tag not in _READ_PARTS for each in part.iter()}:
        if tag == "VARIANTS":
            remarks.add("VARIANTS share their product's prices, which were read for its own SKU only.", sku)
        elif _ABOUT_PRICES.search(tag):
            remarks.add(f"{quoted(tag)} was not read. Check whether it bears on the prices.", sku)
