"""Links, units and missing prices on the preview's pages."""

from collections.abc import ItemsView, Mapping
from datetime import datetime
from decimal import Decimal

from django import template
from django.http import QueryDict

from catalog.models import DEFAULT_UNIT, show_size
from catalog.numbers import grouped
from pricing.engine.price_basis import PriceBasis
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit
from pricing.engine.quote.pricer import LineError

register = template.Library()

_ABSENCES = {
    LineError.NOT_IN_CONTRACT: "not in this contract",
    LineError.PROVIDER_UNAVAILABLE: "price unavailable",
}


@register.simple_tag(takes_context=True)
def shop_url(context: template.Context, route: str, *args: object, **query: object) -> str:
    """`{% shop_url "home" q="vest" %}` keeps the shopper, the list and the draft."""
    return str(context["storefront"].link(route, *args, **query))


@register.simple_tag(takes_context=True)
def product_url(context: template.Context, item: Item, **query: object) -> str:
    """`{% product_url item quantity=5 %}` is a product's page, with all that `shop_url` keeps."""
    return str(context["storefront"].product_link(item, **query))


@register.filter
def without_date(query: QueryDict, prefix: str) -> dict[str, str]:
    """A page's parameters, for a link or a form that gives the shopper with this prefix another date."""
    return {key: query.get(key, "") for key in query if key != f"{prefix}at"}


@register.filter
def pairs(mapping: Mapping[str, object]) -> ItemsView[str, object]:
    """In a template, `mapping.items` would find a key called “items” first."""
    return mapping.items()


@register.filter
def absence(error: LineError, past: datetime | None) -> str:
    """What stands in place of a price, today or at a `past` moment."""
    if past and error == LineError.PROVIDER_UNAVAILABLE:
        return "price not known"
    return _ABSENCES.get(error, "no price")


@register.filter
def per(unit: str) -> str:
    """What follows a price: “each”, or “per kg”."""
    return unit if unit == DEFAULT_UNIT else f"per {unit}"


@register.filter
def per_one(basis: PriceBasis) -> str:
    """As `per`, to follow the `price` tag. Blank where that has said “per 100” already."""
    return "" if basis.label else per(basis.unit)


@register.filter
def contents(sales_unit: SalesUnit, item: Item) -> str:
    """What one of an item's other units holds: “1 box is 100 each”. Blank if it has no size."""
    default = item.sales_units[0]
    if sales_unit == default or not sales_unit.size:
        return ""
    return show_size(sales_unit.code, sales_unit.size, default.code)


@register.filter
def of(number: Decimal | str, unit: str) -> str:
    """`{{ quantity|of:unit }}` is 1,200, or 2.5 kg."""
    return grouped(Decimal(number)) + ("" if unit == DEFAULT_UNIT else f" {unit}")
