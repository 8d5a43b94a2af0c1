"""Importing and exporting records (products, accounts, contracts...) with django-import-export."""

from catalog.resources.products import CategoryResource, ProductResource

__all__ = ["CategoryResource", "ProductResource"]
