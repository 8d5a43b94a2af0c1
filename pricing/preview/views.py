"""The preview's pages: categories and search, a product, and the cart with its checkout."""

from decimal import Decimal

from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from catalog.models import Product
from catalog.numbers import plain
from pricing.admin.charts import tier_chart
from pricing.admin.pages import Link, counted_page, staff_view
from pricing.engine.products import Item
from pricing.engine.quote.tier_table import shown_table
from pricing.engine.shop import Pooling
from pricing.preview.cart import PricedLine, SessionCart, priced_lines, read_quantity
from pricing.preview.refusals import shop_view
from pricing.preview.selection import ProductCard, ProductSelection, price_summaries
from pricing.preview.storefront import Storefront
from pricing.preview.tiers import gap_fix, tier_rows, why
from pricing.services.data.names import code_for
from pricing.services.data.products import load_items
from pricing.services.errors import NotFound, Refusal
from pricing.services.quoting import LineRequest, cart_total

PER_PAGE = 24
MOST_VARIANTS = 24
"""How many of a product's variants its card prices."""


@shop_view
def browse(storefront: Storefront) -> HttpResponse:
    selection = ProductSelection(storefront)
    found = selection.page(PER_PAGE, as_parents=True)
    variants = selection.products.variants_of(found.page.rows)
    [book] = storefront.books([*variants, *(sku for own in variants.values() for sku in own[:MOST_VARIANTS])])
    cards = [
        ProductCard(head, price_summaries(book, own[:MOST_VARIANTS]), len(own))
        for sku, own in variants.items()
        for head in price_summaries(book, [sku])
    ]
    context = {
        "selection": selection,
        "trail": selection.trail,
        "branches": storefront.tree.opened_at(selection.category),
        "subcategories": storefront.tree.children(selection.category),
        "found": found,
        "cards": cards,
        "currency": storefront.shopper.currency,
    }
    return storefront.render("browse", selection.title, context)


VARIANTS_PER_PAGE = 24
LONGEST_QUANTITY = 40


@shop_view
def product(storefront: Storefront, pk: int | None = None) -> HttpResponse:
    """The page of the product with this id or, with none, of the one with the address's `sku`."""
    sku, head = _find_product(storefront, pk)
    page = counted_page(storefront.request, storefront.catalog.variants_of([head])[head], VARIANTS_PER_PAGE)
    family = [head, *page] if page.paginator.count else []
    in_cart = storefront.text("in_cart") and "1"
    cart_lines = SessionCart(storefront.request.session).lines if in_cart else []
    skus = [sku, *family, *(each.sku for each in cart_lines)]
    [book] = storefront.books(skus, explained=storefront.sees_offers)
    pricer = book.pricer(sku, storefront.text("unit")) or book.pricer(sku)
    if pricer is None:
        raise Http404("There is no such product.")
    item, sales_unit = pricer.item, pricer.sales_unit
    asked = LineRequest(
        sku=sku,
        quantity=storefront.text("quantity")[:LONGEST_QUANTITY] or plain(sales_unit.round_up(Decimal(1))),
        unit=storefront.text("unit") or sales_unit.code,
    )
    others = [each for each in cart_lines if (each.sku, each.unit) != (asked.sku, asked.unit)]
    line = priced_lines(book, [asked, *others])[0]
    reached = line.pooled or line.quantity
    shown = shown_table(pricer)
    context = {
        "item": item,
        "sales_unit": sales_unit,
        "pricer": pricer,
        "basis": item.price_basis(sales_unit.code),
        "adds_up": _adds_up(item, storefront.shopper.store.pooling, has_variants=bool(family)),
        "in_cart": in_cart,
        "currency": pricer.currency,
        "trail": storefront.tree.trail(item.categories[0]) if item.categories else [],
        "head": book.items.get(head),
        "is_stored": item.id and not storefront.choice.past,
        "own_query": storefront.query | ({} if pk else {"sku": sku}),
        "family": price_summaries(book, family),
        "page": page,
        "line": line,
        "rows": tier_rows(storefront, pricer, shown.rows, reached),
        "hidden": shown.hidden,
        "chart": tier_chart(pricer.table, reached),
        "why": why(storefront, book, pricer, line.quantity, line.pooled)
        if storefront.sees_offers and line.quantity
        else None,
    }
    return storefront.render("product", item.name, context)


def _find_product(storefront: Storefront, pk: int | None) -> tuple[str, str]:
    """A product's SKU in the shopper's version of the shop, and its parent's or else its own again."""
    catalog, asked, when = storefront.catalog, storefront.text("sku"), storefront.version.when
    found = catalog.where(Q(product_pk=pk)) if pk else catalog.with_skus([asked])
    for sku, parent in found.rows("sku", "parent_sku")[:1]:
        return sku, parent or sku
    if pk:
        asked = Product.objects.filter(pk=pk).values_list("sku", flat=True).first() or ""
    if not asked:
        raise Http404(f"There is no such product{when}.")
    raise NotFound(f"There is no product “{asked}”{when}.")


def _adds_up(item: Item, pooling: Pooling, *, has_variants: bool) -> str:
    """What else in a cart counts towards this product's tiers, in words; blank if nothing does."""
    if item.pool:
        return f"In a cart, all products of the pool “{item.pool}” add up to reach a tier"
    if pooling == Pooling.VARIANTS and has_variants:
        return "In a cart, all variants add up to reach a tier"
    if pooling != Pooling.LINE and any(each.size for each in item.sales_units[1:]):
        return "In a cart, its units add up to reach a tier"
    return ""


@shop_view
def cart(storefront: Storefront, checking_out: bool = False) -> HttpResponse:
    asked = SessionCart(storefront.request.session).lines
    [book] = storefront.books(line.sku for line in asked)
    lines = priced_lines(book, asked)
    currency = storefront.shopper.currency
    context = {
        "lines": [(line, book.items.get(line.quote["sku"]), _fix(storefront, line)) for line in lines],
        "failed": [line.quote for line in lines if line.quote["error"]],
        "total": cart_total([line.quote for line in lines], currency),
        "currency": currency,
        "checking_out": checking_out,
    }
    return storefront.render("cart", "Checkout" if checking_out else "Cart", context)


@staff_view()
@require_POST
def add(request: HttpRequest) -> HttpResponse:
    """Put a line in the cart. One with no price is let in, so that its refusal at checkout can be seen."""
    storefront, posted = Storefront(request), request.POST
    sku = posted.get("sku", "").strip() or storefront.text("sku")
    try:
        storefront.open()
        item = load_items([sku], storefront.version).get(sku)
        if item is None:
            sku = code_for("product", sku)
            item = load_items([sku], storefront.version).get(sku)
        if item is None:
            raise NotFound(f"There is no product “{sku}”{storefront.version.when}.")
        sales_unit = item.sales_unit(posted.get("unit"))
        if sales_unit is None:
            raise Refusal(f"{sku} is not sold in “{posted['unit']}”.")
        quantity = read_quantity(posted.get("quantity", ""))
        SessionCart(request.session).add(sku, sales_unit.code, quantity)
    except Refusal as refusal:
        messages.error(request, f"Nothing was added. {refusal}")
    return redirect(storefront.link("cart"))


@staff_view()
@require_POST
def change(request: HttpRequest) -> HttpResponse:
    quantities, faults = _read_lines(request.POST)
    SessionCart(request.session).change(quantities)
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


def _fix(storefront: Storefront, line: PricedLine) -> Link | None:
    if line.pricer is None or line.quantity is None:
        return None
    return gap_fix(
        storefront, line.pricer, next(tier for tier in line.pricer.table if tier.covers(line.quantity))
    )
