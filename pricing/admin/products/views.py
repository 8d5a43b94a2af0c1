"""A product's offers in all lists."""

from itertools import groupby

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from catalog.models import Product
from pricing.admin.offers.shown import listed
from pricing.admin.pages import link, render_page, staff_view
from pricing.services.data.filters import not_over_at
from pricing.services.data.paging import TIER_ORDER, Window
from pricing.services.sight import visible

PAGE_SIZE = 100


@staff_view("catalog.view_product", "pricing.view_offer")
def product_prices(request: HttpRequest, object_id: int) -> HttpResponse:
    product = get_object_or_404(Product.objects.select_related("parent"), pk=object_id)
    offers = visible(product.offers.filter(not_over_at(timezone.now())), request.user).select_related(
        "price_list"
    )
    page = Window.parse(request.GET.get("page"), PAGE_SIZE).of(
        offers.order_by("price_list__code", *TIER_ORDER)
    )
    here = request.get_full_path()
    lists = [
        {
            "price_list": price_list,
            "offers": list(own),
            "add": link("admin:pricing_offer_add", list=price_list.code, sku=product.sku, next=here),
            "grid": link("pricing:grid", price_list.pk, q=product.sku),
            "preview": link("preview:product", product.pk, list=price_list.code),
        }
        for price_list, own in groupby(listed(page.rows), lambda row: row.offer.price_list)
    ]
    context = {
        "opts": Product._meta,
        "original": product,
        "page": page,
        "lists": lists,
        "add": link("admin:pricing_offer_add", sku=product.sku, next=here),
        "past": link("admin:pricing_offer_changelist", sku=product.sku, when="past"),
    }
    return render_page(request, "pricing/products/prices.html", f"Prices of {product}", context)
