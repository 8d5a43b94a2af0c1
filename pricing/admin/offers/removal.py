"""Removing one offer, or a selection of them."""

from collections import defaultdict

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from pricing import models
from pricing.admin.offers.forms import ReasonForm
from pricing.admin.offers.listing import PAGE_SIZE
from pricing.admin.offers.outcome import announce
from pricing.admin.offers.shown import Shown
from pricing.admin.pages import link, parameter, render_page, signed_in, staff_view, way_back
from pricing.engine.editing.edits import Edit
from pricing.services.data.paging import Window, offer_page
from pricing.services.editing.hand_edits import save_edits
from pricing.services.errors import Refusal


@staff_view("pricing.view_offer", "pricing.change_offer")
def remove_offer(request: HttpRequest, object_id: int) -> HttpResponse:
    return _confirm(request, str(object_id))


@staff_view("pricing.view_offer", "pricing.change_offer")
def remove_selected(request: HttpRequest) -> HttpResponse:
    return _confirm(request, parameter(request, "ids"))


def _confirm(request: HttpRequest, ids: str) -> HttpResponse:
    back = way_back(request) or link("admin:pricing_offer_changelist")
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            announce(request, _remove(request, form.cleaned_data["reason"]))
            return HttpResponseRedirect(back)
        except Refusal as refusal:
            form.add_error(None, f"{refusal} These are the offers as they are now.")
    offers = offer_page({"ids": ids}, Window(1, PAGE_SIZE)).rows if ids else []
    if not offers:
        messages.warning(request, "Those offers have already been removed or replaced.")
        return HttpResponseRedirect(back)
    context = {
        "form": form,
        "offers": offers,
        "tokens": [Shown.of(offer).token for offer in offers],
        "needs_approval": any(offer.price_list.requires_approval for offer in offers),
        "back": back,
    }
    return render_page(request, "pricing/offers/remove.html", "Remove offers", context)


def _remove(request: HttpRequest, reason: str) -> list[models.ChangeSet]:
    edits: dict[int, dict[int, list[Edit]]] = defaultdict(lambda: defaultdict(list))
    for shown in {
        each.offer_id: each for each in map(Shown.from_token, request.POST.getlist("shown"))
    }.values():
        edits[shown.list_id][shown.product_id].append(Edit(shown.offer, None, shown.offer_id))
    return save_edits(edits, source=models.ChangeSet.Source.FORM, user=signed_in(request), reason=reason)
