"""The findings page, its export, and checking on request."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST

from contracts.periods import Period, from_moment
from pricing import models
from pricing.admin.findings.links import FindingLinks
from pricing.admin.pages import attachment, counted_page, link, render_page, signed_in, staff_view, way_back
from pricing.admin.pickers import Picker
from pricing.exports.writing import CONTENT_TYPES, ExportCell, ExportTable, file_chunks
from pricing.models.findings import KINDS
from pricing.services.data.database import BATCH, among
from pricing.services.data.filters import FindingFilter
from pricing.services.health.rechecks import check_now, stale_since

PER_PAGE = 50
FILTERS = ("q", "kind", "severity", "list", "store", "contract", "category", "at")
COLUMNS = {
    "severity": "severity",
    "kind": "kind",
    "from": "valid_from",
    "until": "valid_until",
    "sku": "product__sku",
    "name": "product__name",
    "message": "message",
    "list": "price_list__code",
    "store": "store__code",
    "contract": "contract__code",
    "rule": "rule__code",
    **{name: name for name in ("min_quantity", "max_quantity", "unit", "currency", "market", "audience")},
}


@require_GET
@staff_view("pricing.view_finding")
def findings(request: HttpRequest) -> HttpResponseBase:
    chosen = FindingFilter(request.GET)
    found = chosen.qs.order_by("severity", "pk") if chosen.is_valid() else models.Finding.objects.none()
    if (kind := request.GET.get("format", "")) in CONTENT_TYPES and chosen.is_valid():
        return _export(found, kind, chosen)
    page = counted_page(request, found.values_list("pk", flat=True), PER_PAGE)
    # Only the rows that are shown are joined to their places, not all those before them.
    shown = models.Finding.objects.filter(pk__in=among(page)).order_by("severity", "pk")
    shown = shown.select_related("price_list", "store", "contract", "rule", "product__parent")
    user, now = signed_in(request), timezone.now()
    context = {
        "fields": _fields(chosen.form),
        "is_valid": chosen.is_valid(),
        "is_filtered": any(request.GET.get(name) for name in chosen.filters),
        "page": page,
        "rows": [FindingLinks(finding, user, now) for finding in shown],
        **freshness(),
    }
    return render_page(request, "pricing/findings/list.html", "Findings", context)


@require_POST
@staff_view("pricing.view_finding", "pricing.change_offer")
def check(request: HttpRequest) -> HttpResponse:
    if check_now(now=timezone.now()):
        messages.success(request, "All prices are checked.")
    else:
        messages.info(request, "This shop is large, so it will be checked in the background.")
    return redirect(way_back(request) or link("pricing:findings"))


def freshness() -> dict[str, datetime | None]:
    """The context of pricing/findings/freshness.html."""
    return {"stale_since": stale_since(), "checked_at": models.PricingSettings.load().checked_at}


def _fields(form: forms.Form) -> list[forms.BoundField]:
    for kind in ("list", "store", "contract", "category"):
        form.fields[kind].widget = Picker(kind, "Any")
    form.fields["q"].widget = forms.TextInput({"placeholder": "SKU or name"})
    form.fields["at"].widget = forms.TextInput({"placeholder": "YYYY-MM-DD"})
    for name in ("kind", "severity"):
        choice: Any = form.fields[name]
        choice.widget.choices = [(value, label if value else "Any") for value, label in choice.choices]
    return [form[name] for name in (*FILTERS, *(["sku"] if form["sku"].value() else []))]


def _export(found: QuerySet[models.Finding], kind: str, chosen: FindingFilter) -> StreamingHttpResponse:
    def rows() -> Iterator[list[ExportCell]]:
        zone = timezone.get_default_timezone()
        for severity, what, start, end, *rest in found.values_list(*COLUMNS.values()).iterator(BATCH):
            start, end = chosen.period_of(Period(start, end), has_product=rest[0] is not None)
            days = [start and from_moment(start, zone), end and from_moment(end, zone, end=True)]
            yield [severity, KINDS[what], *days, *rest]

    chunks = file_chunks(ExportTable(list(COLUMNS), rows(), "Findings"), kind)
    return attachment(chunks, f"findings-{timezone.localdate()}", kind)
