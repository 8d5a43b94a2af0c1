"""Links and units on the preview's pages."""

from decimal import Decimal

from django import template

from catalog.models import DEFAULT_UNIT
from catalog.numbers import grouped

register = template.Library()


@register.simple_tag(takes_context=True)
def shop_url(context: template.Context, page: str, *args: object, **query: object) -> str:
    """`{% shop_url "product" item.id quantity=5 %}` keeps the shopper, the list and the draft."""
    return str(context["front"].link(page, *args, **query))


@register.filter
def per(unit: str) -> str:
    """What follows a price: “each”, or “per kg”."""
    return unit if unit == DEFAULT_UNIT else f"per {unit}"


@register.filter
def of(number: Decimal | str, unit: str) -> str:
    """`{{ quantity|of:unit }}` is 1,200, or 2.5 kg."""
    return grouped(Decimal(number)) + ("" if unit == DEFAULT_UNIT else f" {unit}")
