"""The price history of a product, and of a list."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone

from catalog.models import DEFAULT_UNIT, Product
from contracts.audiences import show_audience
from pricing.admin.charts import history_chart
from pricing.admin.pages import counted_page, render_page, staff_view
from pricing.engine.products import Item
from pricing.engine.scopes import Scope
from pricing.models import ObjectChange, PriceList, Section
from pricing.services.changes import history
from pricing.services.changes.offers.publishing import listed_products
from pricing.services.costs import may_see_costs
from pricing.services.data.database import is_storable
from pricing.services.data.filters import search_products
from pricing.services.data.products import Catalog
from pricing.services.sight import hidden_from, visible

PER_PAGE = 20
MOST_MATCHES = 10


@staff_view("pricing.view_offer")
def product_history(request: HttpRequest, pk: int) -> HttpResponse:
    """A product's changes and chart. `?list=CODE` picks a list; else the last changed is charted."""
    catalog, deletion = Catalog(), None
    if Product.objects.filter(pk=pk).exists():
        item = catalog.by_id([pk])[pk]
    else:
        deletion = _deletion(Section.PRODUCTS, pk)
        item = Item(deletion.label, catalog.sales_units([DEFAULT_UNIT]), deletion.before["name"], id=pk)
    lists = list(visible(history.lists_with_history(item), request.user))
    chosen = next((each for each in lists if each.code == request.GET.get("list")), None)
    context = {"lists": lists, "chosen": chosen, "deletion": deletion, **_of_product(request, item, chosen)}
    return render_page(request, "pricing/history/product.html", f"Price history: {item.sku}", context)


@staff_view("pricing.view_offer")
def list_history(request: HttpRequest, pk: int) -> HttpResponse:
    """A list's changes. `?q=` picks a product, by its SKU or by words that only it matches."""
    price_list, deletion = PriceList.objects.filter(pk=pk).first(), None
    if pk in hidden_from(request.user).lists or not (price_list or may_see_costs(request.user)):
        raise Http404("There is no such price list.")
    if price_list is None:
        deletion = _deletion(Section.PRICE_LISTS, pk)
        price_list = PriceList(pk=pk, code=deletion.before["code"], name=deletion.label)
    text = request.GET.get("q", "").strip()
    matches = _matches(price_list, text)
    context: dict[str, Any] = {"price_list": price_list, "text": text, "deletion": deletion}
    if len(matches) == 1:
        context |= _of_product(request, matches[0], price_list)
    elif text:
        context |= {"matches": matches[:MOST_MATCHES], "more_matches": len(matches) > MOST_MATCHES}
    else:
        page = counted_page(request, history.list_history(price_list), PER_PAGE)
        context |= {
            "page": page,
            "entries": [(entry, price_list) for entry in history.list_entries(price_list, list(page))],
        }
    return render_page(request, "pricing/history/list.html", f"Price history: {price_list}", context)


def _deletion(section: str, pk: int) -> ObjectChange:
    """The change that deleted a product or a list, whose history stays."""
    latest = history.latest_change(section, pk)
    if latest is None or latest.kind != latest.REMOVED:
        raise Http404(f"There is no such {Section(section).label}.")
    return latest


def _matches(price_list: PriceList, text: str) -> list[Item]:
    """The list's products that fit `text`. A whole SKU also finds one that has left the list."""
    if not text or not is_storable(text):
        return []
    catalog = Catalog()
    listed = search_products(text) & listed_products(price_list)
    return list(catalog.by_sku([text]).values()) or catalog.read(listed[: MOST_MATCHES + 1])


def _of_product(request: HttpRequest, item: Item, price_list: PriceList | None) -> dict[str, Any]:
    changes = visible(history.product_history(item, price_list), request.user)
    page = counted_page(request, changes, PER_PAGE)
    lists = (change.change_set.list_of(change) for change in page)
    entries = list(zip(history.product_entries(item, page), lists, strict=True))
    context: dict[str, Any] = {"item": item, "page": page, "entries": entries}
    latest = changes.first()
    charted = latest and latest.change_set.list_of(latest).price_list
    if charted and (over_time := history.price_history(item, charted, scope=request.GET.get("for", ""))):
        now, basis = timezone.now(), item.price_basis(over_time.scope.unit)
        context |= {
            "charted": charted,
            "over_time": over_time,
            "chart": history_chart(over_time, basis, now),
            "basis": basis,
            "now": now,
            "scope": _show_scope(item, over_time.scope),
            "scopes": [(history.scope_key(each), _show_scope(item, each)) for each in over_time.scopes],
        }
    return context


def _show_scope(item: Item, scope: Scope) -> str:
    per = item.price_basis(scope.unit).label or ("" if scope.unit == "each" else f"per {scope.unit}")
    unit = f" {per}".rstrip()
    market = f" in market {scope.market}" if scope.market else ""
    return f"{scope.currency}{unit}, for {show_audience(scope.audience)}{market}"
