"""The optimized service: the prices that quotes read."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction

from pricing import models
from pricing.engine.editing.edits import replace_offers
from pricing.engine.offers import Offer, ProductOffers, group_offers, rank
from pricing.engine.scopes import Purchase
from pricing.engine.shop import PriceList
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.data.codes import find_list
from pricing.services.data.database import snapshot
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.offers import load_optimized_offers
from pricing.services.data.products import require_items
from pricing.services.data.shop import load_lists
from pricing.services.detail import PriceRecord


@dataclass(frozen=True, kw_only=True)
class PriceFilter:
    """Which prices `find_prices` gives. Where a field is left out, all that differ in it are given."""

    market: str | None = None
    """Prices for all markets fit any market."""
    at: datetime | None = None
    """A list that is not running then has no prices."""
    currencies: Collection[str] = ()
    quantity: Decimal | None = None
    """For the products that have none of their own."""
    audiences: Collection[str] | None = None
    """Matched exactly: name "" to have the prices for everyone."""
    per_audience: bool = False
    """Give a price for each audience, in place of only the lowest."""

    def fits(self, offer: Offer, quantity: Decimal | None) -> bool:
        purchase = Purchase(market=self.market, audiences=self.audiences, at=self.at, quantity=quantity)
        return (not self.currencies or offer.currency in self.currencies) and not purchase.mismatch(offer)


def all_prices(skus: Iterable[str], *, price_list: str | None = None) -> list[PriceRecord]:
    """Every optimized price of these products, in one list or in all. A variant's own only."""
    return [
        PriceRecord(each.code, sku, offer)
        for each, sku, product_offers in _optimized_offers(skus, price_list)
        for offer in product_offers.offers
    ]


def find_prices(
    quantities: Mapping[str, Decimal | None], price_filter: PriceFilter, *, price_list: str | None = None
) -> list[PriceRecord]:
    """The prices that fit, for many SKUs at once, each with its own quantity or None.

    Per list, currency and unit, each audience has the offer that wins among its own.
    """
    records = []
    for each, sku, product_offers in _optimized_offers(quantities, price_list):
        if price_filter.at is None or each.runs_at(price_filter.at):
            own = quantities[sku]
            best = _best(product_offers, price_filter, price_filter.quantity if own is None else own)
            records += [PriceRecord(each.code, sku, offer) for offer in best]
    return records


@transaction.atomic
def replace_prices(
    *, price_list: str, sku: str, offers: Sequence[Offer], user: User | None = None, reason: str = ""
) -> models.ChangeSet:
    """Make `offers` all that a product has in a list, entered and optimized. The result may be pending."""
    [target] = lock_lists(models.PriceList.objects.filter(pk=find_list(price_list).pk))
    item = require_items([sku])[sku]
    stored = stored_offers(target.pk, [item.id])[item.id or 0]
    change = ProductChange(item, stored, replace_offers(item, stored, offers))
    source = models.ChangeSet.Source.API
    change_set = draft(price_list=target, changes=[change], source=source, user=user, reason=reason)
    submit(change_set, user=user)
    return change_set


def _optimized_offers(
    skus: Iterable[str], price_list: str | None
) -> list[tuple[PriceList, str, ProductOffers]]:
    """Each product's optimized prices in each list, in the order of `skus` and then of lists' codes."""
    wanted = list(dict.fromkeys(skus))
    with snapshot():
        found = load_lists([price_list] if price_list else None)
        lists = [found[code] for code in sorted(found) if not found[code].provider]
        offers_by_list = load_optimized_offers(
            lists, {item.id or 0: sku for sku, item in require_items(wanted).items()}
        )
    return [
        (each, sku, product_offers)
        for sku in wanted
        for each in lists
        if (product_offers := offers_by_list[each.code].get(sku))
    ]


def _best(product_offers: ProductOffers, price_filter: PriceFilter, quantity: Decimal | None) -> list[Offer]:
    """The winner among the offers that fit, for each value of what the filter leaves open."""

    def unfiltered(offer: Offer) -> Hashable:
        return (
            offer.currency,
            offer.unit,
            price_filter.market is None and offer.market,
            price_filter.at is None and offer.period,
            quantity is None and (offer.min_quantity, offer.max_quantity),
        )

    best = []
    for rivals in group_offers(
        (o for o in product_offers.offers if price_filter.fits(o, quantity)), unfiltered
    ).values():
        audiences = group_offers(rivals, lambda offer: offer.audience).values()
        winners = [min(own, key=rank(product_offers.tier_mode)) for own in audiences]
        best += winners if price_filter.per_audience else [min(winners, key=lambda offer: offer.price)]
    return sorted(best, key=lambda offer: (offer.currency, offer.unit, offer.min_quantity, offer.audience))
