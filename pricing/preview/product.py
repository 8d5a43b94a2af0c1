"""The product page."""

from decimal import Decimal

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse

from catalog.models import Product
from catalog.numbers import plain
from pricing.engine.quote.tier_table import shown_table
from pricing.preview.chart import step_chart
from pricing.preview.lines import priced_line
from pricing.preview.storefront import Storefront, shop_view
from pricing.preview.teasers import teasers
from pricing.preview.tier_rows import tier_rows
from pricing.preview.why import why
from pricing.services.quoting import LineRequest

VARIANTS_PER_PAGE = 24
LONGEST_QUANTITY = 40


@shop_view
def product(front: Storefront, pk: int) -> HttpResponse:
    found = Product.objects.select_related("parent").filter(pk=pk).first()
    if found is None:
        raise Http404("There is no such product.")
    sku, head = found.sku, found.parent or found
    siblings = head.variants.order_by("pk").values_list("sku", flat=True)
    page = Paginator(siblings, VARIANTS_PER_PAGE).get_page(front.text("page"))
    family = [head.sku, *page] if page.paginator.count else []
    [book] = front.books([sku, *family], explained=front.sees_costs)
    pricer = book.pricer(sku, front.text("unit")) or book.pricer(sku)
    if pricer is None:
        raise Http404("There is no such product.")
    item, sales_unit = pricer.item, pricer.sales_unit
    asked = LineRequest(
        sku=sku,
        quantity=front.text("quantity")[:LONGEST_QUANTITY] or plain(sales_unit.round_up(Decimal(1))),
        unit=front.text("unit") or sales_unit.code,
    )
    line = priced_line(book, asked)
    shown = shown_table(pricer)
    context = {
        "item": item,
        "sales_unit": sales_unit,
        "pricer": pricer,
        "currency": pricer.currency,
        "trail": front.tree.trail(item.categories[0]) if item.categories else [],
        "head": head,
        "family": teasers(book, family),
        "page": page,
        "line": line,
        "rows": tier_rows(front, pricer, shown.rows, line.quantity),
        "hidden": shown.hidden,
        "chart": step_chart(pricer.table, line.quantity),
        "why": why(book, pricer, line.quantity) if front.sees_costs and line.quantity else None,
    }
    return front.render("product", item.name, context)
