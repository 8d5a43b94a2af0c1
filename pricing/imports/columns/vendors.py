"""The exports of other systems, whose headers mean what those systems say and not what they seem to."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from pricing.imports.tables.cells import Cell, as_written
from pricing.imports.tables.table import header_key
from pricing.imports.values.numbers import possible_values

_ODOO_LINES = re.compile(r"^(?:pricelist (?:items|rules)|price rules|item_ids)/", re.IGNORECASE)
_ODOO_NAME = re.compile(r"\[([^\]]+)\].*", re.DOTALL)


@dataclass(frozen=True)
class Vendor:
    """One system's export. Headers are given as `vendor_key` spells them, several to a text."""

    name: str
    signature: tuple[str, ...]
    """A file is this export if it has a header from each of these."""
    roles: Mapping[str, str]
    """By field, its headers, the best first."""
    harmless: str = ""
    """A pattern for the headers that bear on no price, whatever their names or values suggest."""
    narrowing: str = ""
    """Headers that cannot be read, but limit or alter the price of a row that fills them."""
    variants: str = ""
    """Headers that name a variant, which stands for the row's product where it is filled in."""
    stated_once: tuple[str, ...] = ()
    """The fields that are written only on the first row of a block, which the first of them starts."""
    spellings: Mapping[str, Callable[[Cell], Cell]] = field(default_factory=dict)
    """By field, how to turn a cell into what it stands for."""

    def columns(self, headers: Sequence[str]) -> dict[int, str]:
        """The field of each column that this export defines."""
        keys = [vendor_key(header) for header in headers]
        found = {}
        for name, spelt in self.roles.items():
            if key := next((key for key in spelt.split() if key in keys), ""):
                found[keys.index(key)] = name
        return found

    def explains(self, header: str) -> bool:
        key = vendor_key(header)
        is_spare = any(key in spelt.split() for spelt in self.roles.values())
        return is_spare or bool(self.harmless and re.fullmatch(self.harmless, key))


def vendor_key(header: str) -> str:
    return header_key(_ODOO_LINES.sub("", header))


def find_vendor(headers: Sequence[str]) -> Vendor | None:
    keys = set(map(vendor_key, headers))
    matching = (each for each in VENDORS if all(not keys.isdisjoint(one.split()) for one in each.signature))
    return next(matching, None)


def _reference(cell: Cell) -> Cell:
    """The reference in Odoo's `[DESK-1] Office desk`. A product that has none is shown by its name alone."""
    text = as_written(cell).strip()
    match = _ODOO_NAME.fullmatch(text)
    return match[1] if match else "" if " " in text else cell


def _unless_zero(cell: Cell) -> Cell:
    """A line that gives a discount or a formula has a price of 0, which is none."""
    return "" if possible_values(cell) == [0] else cell


def _first_category(cell: Cell) -> Cell:
    return re.split(r"(?<!\\),", as_written(cell))[0].replace("\\,", ",").strip()


def _odoo_category(cell: Cell) -> Cell:
    return as_written(cell).replace(" / ", " > ")


_ODOO_PRODUCTS = (
    "productinternalreference productiddefaultcode producttmpliddefaultcode product producttmplid"
)
_ODOO_VARIANTS = "variant productvariant productid"

VENDORS = (
    Vendor(
        "Shopify",
        ("handle urlhandle", "variantsku sku", "variantprice price"),
        {
            "sku": "variantsku sku",
            "price": "variantprice price",
            "name": "title",
            "cost": "costperitem",
            "category": "productcategory",
        },
        harmless=r"(variant)?(compareat|inventory|weight|grams|image|tax|barcode).*|(option|google|unitprice).+",
        stated_once=("name", "category"),
    ),
    Vendor(
        "WooCommerce",
        ("sku", "regularprice", "published visibilityincatalog instock datesalepricestarts type"),
        {"sku": "sku", "price": "regularprice", "name": "name", "category": "categories"},
        harmless=r"id|parent|position|(attribute|download|meta|lowstock|grouped).+",
        spellings={"category": _first_category},
    ),
    Vendor(
        "PrestaShop",
        (
            "reference referenceno",
            "pricetaxexcluded pricetaxexcl",
            "productid id active01 status pricetaxincl",
        ),
        {
            "sku": "reference",
            "price": "pricetaxexcluded pricetaxexcl",
            "name": "name",
            "cost": "wholesaleprice costprice",
            "category": "category categoriesxyz",
            "min_order": "minimalquantity",
        },
        harmless=r"(product)?id|quantity|unity|unitprice|pricetaxincl.*|taxrulesid|position|product.+date"
        r"|showprice.*|idnameofshop|warehouse|numberof.+",
        spellings={"category": _first_category},
    ),
    Vendor(
        "Odoo",
        ("fixedprice", f"{_ODOO_PRODUCTS} {_ODOO_VARIANTS}"),
        {
            "sku": f"{_ODOO_PRODUCTS} {_ODOO_VARIANTS}",
            "price": "fixedprice",
            "min_quantity": "minquantity",
            "valid_from": "startdate datestart",
            "valid_until": "enddate dateend",
            "value_type": "computeprice",
            "list": "pricelistname pricelist pricelistid name",
            "currency": "currency currencyid",
        },
        harmless=r"(external)?id|sequence|price|basedon|base|appl(y|ied)on|percent(age)?price",
        variants=_ODOO_VARIANTS,
        stated_once=("list", "currency"),
        spellings={"sku": _reference, "price": _unless_zero},
    ),
    Vendor(
        "Odoo",
        ("internalreference defaultcode", "salesprice listprice lstprice publicprice"),
        {
            "sku": "internalreference defaultcode",
            "price": "salesprice lstprice listprice publicprice",
            "cost": "cost standardprice",
            "unit": "unitofmeasure unit uomid",
            "category": "productcategory categid",
        },
        harmless=r"(external)?id|sequence|.+quantity|purchase.+|uompoid",
        spellings={"category": _odoo_category},
    ),
    Vendor(
        "Business Central",
        ("salestype assigntotype", "itemno productno", "unitprice"),
        {
            "sku": "itemno productno",
            "price": "unitprice",
            "price_type": "salestype assigntotype",
            "price_code": "salescode assigntono assignto",
        },
        harmless=r"lineno|allow.+|vat.+|costfactor",
        narrowing="variantcode worktypecode priceincludesvat",
        spellings={"price": _unless_zero},
    ),
    Vendor(
        "Business Central",
        ("no", "unitprice", "baseunitofmeasure unitcost inventory"),
        {
            "sku": "no",
            "price": "unitprice",
            "cost": "unitcost",
            "unit": "baseunitofmeasure",
            "category": "itemcategorycode",
        },
        harmless=r"vendor.*|.+unitofmeasure|.+postinggroup|.*cost(isadjusted)?|.*(quantity|qty).*",
        narrowing="priceincludesvat",
    ),
)
