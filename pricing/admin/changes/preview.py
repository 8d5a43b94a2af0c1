"""The body of a change set's page, which other pages can include."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import HttpRequest
from django.utils import timezone

from contracts.dates import write_moment
from contracts.periods import Period
from pricing.admin.impact.views import impact_context
from pricing.admin.pages import counted_page, signed_in
from pricing.engine.editing.edits import Edit
from pricing.engine.editing.price_changes import ChangeKind
from pricing.engine.editing.timing import takes_effect
from pricing.engine.editing.warnings import ProductReview
from pricing.engine.health.findings import FindingKind
from pricing.engine.shop import PriceList
from pricing.models import ChangeSet, ObjectChange, Section
from pricing.services.changes.approval import Decision, needs_approval, open_decisions, undo_of
from pricing.services.changes.history import overtaken_objects
from pricing.services.changes.jobs import active_job, failed_undo, is_large
from pricing.services.changes.mending import mending_fault
from pricing.services.changes.review import JUMP, ChangedProducts
from pricing.services.config.lists import is_reachable
from pricing.services.errors import some
from pricing.services.impact.records import Effect
from pricing.services.sight import visible

PRODUCTS_PER_PAGE = OBJECTS_PER_PAGE = 25
CHECKED_ON_SIGHT = 1_000
"""Up to this many objects are checked for conflicts whenever a draft is shown; of more, those on the page."""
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
    """All that pricing/changes/preview.html needs.

    The query parameters `q`, `show`, `in` and `page` choose among the products, and `kind` and `objects`
    among the objects.
    """
    rows, job = ChangedProducts(change_set), active_job(change_set)
    preview: dict[str, Any] = {
        "job": job,
        "is_large": is_large(change_set),
        "failed_undo": failed_undo(change_set),
        "decisions": [] if job else open_decisions(change_set, signed_in(request)),
        "needs_approval": needs_approval(change_set),
        "undo": undo_of(change_set),
        "contributors": change_set.contributors.order_by("username"),
        "creates": _creates(change_set),
        "unseen": _is_unseen(change_set),
        **_products(request, rows),
        **_objects(request, change_set),
    }
    can_submit = {Decision.CONFIRM, Decision.SEND}.intersection(preview["decisions"])
    preview["mendable"] = bool(can_submit) and not mending_fault(change_set)
    impact = impact_context(request, change_set, is_busy=bool(job))
    preview["rows"] = _with_margins(preview["rows"], impact)
    preview["has_margins"] = any(margin for *_, margin in preview["rows"])
    preview["shows_impact"] = bool(impact) and not (preview["narrowed"] or preview["page"].number > 1)
    preview["shop_query"] = _shop_query(
        change_set, preview["reviews"], preview["unseen"], impact.get("effect")
    )
    return {"change_set": change_set, "preview": preview, "impact": impact}


def overtaken_context(planned: Sequence[ObjectChange]) -> dict[str, Any]:
    """What pricing/changes/overtaken.html needs."""
    overtaken = overtaken_objects(planned)
    return {"overtaken": overtaken, "versions": [each.versions for each in overtaken]}


def _products(request: HttpRequest, rows: ChangedProducts) -> dict[str, Any]:
    change_set, warned = rows.change_set, rows.warned or {}
    text, show = request.GET.get("q", "").strip(), request.GET.get("show", "")
    kind = show if show in (*ChangeKind, *WARNINGS) else ""
    in_list = next((each for each in change_set.lists if each.current_code == request.GET.get("in")), None)
    narrowed = bool(text or kind or in_list)
    found = rows.find(text=text, kind=kind, in_list=in_list)
    page = counted_page(request, found, PRODUCTS_PER_PAGE, count=None if narrowed else change_set.products)
    changes = list(page)
    reviews = rows.reviews(changes)
    return {
        "screened": rows.warned is not None,
        "warned": [
            WarningCount(own, words, warned[own]) for own, words in WARNINGS.items() if warned.get(own)
        ],
        "text": text,
        "kind": kind,
        "in_list": in_list,
        "narrowed": narrowed,
        "page": page,
        "reviews": reviews,
        "rows": list(zip(changes, map(change_set.list_of, changes), reviews, strict=True)),
    }


def _objects(request: HttpRequest, change_set: ChangeSet) -> dict[str, Any]:
    """A page of the changes to objects and, while they wait, those that have been overtaken."""
    if not (change_set.object_counts or change_set.creates):
        return {}
    changes = visible(change_set.object_changes.all(), request.user)
    sections = [each for each in Section if each in change_set.object_counts]
    section = next((each for each in sections if each == request.GET.get("kind")), None)
    shown = changes.filter(section=section) if section else changes
    page = counted_page(request, shown, OBJECTS_PER_PAGE, name="objects")
    context: dict[str, Any] = {
        "objects": page,
        "section": section,
        "sections": [(each, each.counted(sum(change_set.object_counts[each].values()))) for each in sections],
    }
    if change_set.is_open:
        context |= overtaken_context(list(changes if change_set.object_count <= CHECKED_ON_SIGHT else page))
    return context


def _is_unseen(change_set: ChangeSet) -> bool:
    """Whether it edits the offers of one list, which no shopper gets. A draft's objects may change that."""
    may_assign = change_set.is_open and change_set.object_counts
    if may_assign or len(change_set.lists) != 1 or change_set.status == ChangeSet.Status.DISCARDED:
        return False
    [edited] = change_set.lists
    return not is_reachable(edited.price_list) if edited.price_list else edited.price_list_id is None


def _with_margins(rows: list[tuple[Any, ...]], impact: dict[str, Any]) -> list[tuple[Any, ...]]:
    """Each product's row, with the move that leaves its lowest margin if the user may see that."""
    skus = [review.item.sku for _, _, review in rows]
    is_known = impact.get("effect") and impact["costs"] and not impact["outdated"]
    margins = impact["effect"].margins_of(skus) if is_known else {}
    return [(*row, margins.get(sku)) for row, sku in zip(rows, skus, strict=True)]


def _shop_query(
    change_set: ChangeSet, reviews: list[ProductReview], unseen: bool, effect: Effect | None
) -> str:
    """What makes the shop preview show an open change set, on its day and to someone whom it affects."""
    if not change_set.is_open or change_set.is_empty:
        return ""
    now, code = timezone.now(), change_set.list_code
    edits = ([Edit(edit.before, edit.after) for edit in each.edits] for each in reviews)
    at = min(filter(None, (takes_effect(own, PriceList(code), Period(now)) for own in edits)), default=now)
    query: dict[str, Any] = {}
    if effect and effect.summary.products.first:
        at = effect.summary.takes_effect or at
        reached = [row.largest.first for row in effect.summary.products.first]
        if all(each.audience for each in reached):
            query = {"store": reached[0].store, "audience": reached[0].audience}
    query = {"draft": change_set.pk, "list": unseen and code, "at": at > now and write_moment(at), **query}
    return urlencode({name: value for name, value in query.items() if value})


def _creates(change_set: ChangeSet) -> list[str]:
    """What comes along with its offers, apart from the objects that it shows as added."""
    creates, counts = change_set.creates, change_set.object_counts
    products = 0 if Section.PRODUCTS in counts else change_set.new_products
    new_lists = [each.code for each in change_set.lists if each.price_list_id is None]
    named = {
        "Price list": [] if Section.PRICE_LISTS in counts else new_lists,
        "Products": [f"{products:,}"] if products else [],
        "Parent products": list(creates.get("parents", ())),
        "Categories": [name for name, _ in creates.get("categories", {}).values()],
        "The site's cost list": creates.get("cost_list", []),
        "Units": list(creates.get("units", ())),
        "Markets": creates.get("markets", []),
        "Customer groups": creates.get("groups", []),
        "Further units": [
            f"{' and '.join(units)} for {sku}" for sku, units in creates.get("product_units", {}).items()
        ],
    }
    return [f"{kind}: {some(codes, 10)}" for kind, codes in named.items() if codes]
