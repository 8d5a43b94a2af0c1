"""Short ways to draft any change and to work out its effect."""

from django.utils import timezone

from pricing.services.impact.comparison import compare
from pricing.services.setup import load_setup


def drafted(**sections):
    [change_set] = load_setup(sections, draft=True)
    return change_set


def effect_of(change_set):
    return compare(change_set, now=timezone.now())
