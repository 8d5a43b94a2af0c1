"""Reading all who can buy in a version of the shop, and whom and where its offers are for."""

from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q

from contracts.audiences import ACCOUNT, BUILT_IN_PRICE_TYPES, CUSTOMER, GROUP, Audience
from contracts.models import PriceCode
from pricing import models
from pricing.engine.health.price_groups import channels_of
from pricing.engine.health.roster import Buyer
from pricing.engine.offers import Offer
from pricing.engine.shop import Store
from pricing.models.packing import unpack_offers
from pricing.services.data import objects
from pricing.services.data.database import BATCH, among
from pricing.services.data.filters import not_over_at
from pricing.services.data.versions import DraftedShop, ShopVersion


class NamedScope(NamedTuple):
    """A currency, market and audience that some offer of a list is for."""

    price_list: str
    currency: str
    market: str
    audience: str


def named_scopes(version: ShopVersion, stores: Iterable[Store], at: datetime) -> set[NamedScope]:
    """The scopes of the offers, not over by `at`, that are for an audience or for where no store sells."""
    channels = [channel for store in stores for channel in channels_of(store)]
    currencies, markets = {each.currency for each in channels}, {each.market for each in channels} | {""}
    offers = models.Offer.objects.filter(not_over_at(at))
    found: set[NamedScope] = set()
    if isinstance(version, DraftedShop) and version.change_set.products:
        changes = version.change_set.changes
        same = changes.filter(product=OuterRef("product"), list_change__price_list=OuterRef("price_list"))
        offers = offers.exclude(Exists(same))
        found.update(
            NamedScope(code, offer.currency, offer.market, offer.audience)
            for code, offer in _drafted_offers(version.change_set)
            if (offer.audience or offer.currency not in currencies or offer.market not in markets)
            and not offer.is_over_at(at)
        )
    scopes = offers.order_by().values_list("price_list__code", "currency", "market", "audience")
    first, *rest = map(scopes.filter, _unusual(currencies, markets))
    return found | {
        NamedScope(code, currency, str(market or ""), audience)
        for code, currency, market, audience in first.union(*rest)
    }


def _unusual(currencies: set[str], markets: set[str]) -> Iterator[Q]:
    """Conditions that together find the offers for an audience, or for another currency or market.

    Each is a range of one index, so a single save does not read every offer.
    """
    yield Q(audience__gt="")
    for field, usual in (("currency", currencies), ("market", markets)):
        bounds = sorted(usual | {""})
        yield Q((f"{field}__gt", bounds[-1]))
        yield from (Q((f"{field}__gt", low), (f"{field}__lt", high)) for low, high in pairwise(bounds))


def _drafted_offers(change_set: models.ChangeSet) -> Iterator[tuple[str, Offer]]:
    """All that a draft's products would have in its lists, each with its list's code."""
    for change in change_set.changes.iterator(BATCH):
        code = change_set.list_of(change).current_code
        yield from (
            (code, offer) for offer in (*change.kept, *(edit.after for edit in change.edits)) if offer
        )


def outgoing_audiences() -> set[str]:
    """The audiences of the optimized prices that the next recalculation will replace."""
    waiting = models.StalePrices.objects.all()
    same = waiting.filter(price_list=OuterRef("price_list"), product=OuterRef("product"))
    rows = models.OptimizedPrices.objects.filter(Exists(same), product__in=waiting.values("product"))
    return {
        offer.audience
        for packed in rows.values_list("offers", flat=True).iterator(BATCH)
        for offer in unpack_offers(packed)
    }


def load_buyers(version: ShopVersion, named: Collection[str]) -> dict[str, Buyer]:
    """The guest, every group and account, and each customer who can be told from their account or group.

    `named` are the audiences that offers and rules name.
    """
    buyers = {"": Buyer()}
    buyers |= {f"{GROUP}:{code}": Buyer(group=code) for code in sorted(version.select(objects.GROUPS))}
    groups = {code: entry.group for code, (_, entry) in sorted(version.select(objects.ACCOUNTS).items())}
    buyers |= {f"{ACCOUNT}:{code}": Buyer(account=code, group=group) for code, group in groups.items()}
    audiences = list(map(Audience.parse, named))
    codes = [code for kind, code in audiences if kind not in BUILT_IN_PRICE_TYPES]
    where = (
        Q(username__in=among(code for kind, code in audiences if kind == CUSTOMER))
        | Q(pk__in=PriceCode.objects.filter(code__in=among(codes)).values("customer"))
        | Q(account__isnull=False, group__isnull=False)
    )
    for username, (_, entry) in sorted(version.select(objects.CUSTOMERS, where).items()):
        held = tuple(str(Audience(*pair)) for pair in entry.price_codes.items())
        buyer = Buyer(username, entry.account, groups.get(entry.account or "") or entry.group, held)
        audience, stand_in = f"{CUSTOMER}:{username}", buyers.get(buyer.stand_in)
        if any(each in named for each in (audience, *held)) or not stand_in or stand_in.group != buyer.group:
            buyers[audience] = buyer
    return buyers
