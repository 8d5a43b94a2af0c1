"""The admin's catalog pages, and the base that the higher apps' pages share with them."""

from catalog.admin.categories import CategoryAdmin
from catalog.admin.products import ProductAdmin, UnitAdmin

__all__ = ["CategoryAdmin", "ProductAdmin", "UnitAdmin"]
