"""Offers: finding them, and adding, changing and removing them one at a time."""

from pricing.admin.offers.admin import OfferAdmin

__all__ = ["OfferAdmin"]
