"""Which products a page is about: a category, a search, and those of a previewed list or draft."""

from django.db.models import Q, QuerySet

from catalog.models import Product
from pricing.preview.storefront import Storefront
from pricing.services.errors import NotFound
from pricing.services.filters import search_products

LONGEST_SEARCH = 200


class Selection:
    def __init__(self, front: Storefront) -> None:
        self.search = front.text("q")[:LONGEST_SEARCH]
        self.category = front.text("category")
        self.trail = front.tree.trail(self.category)
        if self.category and not self.trail:
            raise NotFound(f"There is no category “{self.category}”.")
        self.shows_all = bool(front.text("all"))
        self.focus = ""
        """In words, the products that a previewed list or draft is about."""
        self._in_focus = Q()
        if front.draft and front.draft.is_open:
            self.focus = "that this draft changes"
            self._in_focus = _with_variants(front.draft.changes.exclude(product=None).values("product"))
        elif front.price_list and not front.price_list.provider:
            self.focus = "in this list"
            self._in_focus = _with_variants(front.price_list.offers.values("product"))

    @property
    def is_focused(self) -> bool:
        return bool(self.focus) and not self.shows_all

    @property
    def is_everything(self) -> bool:
        return not (self.search or self.category or self.is_focused)

    @property
    def title(self) -> str:
        if self.search:
            return f"Results for “{self.search}”"
        return str(self.trail[-1]) if self.trail else "Products" if self.is_focused else "All products"

    def products(self) -> QuerySet[Product]:
        """Variants included."""
        products = Product.objects.under([self.category]) if self.category else Product.objects.all()
        if self.search:
            products &= search_products(self.search)
        return products.filter(self._in_focus) if self.is_focused else products


def _with_variants(ids: object) -> Q:
    return Q(pk__in=ids) | Q(parent__in=ids)
