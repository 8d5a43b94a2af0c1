"""The grid's page. Its script draws the cells from the data that is put in here."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from pricing import models
from pricing.admin.grid.forms import ViewForm
from pricing.admin.grid.wire import grid_data
from pricing.admin.lists.links import list_links
from pricing.admin.pages import link, parameter, render_page, signed_in, staff_view
from pricing.engine.scopes import Scope
from pricing.services.config.lists import is_reachable, why_dormant
from pricing.services.data.paging import Window, matching_products
from pricing.services.editing.grid import When, read_grid, usual_scope

PAGE_SIZE = 50
OTHER_SCOPES = 8


@staff_view("pricing.view_offer")
def grid(request: HttpRequest, list_id: int) -> HttpResponse:
    price_list = get_object_or_404(models.PriceList, pk=list_id)
    form = ViewForm(request.GET.dict() | _scope(request, price_list)._asdict())
    here = link("pricing:grid", list_id)
    context = {
        "price_list": price_list,
        "form": form,
        "is_fullwidth": "1",
        "links": [page for page in list_links(price_list, signed_in(request)) if page.url != here],
    }
    if not price_list.provider and form.is_valid():
        context |= _grid_context(request, price_list, form)
    return render_page(request, "pricing/grid/grid.html", f"Price grid of {price_list}", context)


def _scope(request: HttpRequest, price_list: models.PriceList) -> Scope:
    """What the address says, and otherwise what the list has, for the product if one is named."""
    given = Scope(*(parameter(request, name) for name in Scope._fields))
    if given.currency and given.unit:
        return given
    offers = price_list.offers.all()
    if (sku := parameter(request, "q")) and (own := offers.filter(product__sku=sku)).exists():
        offers = own
    usual = usual_scope(offers)
    if not any(given):
        return usual
    return given._replace(currency=given.currency or usual.currency, unit=given.unit or usual.unit)


def _grid_context(request: HttpRequest, price_list: models.PriceList, form: ViewForm) -> dict[str, object]:
    view, now = form.cleaned_data, timezone.now()
    found = read_grid(
        price_list,
        scope=form.scope,
        when=view["when"],
        products=matching_products(q=view["q"], category=view["category"]),
        every_product=view["all"] or bool(view["q"]),
        window=Window.parse(request.GET.get("page"), PAGE_SIZE),
        now=now,
    )

    def address(scope: Scope, when: When) -> str:
        search = {"q": view["q"], "category": view["category"], "all": "on" if view["all"] else None}
        return link("pricing:grid", price_list.pk, **search, **scope._asdict(), when=when)

    editable = request.user.has_perm("pricing.change_offer")
    return {
        "grid": found,
        "editable": editable,
        "data": grid_data(price_list, found, form.scope, view["when"], now) | {"editable": editable},
        "when": view["when"],
        "times": [(when, address(form.scope, when)) for when in When],
        "other_scopes": [
            (scope, address(scope, view["when"])) for scope in found.other_scopes[:OTHER_SCOPES]
        ],
        "dormant": why_dormant(price_list, now=now),
        "reachable": is_reachable(price_list),
        "pending": price_list.change_sets.filter(status=models.ChangeSet.Status.PENDING).count(),
    }
