"""The cart, and a checkout that says whether the order would go through."""

from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from pricing.admin.pages import staff_view
from pricing.preview.basket import Basket, read_quantity
from pricing.preview.lines import Line, priced_line
from pricing.preview.storefront import Storefront, shop_view
from pricing.preview.tier_rows import Fix, gap_fix
from pricing.services.data.products import require_items
from pricing.services.errors import Refusal
from pricing.services.quoting import cart_total


@shop_view
def cart(front: Storefront, checking_out: bool = False) -> HttpResponse:
    asked = Basket(front.request.session).lines
    [book] = front.books(line.sku for line in asked)
    lines = [priced_line(book, line) for line in asked]
    currency = front.shopper.currency
    context = {
        "lines": [(line, book.items.get(line.quote["sku"]), _fix(front, line)) for line in lines],
        "failed": [line.quote for line in lines if line.quote["error"]],
        "total": cart_total([line.quote for line in lines], currency),
        "currency": currency,
        "checking_out": checking_out,
    }
    return front.render("cart", "Checkout" if checking_out else "Cart", context)


@staff_view()
@require_POST
def add(request: HttpRequest) -> HttpResponse:
    """A quantity with no price is let in, so that its refusal at checkout can be seen."""
    front, posted = Storefront(request), request.POST
    sku = posted.get("sku", "").strip() or front.text("sku")
    try:
        item = require_items([sku])[sku]
        sales_unit = item.sales_unit(posted.get("unit"))
        if sales_unit is None:
            raise Refusal(f"{sku} is not sold in “{posted['unit']}”.")
        quantity = read_quantity(posted.get("quantity", ""))
        Basket(request.session).add(sku, sales_unit.code, quantity)
    except Refusal as refusal:
        messages.error(request, f"Nothing was added. {refusal}")
    return redirect(front.link("cart"))


@staff_view()
@require_POST
def change(request: HttpRequest) -> HttpResponse:
    quantities, faults = _read_lines(request.POST)
    Basket(request.session).change(quantities)
    for fault in faults:
        messages.error(request, fault)
    route = "checkout" if "checkout" in request.POST and not faults else "cart"
    return redirect(Storefront(request).link(route))


def _read_lines(posted: QueryDict) -> tuple[dict[tuple[str, str], Decimal | None], list[str]]:
    """The new quantities, where None removes a line, and what is wrong with the others."""
    quantities: dict[tuple[str, str], Decimal | None] = {}
    faults = []
    columns = (posted.getlist(name) for name in ("sku", "unit", "quantity"))
    for index, (sku, unit, text) in enumerate(zip(*columns, strict=False)):
        try:
            removed = posted.get("remove") in (str(index), "all") or text.strip() == "0"
            quantities[sku, unit] = None if removed else read_quantity(text)
        except Refusal as refusal:
            faults.append(f"{sku} is unchanged. {refusal}")
    return quantities, faults


def _fix(front: Storefront, line: Line) -> Fix | None:
    if line.pricer is None or line.quantity is None:
        return None
    return gap_fix(front, line.pricer, next(tier for tier in line.pricer.table if tier.covers(line.quantity)))
