"""The button on the banner of deferred calculation."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from catalog.numbers import counted
from pricing.admin.pages import link, staff_view, way_back
from pricing.services.changes.offers.publishing import recalculate


@staff_view("pricing.change_offer")
@require_POST
def recalculate_now(request: HttpRequest) -> HttpResponse:
    if count := recalculate(now=timezone.now()):
        messages.success(request, f"Shoppers now see the new prices of {counted(count, 'product')}.")
    else:
        messages.info(request, "No prices were waiting.")
    return HttpResponseRedirect(way_back(request) or link("admin:index"))
