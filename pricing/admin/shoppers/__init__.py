"""Adds price lists and rules to the pages of `contracts`, and has the pages of rates and settings."""

from pricing.admin.shoppers import contracts, parties, rates, receivers, site, stores

__all__ = ["contracts", "parties", "rates", "receivers", "site", "stores"]
