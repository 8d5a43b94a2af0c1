"""What a BMEcat file says outside its products, and which price types it has. It is read ahead."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from catalog.file_problems import FileRefused
from pricing.imports.xml.document import XmlDocument, attribute, first_text, texts
from pricing.imports.xml.price_rows import CategoryTree

PRODUCTS = ("PRODUCT", "ARTICLE")
"""BMEcat 2005 calls a product what 1.2 calls an article, and allows both."""
ON_REQUEST = "on_request"

_MAPS = tuple(f"{product}_TO_CATALOGGROUP_MAP" for product in PRODUCTS)
_GROUPS = ("CATALOG_STRUCTURE", "CLASSIFICATION_SYSTEM_NAME", "CLASSIFICATION_GROUP")
_MOST_TYPES = 100


def parts(parent: Element, name: str) -> list[Element]:
    """The children called `PRODUCT_` or `ARTICLE_` and then `name`."""
    names = (f"PRODUCT_{name}", f"ARTICLE_{name}")
    return [child for child in parent if child.tag in names]


def prices(product: Element) -> Iterator[Element]:
    return (price for details in parts(product, "PRICE_DETAILS") for price in parts(details, "PRICE"))


def sku_of(product: Element) -> str:
    return first_text(product, "SUPPLIER_PID", "SUPPLIER_AID")


def type_of(price: Element) -> str:
    return attribute(price, "price_type") or attribute(price, "type") or "untyped"


@dataclass(frozen=True)
class Example:
    sku: str
    amount: str


class Survey:
    """One pass over the file, since categories follow the products and any product may add a price type."""

    def __init__(self, document: XmlDocument) -> None:
        self.header = Element("HEADER")
        self.transactions: set[str] = set()
        self.types: Counter[str] = Counter()
        """How many prices there are of each type."""
        self.examples: dict[str, Example] = {}
        self.without_currency: set[str] = set()
        """The types of which a price names no currency of its own."""
        self.shared_skus: set[str] = set()
        """Those that several suppliers use."""
        self._suppliers: dict[str, str] = {}
        self._groups = CategoryTree()
        self._group_of: dict[str, str] = {}
        self._classes: dict[str, CategoryTree] = defaultdict(CategoryTree)
        self._system = ""
        for parent, record in document.records("HEADER", *PRODUCTS, *_MAPS, *_GROUPS):
            if record.tag in PRODUCTS:
                self.transactions.add(parent)
                self._see_product(record)
            elif record.tag == "HEADER":
                self._see_header(record)
            else:
                self._see_category(record)

    def category(self, product: Element) -> str:
        """The path of a product's catalog group or, failing that, of its class in the file's own system."""
        if path := self._groups.path(self._group_of.get(sku_of(product), "")):
            return path
        for features in parts(product, "FEATURES"):
            tree = self._classes.get(first_text(features, "REFERENCE_FEATURE_SYSTEM_NAME"))
            if tree and (path := tree.path(first_text(features, "REFERENCE_FEATURE_GROUP_ID"))):
                return path
        return ""

    def _see_header(self, header: Element) -> None:
        if len(self.header):
            raise FileRefused("The file has more than one HEADER. Split it into its catalogs.")
        self.header = header

    def _see_product(self, product: Element) -> None:
        sku, supplier = sku_of(product), first_text(product, "SUPPLIER_IDREF")
        if supplier and self._suppliers.setdefault(sku, supplier) != supplier:
            self.shared_skus.add(sku)
        for price in prices(product):
            if (kind := type_of(price)) == ON_REQUEST:
                continue
            self.types[kind] += 1
            if kind not in self.examples:
                self.examples[kind] = Example(sku, first_text(price, "PRICE_AMOUNT"))
            if not texts(price, "PRICE_CURRENCY"):
                self.without_currency.add(kind)
        if len(self.types) > _MOST_TYPES:
            raise FileRefused(f"The file is past the limit of {_MOST_TYPES} price types.")

    def _see_category(self, record: Element) -> None:
        if record.tag == "CLASSIFICATION_SYSTEM_NAME":
            self._system = (record.text or "").strip()
        elif record.tag == "CLASSIFICATION_GROUP":
            values = (first_text(record, f"{record.tag}_{part}") for part in ("ID", "NAME", "PARENT_ID"))
            self._classes[self._system].add(*values)
        elif record.tag in _MAPS and attribute(record, "mode") != "delete":
            sku = first_text(record, "PROD_ID", "ART_ID")
            self._group_of.setdefault(sku, first_text(record, "CATALOG_GROUP_ID"))
        elif record.tag == "CATALOG_STRUCTURE" and attribute(record, "type") != "root":
            self._groups.add(*(first_text(record, part) for part in ("GROUP_ID", "GROUP_NAME", "PARENT_ID")))
