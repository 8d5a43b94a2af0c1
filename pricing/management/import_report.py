"""An import's plan in the words of the command line."""

from collections.abc import Iterator

from django.utils.timezone import get_default_timezone

from catalog.numbers import counted
from pricing import models
from pricing.engine.editing.warnings import ReviewedEdit
from pricing.engine.money import show_money
from pricing.engine.offers import show_offer
from pricing.imports.columns.layouts import LAYOUTS
from pricing.imports.plan.reading import Reading
from pricing.imports.problems import FileProblem
from pricing.services.errors import some

_REMEDIES = {
    "decimal": "--decimal point or --decimal comma",
    "dates": "--dates dmy or --dates mdy",
    "mapping": "--map 'Header=column'",
    "list_code": "--list",
}
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs"}


def show_problem(problem: FileProblem) -> str:
    """An error or warning, with the command's option that would settle it."""
    if not problem.option:
        return str(problem)
    return f"{problem} (See {_REMEDIES.get(problem.option, '--' + problem.option.replace('_', '-'))}.)"


def show_reading(reading: Reading, rows: int) -> Iterator[str]:
    details = [
        LAYOUTS[reading.layout].lower() if reading.layout != "adobe" else LAYOUTS["adobe"],
        reading.sheet and f"sheet “{reading.sheet}”",
        reading.encoding,
        reading.separator and f"separated by {_SEPARATORS.get(reading.separator, reading.separator)}",
        reading.decimal and f"decimal {reading.decimal}",
        reading.dates and f"dates {reading.dates}",
        reading.currency and f"prices in {reading.currency}",
    ]
    yield f"Read {counted(rows, 'row')}: {', '.join(filter(None, details))}."
    if reading.ignored:
        yield f"Ignored columns: {', '.join(reading.ignored)}."


def show_edit(sku: str, edit: ReviewedEdit) -> str:
    offer = edit.after or edit.before
    text = f"{edit.kind:<8}{sku}: {show_offer(offer, get_default_timezone()) if offer else ''}"
    if edit.before and edit.after and edit.before._replace(price=edit.after.price) != edit.after:
        text += f"; was {show_offer(edit.before, get_default_timezone())}"
    elif edit.after and edit.old_price is not None:
        text += f"; was {show_money(edit.old_price, edit.after.currency)}"
    return f"{text} ({edit.percent:+,}%)" if edit.percent else text


def show_creations(change_set: models.ChangeSet, *, new_list: bool) -> Iterator[str]:
    """A line for each kind of thing that an import creates: the list, products, units and so on."""
    verb = "Would create" if change_set.is_open else "Created"
    if new_list:
        yield f"{verb} the list “{change_set.list_code}”."
    if count := change_set.new_products:
        skus = list(change_set.changes.exclude(new_product__isnull=True).values_list("sku", flat=True)[:20])
        more = f" and {count - len(skus):,} more" if count > len(skus) else ""
        yield f"{verb} {counted(count, 'product')}: {', '.join(skus)}{more}."
    for kind in ("units", "markets", "groups"):
        if codes := list(change_set.creates.get(kind, ())):
            yield f"{verb} {kind}: {some(codes, 50)}."
    if added := change_set.creates.get("product_units"):
        units = [f"{sku} ({', '.join(codes)})" for sku, codes in added.items()]
        yield f"{verb} further units for: {some(units, 20)}."
