"""Files of products and categories, and the guarded base that the higher apps' files share with them."""

from catalog.resources.records import CategoryResource, ProductResource

__all__ = ["CategoryResource", "ProductResource"]
