"""Prices, quantities and periods as a merchandiser reads them."""

from datetime import datetime
from decimal import Decimal

from django import template
from django.utils.timezone import get_default_timezone

from catalog.numbers import grouped, plain
from contracts.audiences import show_audience
from contracts.dates import show_moment, show_period
from pricing.engine.money import show_money
from pricing.engine.offers import Offer, show_offer
from pricing.engine.price_basis import PriceBasis
from pricing.engine.products import Item
from pricing.engine.quantities import show_range

register = template.Library()
register.filter("period", show_period)
register.filter("audience", show_audience)
register.filter("plain", plain)

Number = Decimal | str


@register.filter
def money(amount: Number | None, currency: str) -> str:
    """`{{ total|money:currency }}` is $7.00. A product's price takes the `price` tag instead."""
    return "no price" if amount in (None, "") else show_money(Decimal(amount or 0), currency)


@register.simple_tag
def price(unit_price: Number | None, currency: str, basis: PriceBasis) -> str:
    """`{% price offer.price offer.currency basis %}` is $7.00, or $48.00 per 100."""
    return "no price" if unit_price in (None, "") else basis.show(Decimal(unit_price or 0), currency)


@register.filter
def basis_in(item: Item, unit: str) -> PriceBasis:
    """`item|basis_in:unit` is what the `price` tag needs."""
    return item.price_basis(unit)


@register.filter
def quantity(number: Number) -> str:
    return grouped(Decimal(number))


@register.filter
def up_to(low: Number, high: Number | None) -> str:
    """`{{ tier.min|up_to:tier.max }}` is 1–5, or 21 or more."""
    return show_range(Decimal(low), None if high in (None, "") else Decimal(high or 0))


@register.filter
def percent(change: Decimal | None) -> str:
    """A change with its sign: +2.5%, −10%."""
    return "" if change is None else f"{'−' if change < 0 else '+' if change else ''}{grouped(abs(change))}%"


@register.filter
def start(moment: datetime | None) -> str:
    return show_moment(moment) if moment else ""


@register.filter
def end(moment: datetime | None) -> str:
    """The last day of a period, which is the day before its stored end."""
    return show_moment(moment, end=True) if moment else ""


@register.filter
def offer(value: Offer, item: Item) -> str:
    """`{{ offer|offer:item }}` is $7.00 for 1–10, and whatever else sets it apart."""
    return show_offer(value, get_default_timezone(), item.price_basis(value.unit))
