"""The form that adds or changes one offer."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404

from catalog.models import Product
from pricing import models
from pricing.admin.offers import conflicts
from pricing.admin.offers.forms import OfferForm, form_values
from pricing.admin.offers.outcome import announce
from pricing.admin.offers.shown import Shown
from pricing.admin.pages import link, parameter, render_page, signed_in, staff_view, way_back
from pricing.engine.editing.edits import Edit
from pricing.services.data.codes import list_or_none
from pricing.services.editing.grid import usual_scope
from pricing.services.editing.hand_edits import last_editors, save_edits
from pricing.services.errors import Conflict, Refusal

PREFILLED = ("list", "sku", "min_quantity", "max_quantity", "currency", "unit", "market")
MOST_FINDINGS = 3


@staff_view("pricing.change_offer")
def add_offer(request: HttpRequest) -> HttpResponse:
    initial = {name: parameter(request, name) for name in PREFILLED}
    initial["audience_kind"], _, initial["audience"] = parameter(request, "audience").partition(":")
    if not initial["currency"]:
        initial["currency"] = usual_scope(
            models.Offer.objects.filter(price_list__code=initial["list"])
        ).currency
    form = OfferForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        try:
            return _save(request, form, None)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
    return _page(request, "Add an offer", form)


@staff_view("pricing.view_offer")
def change_offer(request: HttpRequest, object_id: int) -> HttpResponse:
    may_change = request.user.has_perm("pricing.change_offer")
    if request.method == "POST":
        if not may_change:
            raise PermissionDenied
        return _submit_change(request, object_id)
    offer = models.Offer.objects.filter(pk=object_id).select_related("price_list", "product").first()
    if offer is None:
        messages.warning(request, "That offer has been removed or replaced.")
        return HttpResponseRedirect(way_back(request) or link("admin:pricing_offer_changelist"))
    shown = Shown.of(offer)
    place = {"list": offer.price_list.code, "sku": offer.product.sku}
    form = OfferForm(initial=form_values(shown.offer) | place, fixed=True)
    for field in form.fields.values():
        field.disabled |= not may_change
    return _page(request, f"Offer of {offer.product} in {offer.price_list}", form, shown=shown)


def _submit_change(request: HttpRequest, offer_id: int) -> HttpResponse:
    """Goes by what the form showed, since the offer itself may have gone by now."""
    try:
        shown = Shown.from_token(request.POST.get("shown", ""))
    except Refusal as refusal:
        raise BadRequest(str(refusal)) from None
    if shown.offer_id not in (offer_id, None):
        raise Http404
    price_list = get_object_or_404(models.PriceList, pk=shown.list_id)
    product = get_object_or_404(Product, pk=shown.product_id)
    title = f"Offer of {product} in {price_list}"
    form = OfferForm(request.POST, initial={"list": price_list.code, "sku": product.sku}, fixed=True)
    if form.is_valid():
        try:
            return _save(request, form, shown if shown.offer_id else None)
        except Conflict:
            return _conflict_page(request, title, form, shown)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
    return _page(request, title, form, shown=shown)


def _conflict_page(request: HttpRequest, title: str, form: OfferForm, shown: Shown) -> HttpResponse:
    """The form again, now resting on the offer as the other person left it."""
    editor = last_editors(shown.list_id, [shown.product_id]).get(shown.product_id, "Someone else")
    current = models.Offer.objects.filter(pk=shown.offer_id or 0).first()
    if current is None:
        return _page(request, title, form, shown=shown._replace(offer_id=None), editor=editor)
    versions = shown.offer, current.as_value(), form.offer
    again = OfferForm(conflicts.merged(request.POST, *versions), initial=form.initial, fixed=True)
    differences = conflicts.differences(*versions)
    return _page(request, title, again, shown=Shown.of(current), editor=editor, differences=differences)


def _save(request: HttpRequest, form: OfferForm, shown: Shown | None) -> HttpResponse:
    price_list, item, offer = form.price_list, form.item, form.offer
    edit = Edit(shown.offer, offer, shown.offer_id) if shown else Edit(None, offer)
    change_sets = save_edits(
        {price_list.pk: {item.id or 0: [edit]}},
        source=models.ChangeSet.Source.FORM,
        user=signed_in(request),
        reason=form.cleaned_data["reason"],
    )
    announce(request, change_sets)
    if request.user.has_perm("pricing.view_offer") and any(not each.is_open for each in change_sets):
        findings = price_list.findings.filter(product=item.id, currency=offer.currency, unit=offer.unit)
        for finding in findings.order_by("pk")[:MOST_FINDINGS]:
            messages.warning(request, f"{item.sku}: {finding.message}")
    place = {"list": price_list.code, "sku": item.sku}
    if "another" in request.POST:
        scope = {name: getattr(offer, name) for name in ("currency", "unit", "market", "audience")}
        return HttpResponseRedirect(link("admin:pricing_offer_add", **place, **scope, next=way_back(request)))
    return HttpResponseRedirect(way_back(request) or link("admin:pricing_offer_changelist", **place))


def _page(request: HttpRequest, title: str, form: OfferForm, **context: Any) -> HttpResponse:
    code, sku = form["list"].value() or "", form["sku"].value() or ""
    back = way_back(request) or link("admin:pricing_offer_changelist", list=code, sku=sku)
    price_list = list_or_none(code)
    context |= {"form": form, "back": back, "needs_approval": price_list and price_list.requires_approval}
    return render_page(request, "pricing/offers/form.html", title, context)
