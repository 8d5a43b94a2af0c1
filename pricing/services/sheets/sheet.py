"""A shopper's price sheet: the tier table of every product, from the pricer that quotes use."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from django.db.models import Q

from catalog.models import paths_to_root
from contracts.audiences import GROUP, Audience
from pricing.engine.price_basis import PriceBasis
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit
from pricing.engine.quote.pricer import LineError, Pricer, Tier
from pricing.engine.shop import Shopper
from pricing.models import StalePrices
from pricing.services.data import objects
from pricing.services.data.database import among, batches, snapshot
from pricing.services.data.listings import Listing
from pricing.services.data.price_books import load_assortment, load_contexts
from pricing.services.data.products import load_items
from pricing.services.data.shoppers import Shoppers
from pricing.services.data.versions import CURRENT, PastShop, ShopVersion
from pricing.services.errors import NotFound
from pricing.services.quoting import ShopperRequest

BATCH = 2000
"""How many products are priced from one reading."""
_RUN = 100


class UnitPrices(NamedTuple):
    """A product's tier table in one unit. Prices are for one of it."""

    pricer: Pricer
    table: list[Tier]
    """Every quantity that can be ordered, in order: the tiers and the gaps."""

    @property
    def unit(self) -> SalesUnit:
        return self.pricer.sales_unit

    @property
    def basis(self) -> PriceBasis:
        return self.pricer.item.price_basis(self.unit.code)

    @property
    def tiers(self) -> list[Tier]:
        return [tier for tier in self.table if tier.price is not None]

    @property
    def gaps(self) -> list[Tier]:
        return [tier for tier in self.table if tier.is_gap]

    @property
    def is_known(self) -> bool:
        """False where a provider did not answer, or answered in the past."""
        return all(tier.price is not None or tier.is_gap for tier in self.table)


class SheetProduct(NamedTuple):
    """A product that the shopper can buy, with its prices in each unit that has any."""

    item: Item
    category: tuple[str, ...]
    """The names of its categories, from the root down."""
    units: list[UnitPrices]

    @property
    def is_known(self) -> bool:
        return all(prices.is_known for prices in self.units)


class PriceSheet:
    """One shopper's prices at one moment, in one version of the shop. Make and read it in one `snapshot`.

    Iterating gives the products in the order of their SKUs, and holds one batch in memory. A product that
    the shopper cannot buy, for want of any price or because a contract leaves it out, is not on the sheet.
    """

    def __init__(
        self,
        shopper: Shopper,
        version: ShopVersion = CURRENT,
        *,
        category: str | None = None,
        skus: Collection[str] | None = None,
        only_list: str | None = None,
        with_unpriced: bool = False,
    ) -> None:
        """`category` and `skus` narrow it. `only_list` prices from that list alone, as in the preview.

        `with_unpriced` keeps what is on sale to the shopper though it has no price.
        """
        self._belongs: Callable[[Pricer], bool] = attrgetter("is_on_sale") if with_unpriced else _has_a_price
        self.shopper = shopper
        self.version = version
        self.category = category
        self.only_list = only_list
        [self.context] = load_contexts([shopper], only_list=only_list, version=version)
        self.listing = self._listing(skus)
        """The products to price, whether or not they turn out to have a price."""

    def __iter__(self) -> Iterator[SheetProduct]:
        return self.products()

    def products(self, progress: Callable[[int], None] | None = None) -> Iterator[SheetProduct]:
        """All its products. `progress` is told before each batch how many of `size` have been priced."""
        for number, skus in enumerate(batches(self.listing.skus.iterator(), BATCH)):
            if progress:
                progress(number * BATCH)
            # Pricing and writing are each quicker in runs than by turns.
            yield from chain.from_iterable(batches(self.priced(skus), _RUN))

    def priced(self, skus: Sequence[str]) -> Iterator[SheetProduct]:
        """Those of one batch of products that the shopper can buy, in the order given."""
        context, items = self.context, load_items(skus, self.version)
        assortment = load_assortment([context], items.values(), version=self.version)
        offers = assortment.price_book(context, self.version).offers_by_list
        for item in filter(None, map(items.get, skus)):
            pricers = (Pricer(context, offers, item, unit) for unit in item.sales_units)
            if units := [UnitPrices(each, each.table) for each in pricers if self._belongs(each)]:
                yield SheetProduct(item, self.category_path(next(iter(item.categories), None)), units)

    def page(self, *, after: int, limit: int, most_priced: int) -> tuple[list[SheetProduct], int | None]:
        """The products whose ids follow `after`, and the id to go on from, which is None at the end.

        They have `limit` tier tables at most, unless the first alone has more. There may be fewer, since
        no more than `most_priced` products are looked at.
        """
        later = self.listing.where(Q(product_pk__gt=after)).rows("sku", "product_pk").order_by("product_pk")
        ids = dict(later[: most_priced + 1])
        skus, found, tables = list(ids)[:most_priced], list[SheetProduct](), 0
        for batch in chain([skus[: limit + 1]], batches(skus[limit + 1 :], BATCH)):
            for product in self.priced(batch):
                tables += len(product.units)
                if found and tables > limit:
                    return found, ids[product.item.sku] - 1
                found.append(product)
        return found, ids[skus[-1]] if len(ids) > most_priced else None

    @property
    def title(self) -> str:
        return f"Price sheet for {self.buyer_name}" if self.buyer_name else "Price sheet"

    @cached_property
    def size(self) -> int:
        """How many products there are to price."""
        return self.listing.rows("sku").count()

    @cached_property
    def buyer_name(self) -> str:
        """The name of the shopper's account, or else of the customer or group. Blank for a guest."""
        shopper = self.shopper
        if shopper.account:
            return self.version.require(objects.ACCOUNTS, [shopper.account])[shopper.account].entry.label
        if shopper.group and not shopper.customer:
            return self.version.require(objects.GROUPS, [shopper.group])[shopper.group].entry.label
        return shopper.customer or ""

    @cached_property
    def unit_names(self) -> dict[str, str]:
        """Each unit's name by its code."""
        return {code: entry.label for code, (_, entry) in self.version.select(objects.UNITS).items()}

    @property
    def market_name(self) -> str:
        return Shoppers(self.version).markets.get(self.shopper.market, self.shopper.market)

    @cached_property
    def has_categories(self) -> bool:
        return bool(self._categories)

    @property
    def awaits_recalculation(self) -> bool:
        """Whether changes to the shopper's lists wait to be published, and so are not in these prices."""
        waiting = StalePrices.objects.filter(price_list__code__in=among(self.context.lists()))
        return not isinstance(self.version, PastShop) and waiting.exists()

    def category_path(self, code: str | None) -> tuple[str, ...]:
        """The names of a category's ancestors, from the root down, and its own."""
        return self._categories[code].names if code in self._categories else ()

    def _listing(self, skus: Collection[str] | None) -> Listing:
        products = catalog = Listing.of(self.version)
        if self.category:
            below = {code: each.id for code, each in self._categories.items() if self.category in each.codes}
            if not below:
                raise NotFound(f"There is no category “{self.category}”{self.version.when}.")
            products = products.in_categories(below, catalog)
        return products if skus is None else products.with_skus(skus)

    @cached_property
    def _categories(self) -> dict[str, "_CategoryPath"]:
        found = self.version.select(objects.CATEGORIES)
        paths = paths_to_root({code: (code, entry.parent) for code, (_, entry) in found.items()})
        return {
            code: _CategoryPath(found[code].id, path, tuple(found[each].entry.label for each in path[::-1]))
            for code, path in paths.items()
        }


class _CategoryPath(NamedTuple):
    id: int | None
    codes: tuple[str, ...]
    names: tuple[str, ...]


def _has_a_price(pricer: Pricer) -> bool:
    """Whether some quantity has a price, be it one that is not known."""
    return any(
        tier.price is not None or tier.error == LineError.PROVIDER_UNAVAILABLE for tier in pricer.table
    )


class SheetRequest(ShopperRequest):
    """A shopper, and which of their prices are wanted."""

    category: str | None = None
    """Only the products in this category and below it."""
    group: str | None = None
    """With no customer or account: anyone who is in this group."""

    def lookup(self) -> dict[str, Any]:
        in_group = {"audience": str(Audience(GROUP, self.group))} if self.group else {}
        return in_group | super().lookup()


@contextmanager
def open_sheet(request: SheetRequest) -> Iterator[PriceSheet]:
    """The sheet that is asked for, to read within the block from one state of the database."""
    with snapshot():
        version = request.version()
        yield PriceSheet(request.shopper(version), version, category=request.category)
