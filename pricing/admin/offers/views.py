"""The list of offers, and the pages that add, change and remove them."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import get_object_or_404

from catalog.models import Product
from contracts.audiences import Audience
from pricing import models
from pricing.admin.named import take_names
from pricing.admin.offers.forms import OfferForm, ReasonForm, differences, form_values, merged
from pricing.admin.offers.shown import OpenedOffer, listed
from pricing.admin.pages import (
    link,
    parameter,
    render_page,
    showing_refusal,
    signed_in,
    staff_view,
    visible_or_404,
    way_back,
)
from pricing.admin.pickers import offer_picker
from pricing.admin.saving import announce, asks_first
from pricing.engine.editing.edits import Edit
from pricing.engine.scopes import Scope
from pricing.services.changes.approval import list_needs_approval
from pricing.services.data.codes import list_or_none, noun, with_codes
from pricing.services.data.filters import OfferFilter
from pricing.services.data.paging import Window, offer_page
from pricing.services.data.products import load_items, require_items
from pricing.services.editing.grid import usual_scope
from pricing.services.editing.hand_edits import last_editors, save_edits
from pricing.services.errors import Conflict, Refusal
from pricing.services.sight import check_list, visible

PAGE_SIZE = 100
MOST_FINDINGS = 3
PREFILLED = ("list", "sku", "min_quantity", "max_quantity", "currency", "unit", "market")
_ONLY_IF_SET = ("sku", "ids", "no_market", "no_audience")
"""Filters that links from other pages set."""
_ANY = {"list": "All lists", "category": "All", "unit": "Any", "market": "Any", "audience": "Any"}


@staff_view("pricing.view_offer")
def list_offers(request: HttpRequest) -> HttpResponse:
    """A page of offers. Its query is `OfferFilter`'s, so exports and bulk changes take it as it is."""
    form = OfferFilter(request.GET).form
    for name, placeholder in _ANY.items():
        take_names(form, name, offer_picker(name, placeholder))
    take_names(form, "sku", offer_picker("product"), "product")
    form.fields["q"].widget.attrs["placeholder"] = "SKU or name"
    form.fields["currency"].widget.attrs["placeholder"] = "Any"
    times = OfferFilter.base_filters["when"].extra["choices"][:-1]  # The last is "all", as a blank is.
    form.fields["when"].widget.choices = [("", "Any time"), *times]
    context = {
        "form": form,
        "only_if_set": _ONLY_IF_SET,
        "all_offers": link("admin:pricing_offer_changelist"),
    }
    title = "Offers"
    if form.is_valid():
        with showing_refusal(form):
            check_list(form.cleaned_data["list"], request.user)
    if form.is_valid():
        filters = {name: value for name, value in form.cleaned_data.items() if value}
        price_list = list_or_none(filters.get("list", ""))
        title = f"Offers in {price_list}" if price_list else title
        scope = {name: filters.get(name) for name in Scope._fields}
        page = offer_page(filters, Window.parse(request.GET.get("page"), PAGE_SIZE), _offers(request))
        offers = listed(page.rows)
        context |= {
            "page": page,
            "offers": offers,
            "priced_per_many": any(offer.basis.label for offer in offers),
            "unknown": [] if page.rows else _unknown_codes(filters),
            "filters": filters,
            "price_list": price_list,
            "add": link("admin:pricing_offer_add", list=filters.get("list"), sku=filters.get("sku"), **scope),
            "csv": link("pricing:export", **filters, format="csv"),
            "xlsx": link("pricing:export", **filters, format="xlsx"),
            "wide": link("pricing:export", **filters, format="xlsx", layout="wide"),
            "bulk": price_list and link("pricing:bulk", **filters),
            "grid": price_list and link("pricing:grid", price_list.pk, **_grid_query(filters)),
        }
    return render_page(request, "pricing/offers/list.html", title, context)


def _grid_query(filters: dict[str, str]) -> dict[str, str | None]:
    """Those of the filters that the grid has too."""
    shared = {name: filters.get(name) for name in ("category", *Scope._fields)}
    when = filters.get("when")
    return {"q": filters.get("sku") or filters.get("q"), **shared, "when": None if when == "all" else when}


def _offers(request: HttpRequest) -> QuerySet[models.Offer]:
    return visible(models.Offer.objects.all(), request.user)


def _unknown_codes(filters: dict[str, str]) -> list[str]:
    return [
        f"No {noun(kind)} has the code or name “{filters[kind]}”."
        for kind in ("list", "category", "market")
        if kind in filters and not with_codes(kind, [filters[kind]]).exists()
    ]


@staff_view("pricing.view_offer")
def act_on_selection(request: HttpRequest) -> HttpResponse:
    """Pass the ticked offers on to the page that does what was asked."""
    back = way_back(request) or link("admin:pricing_offer_changelist")
    ids = ",".join(pk for pk in request.GET.getlist("id") if pk.isdecimal())
    selected = OfferFilter({"ids": ids}, _offers(request)).qs if ids else models.Offer.objects.none()
    codes = list(selected.values_list("price_list__code", flat=True).distinct())
    only_list = codes[0] if len(codes) == 1 else None
    action = parameter(request, "action")
    if not codes:
        messages.warning(request, "Tick some offers first.")
    elif action == "remove":
        return HttpResponseRedirect(link("pricing:remove-offers", ids=ids, next=back))
    elif action in ("csv", "xlsx"):
        return HttpResponseRedirect(link("pricing:export", list=only_list, ids=ids, format=action))
    elif only_list:
        return HttpResponseRedirect(link("pricing:bulk", list=only_list, ids=ids))
    else:
        messages.warning(request, "A bulk change is made in one list. Tick offers of just one.")
    return HttpResponseRedirect(back)


@staff_view("pricing.change_offer")
@asks_first
def add_offer(request: HttpRequest) -> HttpResponse:
    initial: dict[str, Any] = {name: parameter(request, name) for name in PREFILLED}
    initial["audience_kind"], initial["audience"] = Audience.parse(parameter(request, "audience"))
    in_list = _offers(request).filter(price_list__code=initial["list"])
    initial["currency"] = initial["currency"] or usual_scope(in_list).currency
    item = load_items([initial["sku"]]).get(initial["sku"])
    initial["per"] = item.price_basis(initial["unit"]).size if item else 1
    form = OfferForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with showing_refusal(form):
            return _save(request, form, None)
    return _page(request, "Add an offer", form)


@staff_view("pricing.view_offer")
@asks_first
def change_offer(request: HttpRequest, object_id: int) -> HttpResponse:
    may_change = request.user.has_perm("pricing.change_offer")
    if request.method == "POST":
        if not may_change:
            raise PermissionDenied
        return _submit_change(request, object_id)
    offer = _offers(request).filter(pk=object_id).select_related("price_list", "product").first()
    if offer is None:
        messages.warning(request, "That offer has been removed or replaced.")
        return HttpResponseRedirect(way_back(request) or link("admin:pricing_offer_changelist"))
    opened = OpenedOffer.of(offer)
    place = {"list": offer.price_list.code, "sku": offer.product.sku}
    [item] = require_items([offer.product.sku]).values()
    form = OfferForm(initial=form_values(opened.offer, item) | place, fixed=True)
    for field in form.fields.values():
        field.disabled |= not may_change
    return _page(request, f"Offer of {offer.product} in {offer.price_list}", form, opened=opened)


def _submit_change(request: HttpRequest, offer_id: int) -> HttpResponse:
    """Save the form against the offer as it was opened, since the offer may have gone by now."""
    try:
        opened = OpenedOffer.from_token(request.POST.get("shown", ""))
    except Refusal as refusal:
        raise BadRequest(str(refusal)) from None
    if opened.offer_id not in (offer_id, None):
        raise Http404
    price_list = visible_or_404(request, models.PriceList, opened.list_id)
    product = get_object_or_404(Product, pk=opened.product_id)
    title = f"Offer of {product} in {price_list}"
    form = OfferForm(request.POST, initial={"list": price_list.code, "sku": product.sku}, fixed=True)
    if form.is_valid():
        try:
            return _save(request, form, opened if opened.offer_id else None)
        except Conflict:
            return _conflict_page(request, title, form, opened)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
    return _page(request, title, form, opened=opened)


def _conflict_page(request: HttpRequest, title: str, form: OfferForm, opened: OpenedOffer) -> HttpResponse:
    """The form again, now resting on the offer as the other person left it."""
    editor = last_editors(opened.list_id, [opened.product_id]).get(opened.product_id, "Someone else")
    current = _offers(request).filter(pk=opened.offer_id or 0).first()
    if current is None:
        return _page(request, title, form, opened=opened._replace(offer_id=None), editor=editor)
    versions = opened.offer, current.as_value(), form.offer
    again = OfferForm(merged(request.POST, form.item, *versions), initial=form.initial, fixed=True)
    changed = differences(form.item, *versions)
    return _page(request, title, again, opened=OpenedOffer.of(current), editor=editor, differences=changed)


def _save(request: HttpRequest, form: OfferForm, opened: OpenedOffer | None) -> HttpResponse:
    price_list, item, offer = form.price_list, form.item, form.offer
    edit = Edit(opened.offer, offer, opened.offer_id) if opened else Edit(None, offer)
    change_sets = save_edits(
        {price_list.pk: {item.id or 0: [edit]}},
        source=models.ChangeSet.Source.FORM,
        user=signed_in(request),
        reason=form.cleaned_data["reason"],
    )
    announce(request, change_sets)
    if request.user.has_perm("pricing.view_offer") and any(not each.is_open for each in change_sets):
        findings = visible(price_list.findings.all(), request.user).filter(
            product=item.id, currency=offer.currency, unit=offer.unit
        )
        for finding in findings.order_by("pk")[:MOST_FINDINGS]:
            messages.warning(request, f"{item.sku}: {finding.message}")
    place = {"list": price_list.code, "sku": item.sku}
    if "another" in request.POST:
        scope = Scope.of(offer)._asdict()
        return HttpResponseRedirect(link("admin:pricing_offer_add", **place, **scope, next=way_back(request)))
    return HttpResponseRedirect(way_back(request) or link("admin:pricing_offer_changelist", **place))


def _page(request: HttpRequest, title: str, form: OfferForm, **context: Any) -> HttpResponse:
    code, sku = form["list"].value() or "", form["sku"].value() or ""
    back = way_back(request) or link("admin:pricing_offer_changelist", list=code, sku=sku)
    price_list = list_or_none(code)
    form.label_price(load_items([sku]).get(sku))
    context |= {"form": form, "back": back, "needs_approval": list_needs_approval(price_list)}
    return render_page(request, "pricing/offers/form.html", title, context)


@staff_view("pricing.view_offer", "pricing.change_offer")
@asks_first
def remove_offers(request: HttpRequest, object_id: int | None = None) -> HttpResponse:
    """The page that asks before it removes one offer, or those that `ids` names."""
    ids = parameter(request, "ids") if object_id is None else str(object_id)
    back = way_back(request) or link("admin:pricing_offer_changelist")
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            announce(request, _remove(request, form.cleaned_data["reason"]))
            return HttpResponseRedirect(back)
        except Refusal as refusal:
            form.add_error(None, f"{refusal} These are the offers as they are now.")
    offers = offer_page({"ids": ids}, Window(1, PAGE_SIZE), _offers(request)).rows if ids else []
    if not offers:
        messages.warning(request, "Those offers have already been removed or replaced.")
        return HttpResponseRedirect(back)
    context = {
        "form": form,
        "offers": listed(offers),
        "tokens": [OpenedOffer.of(offer).token for offer in offers],
        "needs_approval": any(map(list_needs_approval, {offer.price_list for offer in offers})),
        "back": back,
    }
    return render_page(request, "pricing/offers/remove.html", "Remove offers", context)


def _remove(request: HttpRequest, reason: str) -> list[models.ChangeSet]:
    edits: dict[int, dict[int, list[Edit]]] = defaultdict(lambda: defaultdict(list))
    by_id = {each.offer_id: each for each in map(OpenedOffer.from_token, request.POST.getlist("shown"))}
    for opened in by_id.values():
        edits[opened.list_id][opened.product_id].append(Edit(opened.offer, None, opened.offer_id))
    return save_edits(edits, source=models.ChangeSet.Source.FORM, user=signed_in(request), reason=reason)


@staff_view("pricing.view_offer")
def offer_history(request: HttpRequest, object_id: int) -> HttpResponseBase:
    offer = visible_or_404(request, models.Offer, object_id)
    return HttpResponseRedirect(link("pricing:product-history", offer.product_id))
