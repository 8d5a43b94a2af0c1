"""The product exports of other systems: how each is known, and how its rows become products."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from catalog.file_problems import ProblemLog
from catalog.resources.headings import CellKind, Heading
from pricing.imports.records.sheets import Sheet, SheetRow
from pricing.imports.tables.table import header_key

_OPTIONS = ("option_1", "option_2", "option_3")
HELPERS = (
    Heading("own_id", CellKind.CODE, label="ID, for a product with no SKU"),
    Heading("handle", CellKind.TEXT, label="Handle, which variants share"),
    Heading("type", CellKind.TEXT, label="Type, for a product with no category"),
    *(Heading(name, CellKind.TEXT) for name in _OPTIONS),
)
"""Columns that help to work out a product's own, and are not stored."""

_LIST_COMMA = re.compile(r"(?<!\\),")


def _first_of_list(text: str) -> str:
    """A product has one category, so of several it gets the first, or a later one that lies below it."""
    first, *rest = (each.strip().replace("\\,", ",") for each in _LIST_COMMA.split(text))
    return max([first, *(each for each in rest if re.match(rf"{re.escape(first)}\s*[>/]", each))], key=len)


def _slashed(text: str) -> str:
    return _first_of_list(text).replace("/", " > ")


def _with_skus(sheet: Sheet, log: ProblemLog) -> Iterator[SheetRow]:
    """The rows, in which the system's own ID stands in for a missing SKU, as it may for a parent's."""
    skus = {f"id:{row.get('own_id')}": row["sku"] or row.get("own_id") for _, row in sheet.all_rows}
    for number, row in sheet.all_rows:
        if row.get("parent") in skus:
            row["parent"] = skus[row["parent"]]
        if row["sku"]:
            yield number, row
        elif row.get("own_id"):
            yield number, row | {"sku": _stand_in(row["own_id"], sheet, number, log)}
        elif row.get("name"):
            log.warn("missing SKUs", sheet.problem("Skipped: this product has no SKU.", number, "name"))


def _by_handle(sheet: Sheet, log: ProblemLog) -> Iterator[SheetRow]:
    """Shopify's rows: one for each variant, the first with the product's title, and more for its images."""
    products: dict[Any, list[SheetRow]] = defaultdict(list)
    for number, row in sheet.rows:
        if any(row.get(name) for name in ("sku", "name", *_OPTIONS)):
            products[row.get("handle") or row["sku"]].append((number, row))
    skus = {row["sku"] for _, row in sheet.rows}
    for handle, rows in products.items():
        top, first = rows[0]
        title, category = first.get("name", ""), first.get("category", "")
        if category in ("", "Uncategorized"):
            category = first.get("type", "")
        product = {"sku": handle, "name": title, "category": category, "parent": ""}
        if len(rows) == 1:
            yield top, product | {"sku": first["sku"] or _stand_in(handle, sheet, top, log)}
            continue
        parent = f"{handle}-all" if handle in skus else handle
        yield top, product | {"sku": parent}
        for number, row in rows:
            values = [row[name] for name in _OPTIONS if row.get(name)]
            sku = row["sku"] or _stand_in("-".join([handle, *values]), sheet, number, log)
            name = " - ".join(filter(None, [title, " / ".join(values)]))
            yield number, {"sku": sku, "name": name, "category": "", "parent": parent}


def _stand_in(sku: Any, sheet: Sheet, number: int, log: ProblemLog) -> Any:
    if sku and isinstance(sku, str):
        log.warn("missing SKUs", sheet.problem(f"This product has no SKU, so it gets “{sku}”.", number))
    return sku


class System(NamedTuple):
    """Another system's product export. Headers are spelt as `header_key` spells them."""

    name: str
    signs: tuple[str, ...]
    """Sets of headers, any one of which tells that a file is its export."""
    columns: Mapping[str, str]
    """By heading, its headers, the plainest first. No other column is read unless it is mapped by hand."""
    rows: Callable[[Sheet, ProblemLog], Iterator[SheetRow]] = _with_skus
    category: Callable[[str], str] = str
    """Turns its way of writing categories into one path."""


SYSTEMS = (
    System(
        "Shopify",
        ("handle variantsku", "handle title option1value", "urlhandle title"),
        {"sku": "variantsku sku", "name": "title", "category": "productcategory", "type": "type"}
        | {"handle": "handle urlhandle"}
        | {name: f"{header_key(name)}value" for name in _OPTIONS},
        rows=_by_handle,
    ),
    System(
        "WooCommerce",
        ("sku regularprice categories", "sku visibilityincatalog", "sku type published parent"),
        {"sku": "sku", "name": "name", "category": "categories", "parent": "parent", "own_id": "id"},
        category=_first_of_list,
    ),
    System(
        "PrestaShop",
        ("reference categoriesxyz", "reference pricetaxexcl", "reference pricetaxexcluded"),
        {"sku": "reference", "name": "name", "category": "categoriesxyz category", "own_id": "productid id"}
        | {"min_order": "minimalquantity"},
        category=_slashed,
    ),
    System(
        "Odoo",
        ("internalreference name", "defaultcode name"),
        {"sku": "internalreference defaultcode", "name": "name", "own_id": "externalid id"}
        | {"category": "productcategory categid internalcategory productcategorycompletename category"}
        | {"unit": "unitofmeasure uomid unit"},
    ),
    # Its Minimum Order Quantity and Order Multiple plan what is bought in, so they say nothing of sales.
    System(
        "Business Central",
        ("no baseunitofmeasure", "no itemcategorycode", "no description unitprice unitcost"),
        {"sku": "no", "name": "description", "category": "itemcategorycode", "unit": "baseunitofmeasure"},
    ),
    System(
        "Adobe Commerce",
        ("sku attributesetcode producttype",),
        {"sku": "sku", "name": "name", "category": "categories"},
        category=_slashed,
    ),
)


def system_of(headers: Sequence[str]) -> System | None:
    """The system whose export has these headers."""
    keys = set(map(header_key, headers))
    return next((each for each in SYSTEMS if any(keys.issuperset(sign.split()) for sign in each.signs)), None)
