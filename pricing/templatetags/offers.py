"""A whole offer in words."""

from django import template
from django.utils.timezone import get_default_timezone

from pricing.engine.offers import Offer, show_offer

register = template.Library()


@register.filter
def offer(value: Offer) -> str:
    """$7.00 for 1–10, and whatever else sets it apart."""
    return show_offer(value, get_default_timezone())
