"""Price lists: their settings, where they are used, and what the optimizer makes of their offers."""

from pricing.admin.lists.admin import PriceListAdmin

__all__ = ["PriceListAdmin"]
