"""What every page of the preview shares: who is shopping, from which prices, and the frame."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from pricing import models
from pricing.admin.pages import link, parameter, signed_in
from pricing.admin.pickers import may_search_shoppers
from pricing.engine.products import Item
from pricing.engine.shop import PriceList, Shopper
from pricing.preview.cart import SessionCart
from pricing.preview.categories import CategoryTree
from pricing.preview.draft_notice import DraftNotice, draft_notice
from pricing.preview.shopper_bar import SHOPPER_KEYS, ShopperChoice
from pricing.services.costs import may_see_costs
from pricing.services.data.database import among
from pricing.services.data.listings import Listing
from pricing.services.data.offers import skus_by_id
from pricing.services.data.price_books import PriceBook, load_price_books
from pricing.services.data.shop import load_lists
from pricing.services.data.shoppers import Shoppers
from pricing.services.data.versions import DraftedShop, PastShop, ShopVersion
from pricing.services.errors import NotFound
from pricing.services.sight import NEEDS_PERMISSION, hidden_from, visible

SOURCE_KEYS = ("list", "draft")
RIVAL_PREFIX = "b-"
CURRENCY_SAMPLE = 500
"""How many of a list's offers are read to see which currency it is in."""


class Storefront:
    """One request to the preview."""

    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        self.user = signed_in(request)
        self.sees_offers = self.user.has_perm("pricing.view_offer")
        self.now = timezone.now()
        self.choice = ShopperChoice.read(request.GET)
        self._present = self.choice.shoppers
        """Those of today's shop, with the draft if there is one."""
        self.rival: ShopperChoice | None = None
        """The second shopper of a comparison."""
        self.source = {key: self.text(key) for key in SOURCE_KEYS}
        self.waiting = 0
        """How many of the products shown have prices that wait for a recalculation."""
        self.price_list: PriceList | None = None
        self.draft: models.ChangeSet | None = None

    def text(self, name: str) -> str:
        return parameter(self.request, name)

    def open(self) -> None:
        """Find the draft, the version of the shop and the single list that the address names."""
        try:
            if any(self.source.values()) and not self.sees_offers:
                raise PermissionDenied(
                    "Previewing a single list or a draft needs the permission to view offers."
                )
            if draft_id := self.source["draft"]:
                self._read_draft(draft_id)
            self._send_to_date(self.choice)
        finally:  # The page of a refusal has a shopper bar too.
            self.choice.start_somewhere()
        if code := self.source["list"]:
            price_list = load_lists([code], self.version)[code]
            if not self.sees_list(price_list):
                raise PermissionDenied(f"The list “{price_list}” may hold costs. {NEEDS_PERMISSION}")
            self.price_list = price_list
            self._start_in_currency_of(self.price_list)

    def sees_list(self, price_list: PriceList) -> bool:
        """Whether the user may see the offers of a list, which may have another code today, or be gone."""
        if may_see_costs(self.user) or price_list.id is None:
            return True
        if self.choice.past and price_list.id not in self._todays_lists:
            return False
        return price_list.id not in hidden_from(self.user).lists

    @cached_property
    def _todays_lists(self) -> set[int]:
        return set(models.PriceList.objects.values_list("pk", flat=True))

    def compare_with(self, rival: ShopperChoice) -> None:
        self.rival, rival.shoppers = rival, self.choice.shoppers
        if rival.moment(self.now) != self.choice.moment(self.now):
            self._send_to_date(rival)

    @property
    def sides(self) -> list[ShopperChoice]:
        """The shopper and, in a comparison, the rival."""
        return [self.choice, self.rival] if self.rival else [self.choice]

    @property
    def version(self) -> ShopVersion:
        return self.choice.version

    @property
    def drafted(self) -> DraftedShop | None:
        """The shopper's version, if that has the draft in it."""
        return self.version if isinstance(self.version, DraftedShop) else None

    @cached_property
    def shopper(self) -> Shopper:
        return self.choice.find(self.now)

    @cached_property
    def tree(self) -> CategoryTree:
        return CategoryTree(self.version)

    @cached_property
    def catalog(self) -> Listing:
        return Listing.of(self.version)

    def books(
        self, skus: Iterable[str], *, explained: bool = False, sides: Sequence[ShopperChoice] = ()
    ) -> list[PriceBook]:
        """The shopper's book, or one for each of some `sides` that are in the same version of the shop."""
        sides = sides or [self.choice]
        books = load_price_books(
            [self.shopper if side is self.choice else side.find(self.now) for side in sides],
            skus,
            explained=explained,
            only_list=self.source["list"] or None,
            version=sides[0].version,
        )
        for side, book in zip(sides, books, strict=True):
            side.context, side.unrecorded = book.context, book.unrecorded
        if not sides[0].past:
            stale = models.StalePrices.objects.filter(
                price_list__code__in=among({code for book in books for code in book.context.lists()}),
                product__in=among(skus_by_id(books[0].items.values())),
            )
            self.waiting = stale.values("product").distinct().count()
        return books if may_see_costs(self.user) else [replace(book, tells_costs=False) for book in books]

    @property
    def draft_notice(self) -> DraftNotice | None:
        """None unless someone on this page sees the draft. Ask once the prices have been read."""
        for side in self.sides:
            if isinstance(side.version, DraftedShop):
                query = self.query | {"at": side.values["at"]}
                return draft_notice(side.version, query)
        return None

    @property
    def draft_counts(self) -> bool:
        """Whether the draft can move the shopper's prices: it changes objects, or a list that they read."""
        if not self.drafted:
            return False
        draft = self.drafted.change_set
        in_use = {code for side in self.sides if side.context for code in side.context.lists()}
        return bool(draft.object_counts) or any(each.current_code in in_use for each in draft.lists)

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

    def product_link(self, item: Item, **query: object) -> str:
        """A product's page. One that a draft has yet to create has no id, and goes by its SKU."""
        if item.id is None:
            return self.link("product-by-sku", sku=item.sku, **query)
        return self.link("product", item.id, **query)

    def render(
        self, page: str, title: str, context: Mapping[str, Any] | None = None, *, status: int = 200
    ) -> HttpResponse:
        framed = {**self._frame(), "title": title, **(context or {})}
        return render(self.request, f"preview/{page}.html", framed, status=status)

    def _read_draft(self, draft_id: str) -> None:
        if draft_id.isdecimal() and len(draft_id) < 19:
            self.draft = visible(models.ChangeSet.objects.filter(pk=int(draft_id)), self.user).first()
        if self.draft is None:
            raise NotFound(f"There is no draft “{draft_id}”.")
        if self.draft.is_open:
            self.choice.shoppers = self._present = Shoppers(DraftedShop(self.draft))

    def _send_to_date(self, choice: ShopperChoice) -> None:
        """A past date is priced as the shop then stood, and so without the draft."""
        at = choice.moment(self.now)
        choice.shoppers = Shoppers(PastShop(at)) if at < self.now else self._present

    def _start_in_currency_of(self, price_list: PriceList) -> None:
        """A list in another currency than the store's would seem to have no prices."""
        values = self.choice.values
        if price_list.id and not values["currency"]:
            offers = models.Offer.objects.filter(price_list=price_list.id)
            currencies = list(offers.values_list("currency", flat=True)[:CURRENCY_SAMPLE])
            if currencies and self.choice.shoppers.store(values["store"]).currency not in currencies:
                values["currency"] = currencies[0]

    def _frame(self) -> dict[str, Any]:
        stores = self.choice.shoppers.stores
        rates = models.Rate.objects.order_by().values_list("currency", flat=True).distinct()
        return {
            "storefront": self,
            "store": stores.get(self.choice.values["store"]),
            "currencies": sorted({*rates, *(store.currency for store in stores.values())}),
            "may_search_shoppers": may_search_shoppers(self.user),
            "cart_size": len(SessionCart(self.request.session).lines),
        }
