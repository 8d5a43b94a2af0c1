"""The body of a change set's page, which other pages can include."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import HttpRequest
from django.utils import timezone

from catalog.numbers import plain
from contracts.dates import write_moment
from contracts.periods import Period
from pricing.admin.pages import counted_page, link, signed_in
from pricing.engine.editing.edits import Edit
from pricing.engine.editing.price_moves import takes_effect
from pricing.engine.editing.warnings import ProductReview
from pricing.engine.health.findings import FindingKind
from pricing.engine.shop import PriceList
from pricing.models import ChangeSet
from pricing.services.changes.approval import needs_approval, open_decisions, undo_of
from pricing.services.changes.impact import Effect, impact
from pricing.services.changes.jobs import active_job
from pricing.services.changes.review import EDIT_KINDS, JUMP, ChangedProducts
from pricing.services.config.lists import is_reachable
from pricing.services.errors import some

PRODUCTS_PER_PAGE = 25
WARNINGS = {
    JUMP: "a suspicious jump in price",
    FindingKind.GAP.value: "a newly missing range",
    FindingKind.NEVER_USED.value: "an offer that cannot win",
}


class WarningCount(NamedTuple):
    """How many of a change set's products have one kind of warning."""

    kind: str
    words: str
    products: int


def preview_context(request: HttpRequest, change_set: ChangeSet) -> dict[str, Any]:
    """All that pricing/changes/preview.html needs. It reads the query parameters `q`, `show` and `page`."""
    rows = ChangedProducts(change_set)
    text, show = request.GET.get("q", "").strip(), request.GET.get("show", "")
    kind = show if show in (*EDIT_KINDS, *WARNINGS) else ""
    count = None if text or kind else change_set.products
    page = counted_page(request, rows.find(text=text, kind=kind), PRODUCTS_PER_PAGE, count=count)
    reviews = rows.reviews(list(page))
    warned, price_list = rows.warned or {}, change_set.price_list
    job, unseen = active_job(change_set), not (price_list and is_reachable(price_list))
    preview: dict[str, Any] = {
        "job": job,
        "decisions": [] if job else open_decisions(change_set, signed_in(request)),
        "needs_approval": needs_approval(change_set),
        "undo": undo_of(change_set),
        "creates": _creates(change_set),
        "unseen": unseen and change_set.status != ChangeSet.Status.DISCARDED,
        "screened": rows.warned is not None,
        "warned": [
            WarningCount(own, words, warned[own]) for own, words in WARNINGS.items() if warned.get(own)
        ],
        "kinds": [own for own in EDIT_KINDS if getattr(change_set, own)],
        "text": text,
        "kind": kind,
        "page": page,
        "reviews": reviews,
    }
    at_outset = not (text or kind or job or page.number > 1)
    could_move = change_set.is_open and change_set.products and not (unseen or change_set.object_counts)
    effects: Sequence[Effect] = ()
    if at_outset and could_move and request.user.has_perm("pricing.view_offer"):
        found = impact(change_set, now=timezone.now(), catalog=rows.catalog)
        effects = found.effects
        described = [(each, some(each.names, 3), _in_shop(each, change_set)) for each in effects]
        preview |= {"impact": found, "effects": described, "unmoved": some(found.unmoved)}
    preview["shop_query"] = _shop_query(change_set, reviews, unseen, effects)
    return {"change_set": change_set, "preview": preview}


def _shop_query(
    change_set: ChangeSet, reviews: list[ProductReview], unseen: bool, effects: Sequence[Effect]
) -> str:
    """What makes the shop preview show an open change set, on its day and to someone whom it affects."""
    if not (change_set.is_open and change_set.price_list and change_set.products):
        return ""
    now, code = timezone.now(), change_set.price_list.code
    edits = ([Edit(edit.before, edit.after) for edit in each.edits] for each in reviews)
    at = min(filter(None, (takes_effect(own, PriceList(code), Period(now)) for own in edits)), default=now)
    query = {"draft": change_set.pk, "list": unseen and code, "at": at > now and write_moment(at)}
    if effects and all(each.audience for each in effects):
        query |= {"store": effects[0].shopper.store.code, "audience": effects[0].audience}
    return urlencode({name: value for name, value in query.items() if value})


def _in_shop(effect: Effect, change_set: ChangeSet) -> str:
    """The address of the largest move, as that shopper would see it."""
    shopper, (item, unit, at, move) = effect.shopper, effect.largest
    if item.id is None:
        return ""
    return link(
        "preview:product",
        item.id,
        draft=change_set.pk,
        store=shopper.store.code,
        market=shopper.market,
        currency=shopper.currency,
        contract=shopper.contract,
        audience=effect.audience,
        at=write_moment(at) if at > shopper.at else None,
        quantity=plain(move.quantity),
        unit=unit,
    )


def _creates(change_set: ChangeSet) -> list[str]:
    creates, products = change_set.creates, change_set.new_products
    named = {
        "Price list": [each.code for each in change_set.lists if each.price_list_id is None],
        "Products": [f"{products:,}"] if products else [],
        "Units": list(creates.get("units", ())),
        "Markets": creates.get("markets", []),
        "Customer groups": creates.get("groups", []),
        "Further units": [
            f"{' and '.join(units)} for {sku}" for sku, units in creates.get("product_units", {}).items()
        ],
    }
    return [f"{kind}: {some(codes, 10)}" for kind, codes in named.items() if codes]
