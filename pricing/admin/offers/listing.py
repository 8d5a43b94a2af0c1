"""The list of offers. Its query string is `OfferFilter`'s, so exports and bulk changes take it as it is."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from pricing import models
from pricing.admin.offers.suggestions import SuggestInput
from pricing.admin.pages import link, parameter, render_page, staff_view, way_back
from pricing.services.data.codes import list_or_none, noun, with_codes
from pricing.services.data.filters import OfferFilter
from pricing.services.data.paging import Window, offer_page

PAGE_SIZE = 100
_ANY = {"list": "All lists", "category": "All", "unit": "Any", "market": "Any", "audience": "Any"}


@staff_view("pricing.view_offer")
def list_offers(request: HttpRequest) -> HttpResponse:
    form = OfferFilter(request.GET).form
    for name, placeholder in _ANY.items():
        form.fields[name].widget = SuggestInput(name, placeholder=placeholder)
        form.fields[name].label = "Price list" if name == "list" else name.capitalize()
    form.fields["q"].widget.attrs["placeholder"] = "SKU or name"
    form.fields["currency"].widget.attrs["placeholder"] = "Any"
    form.fields["when"].label = "When"
    form.fields["when"].widget.choices = [
        ("", "Any time"),
        *OfferFilter.base_filters["when"].extra["choices"][:-1],
    ]
    context = {"form": form, "all_offers": link("admin:pricing_offer_changelist")}
    title = "Offers"
    if form.is_valid():
        filters = {name: value for name, value in form.cleaned_data.items() if value}
        price_list = list_or_none(filters.get("list", ""))
        title = f"Offers in {price_list}" if price_list else title
        scope = {name: filters.get(name) for name in ("currency", "unit", "market", "audience")}
        page = offer_page(filters, Window.parse(request.GET.get("page"), PAGE_SIZE))
        context |= {
            "page": page,
            "unknown": [] if page.rows else _unknown_codes(filters),
            "filters": filters,
            "price_list": price_list,
            "add": link("admin:pricing_offer_add", list=filters.get("list"), sku=filters.get("sku"), **scope),
            "csv": link("pricing:export", **filters, format="csv"),
            "xlsx": link("pricing:export", **filters, format="xlsx"),
            "wide": link("pricing:export", **filters, format="xlsx", layout="wide"),
            "bulk": price_list and link("pricing:bulk", **filters),
            "grid": price_list
            and link("pricing:grid", price_list.pk, q=filters.get("sku") or filters.get("q"), **scope),
        }
    return render_page(request, "pricing/offers/list.html", title, context)


def _unknown_codes(filters: dict[str, str]) -> list[str]:
    return [
        f"No {noun(kind)} has the code “{filters[kind]}”."
        for kind in ("list", "category", "market")
        if kind in filters and not with_codes(kind, [filters[kind]]).exists()
    ]


@staff_view("pricing.view_offer")
def act_on_selection(request: HttpRequest) -> HttpResponse:
    """Pass the ticked offers on to the page that does what was asked."""
    back = way_back(request) or link("admin:pricing_offer_changelist")
    ids = ",".join(pk for pk in request.GET.getlist("id") if pk.isdecimal())
    selected = OfferFilter({"ids": ids}).qs if ids else models.Offer.objects.none()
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
