"""Uploading the catalog: a file of our own columns, a supplier's, or another system's export."""

from collections.abc import Callable, Mapping, Sequence

from django.contrib.auth.models import User

from catalog.file_problems import CellError, FileProblem, ProblemLog, quoted
from catalog.models import DEFAULT_UNIT, Category, Unit
from catalog.resources import ProductResource
from pricing.imports.categories import CategoryFinder
from pricing.imports.columns.headers import recognise
from pricing.imports.options import ImportOptions
from pricing.imports.plan.new_products import usual_decimals
from pricing.imports.records.matching import ColumnMatcher, Match
from pricing.imports.records.resources import RecordUpload
from pricing.imports.records.sheets import Sheet, SheetRow
from pricing.imports.records.systems import HELPERS, system_of
from pricing.imports.rows.conditions import SiteCodes
from pricing.imports.tables.table import header_key
from pricing.imports.uploads.base import require
from pricing.services.data.database import lock_creations
from pricing.services.errors import some

_PIECES = ("unit", "units")


class ProductUpload(RecordUpload):
    """A file of products, which may bring their categories and units along."""

    options = ("create_products",)

    def __init__(self) -> None:
        super().__init__(ProductResource)
        self.about += (
            " Exports of Shopify, WooCommerce, PrestaShop, Odoo and Business Central load as they are."
        )

    def words_for(self, meaning: str) -> str:
        helpers: Mapping[str, str] = {heading.name: heading.title for heading in HELPERS}
        return helpers.get(meaning) or super().words_for(meaning)

    def recognise(self, headers: Sequence[str]) -> dict[int, Match]:
        if not (system := system_of(headers)):
            return super().recognise(headers)
        known = {
            key: Match(heading, rank)
            for heading in (*self.headings, *HELPERS)
            for rank, key in enumerate(system.columns.get(heading.name, "").split())
        }
        return {index: known[key] for index, key in enumerate(map(header_key, headers)) if key in known}

    def vendor(self, headers: Sequence[str]) -> str:
        return system.name if (system := system_of(headers)) else ""

    def note_unread(self, matcher: ColumnMatcher, indexes: list[int]) -> None:
        super().note_unread(matcher, indexes)
        if any(_is_price(matcher.table.headers[index]) for index in indexes):
            message = "The file's prices are not loaded here. Upload it again under Prices."
            matcher.log.warn("columns", FileProblem(message))

    def prepare(
        self, sheet: Sheet, options: ImportOptions, user: User | None, log: ProblemLog
    ) -> Sequence[SheetRow]:
        """Put codes in place of the names of categories and units, and save those that are new."""
        lock_creations()
        system = system_of(sheet.table.headers)
        stored = {heading.name for heading in self.headings}
        rows = [
            (number, {name: value for name, value in row.items() if name in stored})
            for number, row in (system.rows(sheet, log) if system else sheet.all_rows)
        ]
        create = options.create_products or system is not None  # It cannot know this site's codes.
        categories, as_path = CategoryFinder(create=create), system.category if system else str
        _recode(rows, "category", lambda text: categories.find(as_path(text)), sheet, log)
        _save_categories(categories, user, log)
        known = dict(Unit.objects.values_list("code", "name"))
        _recode(rows, "unit", _unit_finder(known, create=create), sheet, log)
        units = {unit for _, row in rows if isinstance(unit := row.get("unit"), str) and unit}
        _save_units(sorted(units - known.keys()), user, log)
        return rows


def _is_price(header: str) -> bool:
    role = recognise(header)
    return role.field == "price" if role else "price" in header_key(header)


def _recode(
    rows: list[SheetRow], name: str, find: Callable[[str], str], sheet: Sheet, log: ProblemLog
) -> None:
    for number, row in rows:
        if row.get(name) and isinstance(row[name], str):
            try:
                row[name] = find(row[name])
            except CellError as error:
                row[name] = sheet.problem(error.message, number, name, option=error.option)
                log.errors.append(row[name])


def _unit_finder(names: Mapping[str, str], *, create: bool) -> Callable[[str], str]:
    """Gives a unit's code for its code, its name or a usual word for it."""
    codes = SiteCodes(names, create=create)
    by_name = dict.fromkeys(_PIECES, DEFAULT_UNIT) | {header_key(name): code for code, name in names.items()}
    by_name.pop("", None)
    return lambda text: text if text in names else by_name.get(header_key(text)) or codes.unit(text)


def _save_categories(categories: CategoryFinder, user: User | None, log: ProblemLog) -> None:
    _announce("categories", [name for name, _ in categories.new.values()], "catalog.add_category", user, log)
    for code, (name, parent) in categories.new.items():
        Category.objects.create(
            code=code, name=name, parent=Category.objects.get(code=parent) if parent else None
        )


def _save_units(codes: list[str], user: User | None, log: ProblemLog) -> None:
    _announce("units", codes, "catalog.add_unit", user, log)
    for code in codes:
        Unit.objects.create(code=code, name=code, decimals=usual_decimals(code))


def _announce(noun: str, names: list[str], permission: str, user: User | None, log: ProblemLog) -> None:
    """Check that the user may add these, and point them out, since one could be a misspelling."""
    if names:
        listed = some(list(map(quoted, names)), 10)
        if user:
            require(user, permission, f"add the {noun} {listed}, which this file needs")
        log.warn(noun, FileProblem(f"These {noun} are new, and will be added: {listed}."))
