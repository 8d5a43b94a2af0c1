"""The findings page, its export, accepting warnings, and checking on request."""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST

from catalog.numbers import counted
from contracts.models import Store
from contracts.periods import Period, from_moment
from pricing import models
from pricing.admin.findings.links import FindingLinks
from pricing.admin.findings.summary import coverage, kind_lines
from pricing.admin.named import take_names
from pricing.admin.pages import (
    attachment,
    counted_page,
    link,
    render_page,
    showing_refusal,
    signed_in,
    staff_view,
    way_back,
)
from pricing.admin.pickers import Picker
from pricing.engine.health.findings import Severity
from pricing.exports.writing import CONTENT_TYPES, ExportCell, ExportTable, file_chunks
from pricing.models.findings import KINDS
from pricing.services.data.database import BATCH, among
from pricing.services.data.filters import FindingFilter
from pricing.services.errors import some
from pricing.services.health.acceptance import (
    IS_ACCEPTED,
    Mark,
    accept,
    acceptances_of,
    reopen,
    visible_findings,
)
from pricing.services.health.rechecks import check_now
from pricing.services.reports.blockers import count_kinds
from pricing.services.reports.shopper_names import ShopperNames

PER_PAGE = 50
ACCEPT, REOPEN = "pricing.add_acceptance", "pricing.delete_acceptance"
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
    "shopper_count": "shoppers__count",
    "first_shoppers": "shoppers__named",
    "waiting": "waiting",
    "accepted_because": "reason",
}


class FindingRow(FindingLinks):
    """A finding on the page, with the shoppers whom it reaches and its acceptance, if any."""

    shoppers = stores = ""
    acceptance: models.Acceptance | None = None


@require_GET
@staff_view("pricing.view_finding")
def findings(request: HttpRequest) -> HttpResponseBase:
    user = signed_in(request)
    chosen, shows_accepted = FindingFilter(request.GET, visible_findings(user)), "accepted" in request.GET
    fields = _fields(chosen.form)
    fitting = chosen.qs.order_by("severity", "pk") if chosen.is_valid() else models.Finding.objects.none()
    if (kind := request.GET.get("format", "")) in CONTENT_TYPES and chosen.is_valid():
        return _export(fitting.filter(IS_ACCEPTED if shows_accepted else ~IS_ACCEPTED), kind, chosen)
    return render_page(
        request,
        "pricing/findings/list.html",
        "Findings",
        {
            "fields": fields,
            "is_valid": chosen.is_valid(),
            "is_filtered": any(request.GET.get(name) for name in chosen.filters),
            "coverage": coverage(user),
            **_listed(request, chosen, fitting, shows_accepted=shows_accepted),
        },
    )


def _listed(
    request: HttpRequest, chosen: FindingFilter, fitting: QuerySet[models.Finding], *, shows_accepted: bool
) -> dict[str, Any]:
    """The counts of the open findings and the accepted ones, and a page of either."""
    user, opened, accepted = signed_in(request), fitting.filter(~IS_ACCEPTED), fitting.filter(IS_ACCEPTED)
    kinds = kind_lines(count_kinds(opened))
    counts = {level: sum(each.findings for each in kinds if each.severity == level) for level in Severity}
    open_count, accepted_count = sum(counts.values()), accepted.count()
    found, count = (accepted, accepted_count) if shows_accepted else (opened, open_count)
    page = counted_page(request, found.values_list("pk", flat=True), PER_PAGE, count=count)
    rows = _rows(page, user, chosen)
    may_decide = user.has_perm(REOPEN if shows_accepted else ACCEPT)
    return {
        "kinds": kinds,
        "counts": counts,
        "open_count": open_count,
        "accepted_count": accepted_count,
        "shows_accepted": shows_accepted,
        "page": page,
        "rows": rows,
        "may_decide": may_decide and any(row.finding.severity == Severity.WARNING for row in rows),
    }


def _rows(ids: Iterable[int], user: User, chosen: FindingFilter) -> list[FindingRow]:
    """Only the rows that are shown are joined to their places, not all those before them."""
    shown = models.Finding.objects.filter(pk__in=among(ids)).order_by("severity", "pk")
    shown = shown.select_related("price_list", "store", "contract", "rule", "product__parent", "shoppers")
    found = list(shown.defer("shoppers__audiences", "shoppers__contracts"))
    names = ShopperNames(each.shoppers.named for each in found if each.shoppers)
    stores = {store.pk: str(store) for store in Store.objects.all()}
    acceptances, now = acceptances_of(found), timezone.now()
    rows = []
    for finding in found:
        period = chosen.period_of(finding.period, has_product=finding.product_id is not None)
        finding.valid_from, finding.valid_until = period
        rows.append(row := FindingRow(finding, user, now))
        row.acceptance = acceptances.get((finding.key, finding.fingerprint))
        if shoppers := finding.shoppers:
            row.shoppers = names.some(shoppers.named, shoppers.count)
            row.stores = some([stores[pk] for pk in shoppers.store_ids if pk in stores])
    return rows


@require_POST
@staff_view("pricing.view_finding", ACCEPT)
def accept_warnings(request: HttpRequest) -> HttpResponse:
    with showing_refusal(request):
        marks, reason = _ticked(request), request.POST.get("reason", "").replace("\0", "")
        accept(marks, reason=reason, user=signed_in(request), now=timezone.now())
        messages.success(request, f"Accepted {counted(len(marks), 'warning')}, until the prices change.")
    return redirect(way_back(request) or link("pricing:findings"))


@require_POST
@staff_view("pricing.view_finding", REOPEN)
def reopen_warnings(request: HttpRequest) -> HttpResponse:
    with showing_refusal(request):
        reopen(marks := _ticked(request), user=signed_in(request), now=timezone.now())
        messages.success(request, f"Opened {counted(len(marks), 'warning')} again.")
    return redirect(way_back(request) or link("pricing:findings"))


def _ticked(request: HttpRequest) -> set[Mark]:
    return {(text[:32], text[33:]) for text in request.POST.getlist("warning")}


@require_POST
@staff_view("pricing.view_finding", "pricing.change_offer")
def check(request: HttpRequest) -> HttpResponse:
    if check_now(now=timezone.now()):
        messages.success(request, "All prices are checked.")
    else:
        messages.info(request, "This shop is large, so it will be checked in the background.")
    return redirect(way_back(request) or link("pricing:findings"))


def _fields(form: forms.Form) -> list[forms.BoundField]:
    for kind in ("list", "store", "contract", "category"):
        take_names(form, kind, Picker(kind, "Any"))
    take_names(form, "sku", Picker("product"), "product")
    form.fields["q"].widget = forms.TextInput({"placeholder": "SKU or name"})
    form.fields["at"].widget = forms.TextInput({"placeholder": "YYYY-MM-DD"})
    for name in ("kind", "severity"):
        choice: Any = form.fields[name]
        choice.widget.choices = [(value, label if value else "Any") for value, label in choice.choices]
    return [form[name] for name in (*FILTERS, *(["sku"] if form["sku"].value() else []))]


def _export(found: QuerySet[models.Finding], kind: str, chosen: FindingFilter) -> StreamingHttpResponse:
    acceptance = models.Acceptance.objects.filter(key=OuterRef("key"), fingerprint=OuterRef("fingerprint"))
    stored = found.annotate(reason=Subquery(acceptance.values("reason"))).values_list(*COLUMNS.values())

    def rows() -> Iterator[list[ExportCell]]:
        zone = timezone.get_default_timezone()
        for severity, what, start, end, *rest, named, waiting, reason in stored.iterator(BATCH):
            start, end = chosen.period_of(Period(start, end), has_product=rest[0] is not None)
            days = [start and from_moment(start, zone), end and from_moment(end, zone, end=True)]
            shoppers = "; ".join(audience or "guests" for audience in named or ())
            yield [severity, KINDS[what], *days, *rest, shoppers, "yes" if waiting else "", reason]

    chunks = file_chunks(ExportTable(list(COLUMNS), rows(), "Findings"), kind)
    return attachment(chunks, f"findings-{timezone.localdate()}", kind)
