"""The Prices tab of a product."""

from pricing.admin.products.admin import PricedProductAdmin

__all__ = ["PricedProductAdmin"]
