"""Optimizely's catalog export, `Catalog.xml`, whose price fields are those of its CSV layout."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import escape
from pricing.imports.tables.table import FileTable
from pricing.imports.xml.document import (
    BadElement,
    XmlDocument,
    first_text,
    only_text,
    refuse_unknown,
    texts,
)
from pricing.imports.xml.price_rows import (
    CategoryTree,
    PriceRow,
    Remarks,
    bad_row,
    number,
    price_table,
    written,
)

_HEADERS = [
    *("sku", "name", "price", "currency", "min_quantity", "valid_from", "valid_until", "market"),
    *("price_type_id", "price_code", "min_order", "category", "parent"),
]
_CODES = {
    "MarketId": "market",
    "CurrencyCode": "currency",
    "PriceTypeId": "price_type_id",
    "PriceCode": "price_code",
}
_PRICE_PARTS = {*_CODES, "ValidFrom", "ValidUntil", "MinQuantity", "UnitPrice"}
_NO_ZONE = re.compile(r"[0-9-]{10}[T ][0-9:.]+")


def optimizely_table(document: XmlDocument, options: ImportOptions) -> FileTable:
    export = _Export(document, options.decimal)
    return price_table("Optimizely catalog", _HEADERS, export.rows, [])


class _Export:
    """An export whose categories and relations, which follow its entries, have been read ahead."""

    def __init__(self, document: XmlDocument, mark: str) -> None:
        self._document, self._mark = document, mark
        self._tree = CategoryTree()
        self._nodes: dict[str, str] = {}
        """Each entry's primary category."""
        self._parents: dict[str, str] = {}
        for _, record in document.records("Entry", "Node", "NodeEntryRelation", "EntryRelation"):
            self._note(record)

    def _note(self, record: Element) -> None:
        if record.tag == "Node":
            self._tree.add(*(first_text(record, part) for part in ("Code", "Name", "ParentNode")))
        elif record.tag == "NodeEntryRelation":
            code = first_text(record, "EntryCode")
            if code not in self._nodes or first_text(record, "IsPrimary").lower() == "true":
                self._nodes[code] = first_text(record, "NodeCode")
        elif first_text(record, "RelationType") == "ProductVariation":
            self._parents.setdefault(
                first_text(record, "ChildEntryCode"), first_text(record, "ParentEntryCode")
            )

    def rows(self, remarks: Remarks) -> Iterator[PriceRow]:
        parents = set(self._parents.values())
        for _, entry in self._document.records("Entry"):
            sku = first_text(entry, "Code")
            try:
                product = self._product(entry, has_variants=sku in parents)
            except BadElement as error:
                yield bad_row(sku, error)
                continue
            _remark_on(entry, sku, remarks)
            prices = entry.findall("Prices/Price")
            if not prices:
                yield product
            for price in prices:
                try:
                    yield {**product, **self._price(price)}
                except BadElement as error:
                    yield bad_row(sku, error)

    def _product(self, entry: Element, *, has_variants: bool) -> PriceRow:
        """The cells of all an entry's rows. One that has variants is its own parent, and needs no price."""
        if first_text(entry, "Action").lower() == "delete":
            raise BadElement("Action", "The file deletes this product, which an import never does.")
        if entry.find(".//SalePrice") is not None:
            raise BadElement("SalePrice", "This is the price format of an old version. Export it as CSV.")
        sku, variation = only_text(entry, "Code"), entry.find("VariationInfo/Variation")
        least = None if variation is None else number(variation, "MinQuantity", self._mark)
        return {
            "sku": escape(sku),
            "name": escape(first_text(entry, "Name")),
            "min_order": written(least or None),
            "category": self._tree.path(self._nodes.get(sku, "")),
            "parent": escape(sku if has_variants else self._parents.get(sku, "")),
        }

    def _price(self, price: Element) -> PriceRow:
        refuse_unknown(price, _PRICE_PARTS)
        if not texts(price, "CurrencyCode"):
            raise BadElement("CurrencyCode", "This price names no currency.")
        return {
            "price": written(number(price, "UnitPrice", self._mark)),
            "min_quantity": written(number(price, "MinQuantity", self._mark)),
            "valid_from": _moment(only_text(price, "ValidFrom")),
            "valid_until": _moment(only_text(price, "ValidUntil")),
            **{header: escape(only_text(price, name)) for name, header in _CODES.items()},
        }


def _moment(text: str) -> str:
    """Optimizely keeps its times in UTC, and may write the last year that there is for “never”."""
    if text.startswith("9999-12-31"):
        return ""
    return f"{text}Z" if _NO_ZONE.fullmatch(text) else text


def _remark_on(entry: Element, sku: str, remarks: Remarks) -> None:
    if entry.find("Prices/Price") is None:
        if texts(entry, "VariationInfo/Variation/ListPrice"):
            remarks.add("A ListPrice names no market or currency, so it was not read.", sku)
        return
    if first_text(entry, "IsActive").lower() == "false":
        remarks.add("The prices of entries whose IsActive is false were read like the others.", sku)
    if first_text(entry, "VariationInfo/Variation/MaxQuantity").strip("0.,"):
        remarks.add("MaxQuantity limits an order, not a price, and was not loaded.", sku)
    for field in entry.iterfind("MetaData/MetaFields/MetaField"):
        if field.findtext("Name") == "_ExcludedCatalogEntryMarkets" and any(
            each.get("value") or (each.text or "").strip()
            for data in field.iter("Data")
            for each in data.iter()
        ):
            remarks.add("Prices were also read for the markets that an entry is excluded from.", sku)
