"""Category and search pages."""

from collections import defaultdict

from django.db.models import Count, QuerySet, Window
from django.db.models.functions import RowNumber
from django.http import HttpResponse

from catalog.models import Product
from pricing.preview.selection import Selection
from pricing.preview.storefront import Storefront, shop_view
from pricing.preview.teasers import Card, teasers

PER_PAGE = 24
MOST_VARIANTS = 24
"""How many of a product's variants its card prices."""


@shop_view
def browse(front: Storefront) -> HttpResponse:
    selection = Selection(front)
    found = selection.page(PER_PAGE, as_parents=True)
    shown = dict(found.page.rows)
    variants, counts = _first_variants(selection.products.filter(parent__in=list(shown)))
    [book] = front.books([*shown.values(), *(sku for skus in variants.values() for sku in skus)])
    cards = [
        Card(head, teasers(book, variants[pk]), counts.get(pk, 0))
        for pk, sku in shown.items()
        for head in teasers(book, [sku])
    ]
    context = {
        "selection": selection,
        "trail": selection.trail,
        "branches": front.tree.opened_at(selection.category),
        "subcategories": front.tree.children(selection.category),
        "found": found,
        "cards": cards,
        "currency": front.shopper.currency,
    }
    return front.render("browse", selection.title, context)


def _first_variants(variants: QuerySet[Product]) -> tuple[dict[int, list[str]], dict[int, int]]:
    """By parent's id, the SKUs of the first variants, and how many there are in all."""
    numbered = variants.order_by("pk").annotate(
        place=Window(RowNumber(), partition_by="parent", order_by="pk"),
        total=Window(Count("pk"), partition_by="parent"),
    )
    skus: dict[int, list[str]] = defaultdict(list)
    counts = {}
    for variant in numbered.filter(place__lte=MOST_VARIANTS):
        parent = variant.parent_id or 0
        skus[parent].append(variant.sku)
        counts[parent] = variant.total
    return skus, counts
