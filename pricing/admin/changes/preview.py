"""The body of a change set's page, which other pages can include."""

from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import HttpRequest

from pricing.admin.pages import link, signed_in
from pricing.engine.findings import Kind
from pricing.models import ChangeSet
from pricing.services.assignments import is_reachable
from pricing.services.change_jobs import active_job
from pricing.services.decisions import needs_approval, open_decisions, undo_of
from pricing.services.errors import some
from pricing.services.review import EDIT_KINDS, JUMP, Rows

PRODUCTS_PER_PAGE = 25
WARNINGS = {
    JUMP: "a suspicious jump in price",
    Kind.GAP.value: "a newly missing range",
    Kind.NEVER_USED.value: "an offer that cannot win",
}


class Warned(NamedTuple):
    kind: str
    words: str
    products: int


def preview_context(request: HttpRequest, change_set: ChangeSet) -> dict[str, Any]:
    """All that pricing/changes/preview.html needs. It reads the query parameters `q`, `show` and `page`."""
    rows = Rows(change_set)
    text, show = request.GET.get("q", "").strip(), request.GET.get("show", "")
    kind = show if show in (*EDIT_KINDS, *WARNINGS) else ""
    paginator = Paginator(rows.find(text=text, kind=kind), PRODUCTS_PER_PAGE)
    if not (text or kind):
        paginator.count = change_set.products
    page = paginator.get_page(request.GET.get("page"))
    reviews = rows.reviews(list(page))
    warned, price_list = rows.warned or {}, change_set.price_list
    job = active_job(change_set)
    preview = {
        "job": job,
        "decisions": [] if job else open_decisions(change_set, signed_in(request)),
        "needs_approval": needs_approval(change_set),
        "undo": undo_of(change_set),
        "creates": _creates(change_set),
        "unseen": change_set.status != ChangeSet.Status.DISCARDED
        and not (price_list and is_reachable(price_list)),
        "screened": rows.warned is not None,
        "warned": [Warned(own, words, warned[own]) for own, words in WARNINGS.items() if warned.get(own)],
        "kinds": [own for own in EDIT_KINDS if getattr(change_set, own)],
        "text": text,
        "kind": kind,
        "page": page,
        "reviews": reviews,
        "shop_link": link("preview:home", draft=change_set.pk) if change_set.is_open and price_list else "",
    }
    return {"change_set": change_set, "preview": preview}


def _creates(change_set: ChangeSet) -> list[str]:
    creates, products = change_set.creates, change_set.new_products
    named = {
        "Price list": [] if change_set.price_list_id else [change_set.list_code],
        "Products": [f"{products:,}"] if products else [],
        "Units": list(creates.get("units", ())),
        "Markets": creates.get("markets", []),
        "Customer groups": creates.get("groups", []),
        "Further units": [
            f"{' and '.join(units)} for {sku}" for sku, units in creates.get("product_units", {}).items()
        ],
    }
    return [f"{kind}: {some(codes, 10)}" for kind, codes in named.items() if codes]
