"""Margins as a merchandiser reads them. Show one only where `user|sees_costs`."""

from django import template

from pricing.engine.margins import margin, show_margin
from pricing.services.costs import may_see_costs
from pricing.services.sight import may_open

register = template.Library()
register.filter("sees_costs", may_see_costs)
register.filter("opens_for", may_open)  # {% if change_set|opens_for:user %} guards a link to it.
register.filter("margin_on", margin)  # {{ price|margin_on:cost|margin }} is 20.0%.
register.filter("margin", show_margin)
