"""The edits that one product's rows make to its stored offers."""

from collections import defaultdict
from collections.abc import Hashable
from datetime import datetime

from catalog.file_problems import FileProblem, ProblemLog
from catalog.numbers import plain
from pricing.engine.editing.edits import (
    Edit,
    StoredOffers,
    edited,
    merge_offers,
    offer_key,
    replace_offers,
    tier_key,
)
from pricing.engine.editing.phasing import ended
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.imports.rows.offers import NO_MINIMUM, ProductRows
from pricing.services.errors import some


def product_edits(
    item: Item,
    stored: StoredOffers,
    product: ProductRows,
    log: ProblemLog,
    *,
    replace: bool,
    effective: datetime | None,
) -> list[Edit]:
    """The edits that bring a product's `stored` offers in line with its rows. Odd rows are warned of."""
    offers = product.offers
    if not (effective or product.deletions) and offers == list(stored.values()):
        return []
    minimums = sorted({offer.min_quantity for offer in offers})
    if len(minimums) < len(offers) or any(
        low <= each.first for low in minimums[1:2] for each in item.sales_units
    ):
        _warn_of_twins(item, product, effective, log)
    if any(low % 1 for low in minimums):
        _warn_of_fractions(item, product, log)
    if effective:
        _warn_of_the_past(product, effective, log)
    if stored:
        offers = [
            _with_stored_minimum(item, stored, offer, effective)
            if offer.min_quantity is NO_MINIMUM
            else offer
            for offer in offers
        ]
    replace = replace and not product.unpriced
    if not product.deletions:
        return merge_offers(item, stored, offers, replace=replace, effective=effective)
    left = _without_deleted(item, stored, product, effective, log)
    merged = merge_offers(item, dict(enumerate(left)), offers, replace=replace, effective=effective)
    return replace_offers(item, stored, edited(left, merged))


def _start(offer: Offer, effective: datetime) -> datetime:
    return max(offer.valid_from or effective, effective)


def _replaces(item: Item, row: Offer, stored: Offer, effective: datetime | None) -> bool:
    """Whether the offer in a `row` takes the place of a `stored` one."""
    if not effective:
        return offer_key(item, row) == offer_key(item, stored)
    return tier_key(item, row) == tier_key(item, stored) and stored.runs_at(_start(row, effective))


def _with_stored_minimum(item: Item, stored: StoredOffers, offer: Offer, effective: datetime | None) -> Offer:
    """The offer of a row with no quantity, starting where the stored first tier does."""
    for old in stored.values():
        if _replaces(item, offer, old, effective) and offer.covers(old.min_quantity):
            return offer._replace(min_quantity=old.min_quantity)
    return offer


def _without_deleted(
    item: Item, stored: StoredOffers, product: ProductRows, effective: datetime | None, log: ProblemLog
) -> list[Offer]:
    """The stored offers that the product's `delete` rows leave. With `effective`, the others end then."""
    left = []
    matched: set[int] = set()
    for offer in stored.values():
        rows = {number: row for number, row in product.deletions if _replaces(item, row, offer, effective)}
        matched.update(rows)
        if not rows:
            left.append(offer)
        elif effective and (rest := ended(offer, min(_start(row, effective) for row in rows.values()))):
            left.append(rest)
    warn_of_idle_deletions(product, log, matched)
    return left


def warn_of_idle_deletions(product: ProductRows, log: ProblemLog, matched: set[int]) -> None:
    """Warn of the `delete` rows that are not among those `matched` to a stored offer."""
    for number in sorted({number for number, _ in product.deletions} - matched):
        message = "The list has no such offer to delete."
        log.warn("offers that are not there to delete", FileProblem(message, number, product.sku))


def _warn_of_twins(item: Item, product: ProductRows, effective: datetime | None, log: ProblemLog) -> None:
    """Warn of rows that give different offers for the same tier."""
    twins: dict[Hashable, dict[Offer, int]] = defaultdict(dict)
    for number, offer in product.numbered():
        start = _start(offer, effective) if effective else offer.valid_from
        twins[tier_key(item, offer), start].setdefault(offer, number)
    for found in twins.values():
        if len(found) > 1:
            numbers = list(dict.fromkeys(found.values()))
            rows = f"Rows {some(list(map(str, numbers)))} give" if numbers[1:] else "This row gives"
            message = f"{rows} different offers for the same tier. All are kept, and the lowest price wins."
            log.warn("rows for the same tier", FileProblem(message, numbers[0], product.sku))


def _warn_of_fractions(item: Item, product: ProductRows, log: ProblemLog) -> None:
    """Warn of a fractional tier of a product sold in whole numbers: 2.500 was probably meant as 2500."""
    for number, offer in product.numbered():
        sales_unit = item.sales_unit(offer.unit)
        if offer.min_quantity % 1 and sales_unit and not sales_unit.step % 1:
            message = (
                f"The tier starts at {plain(offer.min_quantity)}, but the product is sold in whole numbers."
            )
            log.warn("fractions", FileProblem(message, number, product.sku, option="decimal"))


def _warn_of_the_past(product: ProductRows, effective: datetime, log: ProblemLog) -> None:
    over = {n for n, offer in product.numbered() if offer.valid_until and offer.valid_until <= effective}
    for number in sorted(over):
        message = "Skipped: the row is over before the effective date."
        log.warn("rows that are over before the effective date", FileProblem(message, number, product.sku))
