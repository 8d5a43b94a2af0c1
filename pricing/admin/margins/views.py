"""The margin report's page, and its export."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from catalog.numbers import plain
from contracts.dates import write_moment
from pricing import models
from pricing.admin.jobs.views import job_panel
from pricing.admin.margins.forms import ReportForm, RowFilter
from pricing.admin.pages import attachment, counted_page, link, render_page, signed_in, staff_view
from pricing.engine.margins import round_margin, show_margin
from pricing.engine.quantities import show_quantities
from pricing.exports.writing import CONTENT_TYPES, ExportCell, ExportTable, file_chunks
from pricing.services.costs import VIEW_COSTS
from pricing.services.data.database import BATCH, batches
from pricing.services.errors import some
from pricing.services.health.low_margins import ReportReader, is_outdated, last_job, last_report, start_report
from pricing.services.reports.shopper_names import ShopperNames

PER_PAGE = 50
USUAL_MARGIN = Decimal(10)
"""What the form suggests where the site has no minimum margin."""
PER_CELL = 150
"""How many shoppers a line of the export names. A spreadsheet's cell holds no more for certain."""
COLUMNS = (
    *("sku", "name", "margin_percent", "price", "cost", "currency", "unit", "min_quantity", "max_quantity"),
    *("market", "store", "shoppers"),
)


class ShownRow(NamedTuple):
    row: models.MarginRow
    margin: str
    quantities: str
    shoppers: list[tuple[str, str]]
    """Who pays it, and the name of their store."""
    in_shop: str


@staff_view(VIEW_COSTS)
def margins(request: HttpRequest) -> HttpResponseBase:
    user, settings = signed_in(request), models.PricingSettings.load()
    report, job = last_report(user), last_job(user)
    context: dict[str, Any] = {"has_costs": settings.cost_list is not None, "report": report}
    if job and job.status != job.Status.DONE:
        context |= job_panel(request, job)
    is_running = "job_state" in context and not context["job_state"].is_finished
    usual = USUAL_MARGIN if settings.min_margin is None else settings.min_margin
    least = report.under if report else usual
    form = ReportForm(
        request.POST if request.method == "POST" else None, initial={"under": f"{plain(least)}%"}
    )
    if form.is_valid():
        if not is_running:
            start_report(form.cleaned_data["under"], at=form.cleaned_data["at"], user=user)
        return redirect("pricing:margins")
    filters = RowFilter(request.GET)
    if report and filters.is_valid():
        reader = ReportReader(report, filters.audience)
        rows = reader.rows(filters.products)
        if (kind := request.GET.get("format", "")) in CONTENT_TYPES:
            return _export(reader, rows, kind, uncosted=request.GET.get("table") == "uncosted")
        context |= _rows_context(request, reader, rows)
    context |= {"form": form, "filters": filters, "is_running": is_running}
    return render_page(request, "pricing/margins/report.html", "Margins", context)


def _rows_context(
    request: HttpRequest, reader: ReportReader, rows: QuerySet[models.MarginRow]
) -> dict[str, Any]:
    report = reader.report
    page = counted_page(request, rows.select_related("product", "shoppers"), PER_PAGE)
    paying = {row: reader.shoppers(row) for row in page}
    names = ShopperNames(own for by_store in paying.values() for own in by_store.values())
    is_later = report.at > timezone.now()

    def shown(row: models.MarginRow) -> ShownRow:
        (store, _), [audience, *_] = next(iter(paying[row].items()))
        line = {name: getattr(row, name) for name in ("currency", "market", "unit")}
        line |= {"quantity": plain(row.min_quantity), "at": write_moment(report.at if is_later else None)}
        return ShownRow(
            row,
            show_margin(row.margin, report.under) or "Given away",
            show_quantities(row.min_quantity, row.max_quantity, row.unit),
            [(names.some(audiences), name) for (_, name), audiences in paying[row].items()],
            link("preview:product", row.product_id, store=store, audience=audience, **line),
        )

    return {
        "page": page,
        "rows": list(map(shown, paying)),
        "product_count": rows.order_by().values("product").distinct().count(),
        "uncosted": some(report.uncosted),
        "is_outdated": is_outdated(report),
        "has_waiting": models.StalePrices.objects.exists(),
    }


def _export(
    reader: ReportReader, rows: QuerySet[models.MarginRow], kind: str, *, uncosted: bool
) -> StreamingHttpResponse:
    """A line for each price and store, with amounts for one unit; or else the SKUs that are `uncosted`."""
    report = reader.report
    if uncosted:
        skus = ExportTable(["sku"], ([sku] for sku in report.uncosted), "No cost")
        return attachment(file_chunks(skus, kind), "products-with-no-cost", kind)

    def lines() -> Iterator[list[ExportCell]]:
        for row in rows.select_related("product", "shoppers").iterator(BATCH):
            margin = None if row.margin is None else round_margin(row.margin, report.under)
            start = [row.product.sku, row.product.name, margin, Decimal(row.price), row.rounded_cost]
            start += [row.currency, row.unit, *map(_number, (row.min_quantity, row.max_quantity)), row.market]
            for (store, _), audiences in reader.shoppers(row).items():
                for own in batches(audiences, PER_CELL):
                    yield [*start, store, "; ".join(audience or "guests" for audience in own)]

    chunks = file_chunks(ExportTable(COLUMNS, lines(), "Margins"), kind)
    return attachment(chunks, f"margins-under-{plain(report.under)}-{timezone.localdate(report.at)}", kind)


def _number(number: Decimal | None) -> Decimal | None:
    return None if number is None else Decimal(plain(number))
