"""What every page of the preview shares: who is shopping, from which prices, and the frame."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from pricing import models
from pricing.admin.pages import View, link, parameter, signed_in, staff_view
from pricing.admin.pickers import may_search_shoppers
from pricing.engine.shop import Shopper
from pricing.preview.cart import SessionCart
from pricing.preview.categories import CategoryTree
from pricing.preview.shopper_bar import SHOPPER_KEYS, ShopperChoice
from pricing.services.data.codes import find_list
from pricing.services.data.database import among
from pricing.services.data.offers import skus_by_id
from pricing.services.data.price_books import PriceBook, load_price_books
from pricing.services.data.shoppers import Shoppers
from pricing.services.data.versions import DraftedShop
from pricing.services.errors import NotFound, Refusal

SOURCE_KEYS = ("list", "draft")
RIVAL_PREFIX = "b-"
CURRENCY_SAMPLE = 500
"""How many of a list's offers are read to see which currency it is in."""


class Storefront:
    """One request to the preview."""

    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        self.user = signed_in(request)
        self.sees_costs = self.user.has_perm("pricing.view_offer")
        self.now = timezone.now()
        self.shoppers = Shoppers()
        self.choice = ShopperChoice.read(request.GET)
        self.choice.start_somewhere(self.shoppers)
        self.rival: ShopperChoice | None = None
        """The second shopper of a comparison."""
        self.source = {key: self.text(key) for key in SOURCE_KEYS}
        self.waiting = 0
        """How many of the products shown have prices that wait for a recalculation."""
        self.price_list: models.PriceList | None = None
        self.draft: models.ChangeSet | None = None

    def text(self, name: str) -> str:
        return parameter(self.request, name)

    def read_source(self) -> None:
        """Find the single list and the draft that the address names."""
        code, draft_id = self.source["list"], self.source["draft"]
        if (code or draft_id) and not self.sees_costs:
            raise PermissionDenied("Previewing a single list or a draft needs the permission to view offers.")
        if code:
            self.price_list = find_list(code)
            self._start_in_currency_of(self.price_list)
        if draft_id:
            if draft_id.isdecimal() and len(draft_id) < 19:
                self.draft = models.ChangeSet.objects.filter(pk=int(draft_id)).first()
            if self.draft is None:
                raise NotFound(f"There is no draft “{draft_id}”.")
            if self.draft.is_open:
                self.shoppers.switch_to(DraftedShop(self.draft))

    @cached_property
    def shopper(self) -> Shopper:
        return self.choice.find(self.shoppers, self.now)

    @cached_property
    def tree(self) -> CategoryTree:
        return CategoryTree()

    def books(self, skus: Iterable[str], *, explained: bool = False) -> list[PriceBook]:
        """The shopper's book and, in a comparison, the rival's."""
        rivals = [self.rival.find(self.shoppers, self.now)] if self.rival else []
        only_list = self.price_list.code if self.price_list else None
        books = load_price_books(
            [self.shopper, *rivals],
            skus,
            explained=explained,
            only_list=only_list,
            version=self.shoppers.version,
        )
        for choice, book in zip(filter(None, (self.choice, self.rival)), books, strict=True):
            choice.context = book.context
        stale = models.StalePrices.objects.filter(
            price_list__code__in=among(self._lists_in_use()),
            product__in=among(skus_by_id(books[0].items.values())),
        )
        self.waiting = stale.values("product").distinct().count()
        return books

    @property
    def draft_counts(self) -> bool:
        """Whether the shopper's prices read the list that the draft changes."""
        edited = self.draft and self.draft.price_list
        return bool(edited and edited.code in self._lists_in_use())

    @property
    def query(self) -> dict[str, str]:
        """What every link and form carries along."""
        return self.choice.query | {key: value for key, value in self.source.items() if value}

    @property
    def page_query(self) -> dict[str, str]:
        """What stays when the shopper is changed."""
        return {
            key: value for key, value in self.request.GET.dict().items() if key not in (*SHOPPER_KEYS, "page")
        }

    @property
    def query_without_rival(self) -> dict[str, str]:
        own = {key: value for key, value in self.page_query.items() if not key.startswith(RIVAL_PREFIX)}
        return own | self.query

    def link(self, route: str, *args: object, **query: object) -> str:
        return link(f"preview:{route}", *args, **{**self.query, **query})

    def render(
        self, page: str, title: str, context: Mapping[str, Any] | None = None, *, status: int = 200
    ) -> HttpResponse:
        framed = {**self._frame(), "title": title, **(context or {})}
        return render(self.request, f"preview/{page}.html", framed, status=status)

    def _start_in_currency_of(self, price_list: models.PriceList) -> None:
        """A list in another currency than the store's would seem to have no prices."""
        values = self.choice.values
        if not values["currency"]:
            currencies = list(price_list.offers.values_list("currency", flat=True)[:CURRENCY_SAMPLE])
            if currencies and self.shoppers.store(values["store"]).currency not in currencies:
                values["currency"] = currencies[0]

    def _lists_in_use(self) -> set[str]:
        contexts = (choice.context for choice in (self.choice, self.rival) if choice)
        return {code for context in contexts if context for code in context.lists()}

    def _frame(self) -> dict[str, Any]:
        stores = self.shoppers.stores
        rates = models.Rate.objects.order_by().values_list("currency", flat=True).distinct()
        return {
            "storefront": self,
            "stores": stores,
            "store": stores.get(self.choice.values["store"]),
            "markets": self.shoppers.markets,
            "currencies": sorted({*rates, *(store.currency for store in stores.values())}),
            "may_search_shoppers": may_search_shoppers(self.user),
            "cart_size": len(SessionCart(self.request.session).lines),
        }


def shop_view(view: Callable[..., HttpResponseBase]) -> View:
    """Make a view of a function that takes a `Storefront`. A refusal gets a page on which to mend it."""

    @wraps(view)
    def answer(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        storefront = Storefront(request)
        try:
            storefront.read_source()
            return view(storefront, **kwargs)
        except (Refusal, PermissionDenied, Http404) as problem:
            status = {PermissionDenied: 403, Http404: 404}.get(type(problem), 200)
            context = {"problem": str(problem), "ways_out": _ways_out(request)}
            return storefront.render("problem", "This cannot be shown", context, status=status)

    return staff_view()(require_safe(answer))


def _ways_out(request: HttpRequest) -> list[tuple[str, str]]:
    """For each value in the address that may be at fault, its name and the address without it."""
    given = request.GET.dict()
    return [
        (
            f"{'date' if name == 'at' else name} “{value}”",
            f"{request.path}?{urlencode({other: given[other] for other in given if other != key})}",
        )
        for key, value in given.items()
        if value and (name := key.removeprefix(RIVAL_PREFIX)) in (*SHOPPER_KEYS, *SOURCE_KEYS, "category")
    ]
