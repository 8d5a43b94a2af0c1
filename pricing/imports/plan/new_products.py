"""A product that a price file creates, with what its rows say of it: name, category, pack and parent."""

import json
import re
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from django.contrib.auth.models import User

from catalog.fields import NAME_LENGTH, code_fault
from catalog.file_problems import CellError, FileProblem, FileRefused, quoted
from catalog.models import DEFAULT_UNIT, PRICE_PER, Product
from catalog.numbers import EXACT, decimals, plain
from pricing.engine.products import Item
from pricing.imports.categories import CategoryFinder
from pricing.imports.columns.layouts import PriceFile
from pricing.imports.rows.offers import ProductRows, RowReader
from pricing.imports.rows.skus import read_sku
from pricing.imports.tables.cells import Cell, FileRow, cell_text, is_blank
from pricing.services.changes.offers.creation import Creates, describe_new
from pricing.services.data.database import batches
from pricing.services.data.products import Catalog

T = TypeVar("T")

PACK = "pack"
"""The unit for a pack whose rows are priced by the piece, or by a measure."""
_MEASURE = re.compile("k?g|t|lb|oz|m|km|ft|yd|m2|m3|l|gal|meter|metre|liter|litre|grm|mtr|ltr|mtk|mtq|tne")
_MEASURE_DECIMALS = 3
_CONTROL = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


def usual_decimals(unit: str) -> int:
    """The decimals of a new unit: some for a measure such as `m`, and none for what is counted."""
    return _MEASURE_DECIMALS if _MEASURE.fullmatch(unit.lower()) else 0


def creates_by_default(user: User | None) -> bool:
    """Whether an import creates products without being told to: on a site that has none yet."""
    return not Product.objects.exists() and (user is None or user.has_perm("catalog.add_product"))


class NewProducts:
    """Makes the items of the products that a file creates, and notes in `creates` what they need."""

    def __init__(self, file: PriceFile, catalog: Catalog, reader: RowReader, creates: Creates) -> None:
        self._catalog, self._reader, self._creates = catalog, reader, creates
        self._notation, self._columns, self._log = file.notation, file.layout.columns, file.log
        self._keeps_order_unit = file.table.kind == "xml"
        """A BMEcat catalog counts every quantity in that unit, and its price updates leave it unsaid."""
        self._heads: dict[str, str] = {}
        """In a file with a column of parents, the description of each new product that has none."""
        self._variants: set[str] = set()
        self._parents: dict[str, int] = {}
        """The first row that names each."""
        self._has_explained_packs = False

    def item(self, product: ProductRows, rows: list[FileRow], places: dict[str, int]) -> Item | None:
        """The product that is priced in the units of `places`. None if a row is bad, which is logged."""
        sku, errors, units = product.sku, len(self._log.errors), list(places)
        if fault := code_fault(sku):
            self._log.errors.append(FileProblem(f"The SKU {fault}.", rows[0][0], value=sku))
        name = self._first("name", sku, rows, _name) or ""
        min_order = self._quantity("min_order", sku, rows, places[units[0]])
        increment = self._quantity("increment", sku, rows, places[units[0]])
        parent = self._first("parent", sku, rows, read_sku)
        is_sound = len(self._log.errors) == errors  # A product that is left out must bring no category.
        category = self._first("category", sku, rows, self._category) if is_sound else None
        if len(self._log.errors) > errors:
            return None
        price_per = int(product.per) if product.per in PRICE_PER else 1
        sizes = self._pack_sizes(product, rows) if "pack_size" in self._columns else {}
        if units[0] in sizes:  # A size is in the default unit, so that must be the piece.
            size, price_per = sizes[units[0]], 1
            min_order = min_order and EXACT.multiply(min_order, size)
            increment = None if DEFAULT_UNIT in units else EXACT.multiply(increment or 1, size)
            units.insert(0, DEFAULT_UNIT)
        self.note_units(dict.fromkeys(sizes, 0) | places)
        sales_units = self._catalog.sales_units([*units, *sizes], min_order, increment, sizes=sizes)
        lineage = self._categories.lineage(category) if category else ()
        item = Item(sku, sales_units, name, None if parent == sku else parent, lineage, price_per=price_per)
        if item.parent:
            self._variants.add(sku)
            self._parents.setdefault(item.parent, rows[0][0])
        elif "parent" in self._columns:
            self._heads[sku] = describe_new(item)
        return item

    def see_unpriced(self, sku: str, rows: list[FileRow]) -> None:
        """Keep what the rows of a new product with no price say, since it may be the parent of others."""
        if "parent" in self._columns:
            name = self._first("name", sku, rows, _name) or ""
            path = self._first("category", sku, rows, cell_text)
            self._heads[sku] = describe_new(
                self._bare(sku)._replace(name=name, categories=(path,) if path else ())
            )

    def note_units(self, places: dict[str, int]) -> None:
        for unit in places.keys() - self._catalog.unit_decimals.keys():
            self._creates.units[unit] = self._catalog.unit_decimals[unit] = places[unit]

    def finish(self) -> None:
        """Note the parents and the categories to create, once all rows are read. Raises FileRefused."""
        for skus in batches(self._parents):
            stored = self._catalog.by_sku(skus)
            for sku in skus:
                if sku in self._variants or (sku in stored and stored[sku].parent):
                    message = f"The parent {quoted(sku)} is itself a variant, so it cannot have variants."
                    raise FileRefused(message, row=self._parents[sku], option="mapping")
                if sku not in stored:
                    self._note_parent(sku)
        if "category" in self._columns:
            self._creates.categories = self._categories.new

    def _note_parent(self, sku: str) -> None:
        described = json.loads(self._heads.get(sku) or describe_new(self._bare(sku)))
        try:
            if fault := code_fault(sku):
                raise CellError(f"Its SKU {fault}.")
            if path := described.pop("category", ""):
                code = path if path in self._categories.new else self._categories.find(path)
                described |= {"category": code} if code else {}
        except CellError as error:
            message = f"The parent {quoted(sku)} cannot be created. {error.message}"
            raise FileRefused(message, row=self._parents[sku], option="mapping") from None
        self._creates.parents[sku] = described

    def _bare(self, sku: str) -> Item:
        return Item(sku, self._catalog.sales_units([DEFAULT_UNIT]))

    @cached_property
    def _categories(self) -> CategoryFinder:
        return CategoryFinder(create=True)

    def _category(self, cell: Cell) -> str:
        return self._categories.find(cell_text(cell))

    def _first(self, field: str, sku: str, rows: list[FileRow], read: Callable[[Cell], T]) -> T | None:
        """What the first of a product's rows that fills a column says."""
        if (column := self._columns.get(field)) is None:
            return None
        for row in rows:
            try:
                if not is_blank(row[1][column]) and (value := read(row[1][column])):
                    return value
            except CellError as error:
                self._log.errors.append(self._reader.problem(error.at(column), sku, row))
        return None

    def _quantity(self, field: str, sku: str, rows: list[FileRow], places: int) -> Decimal | None:
        if (column := self._columns.get(field)) is None:
            return None
        found = None
        for row in rows:
            try:
                value = self._notation.quantities[row[1][column]]
                if value and field == "increment" and decimals(value) > places:
                    raise CellError(f"A quantity in this product's unit has {places} decimals.")
                if found and value and value != found:
                    raise CellError("An earlier row of this product says otherwise.", option="mapping")
                found = found or value
            except CellError as error:
                self._log.errors.append(self._reader.problem(error.at(column), sku, row))
        return found or None

    def _pack_sizes(self, product: ProductRows, rows: list[FileRow]) -> dict[str, Decimal]:
        """What each of a product's packs holds. A size that is in doubt is left out, with a warning.

        A row that is priced by the box gives that box's size. One by the piece adds the unit `pack`.
        """
        column, units = self._columns["pack_size"], {number: o.unit for number, o in product.numbered()}
        first, sizes = product.offers[0].unit, dict[str, Decimal]()
        for row in (row for row in rows if row[0] in units):
            unit = units[row[0]]
            try:
                size = self._notation.quantities[row[1][column]]
                if not size or size == 1:
                    continue
                if unit == first and not _is_pack(unit):
                    unit = PACK
                elif (
                    not _is_pack(unit)
                    or usual_decimals(first)
                    or (self._keeps_order_unit and _is_pack(first))
                ):
                    continue
                if size % 1 and not usual_decimals(first):
                    raise CellError("A pack holds a whole number of pieces.")
                if sizes.setdefault(unit, size) != size:
                    raise CellError("An earlier row of this product says otherwise.")
            except CellError as error:
                left_out = CellError(f"{error.message} The product gets no pack size.", column=column)
                self._log.warn("pack sizes", self._reader.problem(left_out, product.sku, row))
                return {}
        if PACK not in units.values() and PACK in sizes:
            if any(map(_is_pack, sizes.keys() - {PACK})):
                del sizes[PACK]  # The pack has a name of its own.
            else:
                self._explain_pack(product, sizes[PACK])
        return sizes if first in sizes or not _is_pack(first) else {}

    def _explain_pack(self, product: ProductRows, size: Decimal) -> None:
        if not self._has_explained_packs and product.per == 1:
            self._has_explained_packs = True
            message = (
                f"This was read as the price of one, so a pack costs {plain(size)} times as much. "
                "If the file prices whole packs, map the pack size to “Units that the price is for”."
            )
            self._log.warn(
                "pack sizes", FileProblem(message, product.numbers[0], product.sku, option="mapping")
            )


def _is_pack(unit: str) -> bool:
    return unit != DEFAULT_UNIT and not usual_decimals(unit)


def _name(cell: Cell) -> str:
    name = cell_text(cell)
    return (name if name.isprintable() else _CONTROL.sub(" ", name))[:NAME_LENGTH]
