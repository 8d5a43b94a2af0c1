"""What a change does: to an object, or to an offer apart from its price."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.utils.html import escape, format_html

from contracts.audiences import show_audience
from contracts.dates import show_period
from pricing.engine.editing.phasing import ended
from pricing.engine.editing.warnings import ReviewedEdit
from pricing.engine.offers import Offer
from pricing.engine.quantities import show_quantities
from pricing.models import ObjectChange
from pricing.services.changes.approval import list_needs_approval
from pricing.services.changes.objects.wording import show_list, subject, word_changes

register = template.Library()
register.filter("needs_approval", list_needs_approval)
register.filter(subject)
register.filter(show_list)


def _quantities(offer: Offer) -> str:
    return show_quantities(offer.min_quantity, offer.max_quantity, offer.unit)


def _terms(offer: Offer) -> str:
    details = [
        any(offer.period) and show_period(offer.period),
        offer.audience and f"for {show_audience(offer.audience)}",
        offer.market and f"in market {offer.market}",
        offer.precedence and f"precedence {offer.precedence}",
    ]
    return ", ".join(str(detail) for detail in details if detail)


@register.filter
def verb(edit: ReviewedEdit) -> str:
    """What a price change is, such as “Raised”. An edit by itself is added, changed, ending or removed."""
    before, after = edit.before, edit.after
    ends = before and after and after.valid_until and after == ended(before, after.valid_until)
    return (edit.meaning or ("ending" if ends else edit.kind)).capitalize()


@register.simple_tag
def old_and_new(edit: ReviewedEdit, aspect: str) -> str:
    """An edit's `quantities` or `terms`, with the old ones beside them if they differ."""
    show = {"quantities": _quantities, "terms": _terms}[aspect]
    texts = [show(offer) for offer in (edit.before, edit.after) if offer]
    old, new = texts[0], texts[-1]
    if old == new:
        return escape(new)
    return format_html(
        '<strong>{}</strong> <span class="tb-muted">(was {})</span>', new or "always", old or "always"
    )


@register.inclusion_tag("pricing/changes/objects.html", takes_context=True)
def object_changes(
    context: template.Context,
    changes: Iterable[ObjectChange],
    old: str = "Before",
    new: str = "After",
    kinds: bool = True,
    mending: str = "",
) -> dict[str, Any]:
    """A table of changes to objects, saved or not, with old beside new under these headings.

    `kinds` says of each whether it is added, changed or removed. `mending` is the id of the form that the
    buttons for mending a draft post with.
    """
    return {
        "worded": word_changes(changes, context.get("user")),
        "old": old,
        "new": new,
        "kinds": kinds,
        "mending": mending,
    }
