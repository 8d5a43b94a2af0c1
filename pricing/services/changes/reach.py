"""The shoppers whom edits to a list can reach, with those who get the same prices taken together."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice

from contracts.audiences import Audience, show_audience
from contracts.periods import Period
from pricing.engine.health.shopper_checks import ShopperCheck
from pricing.engine.offers import Offer
from pricing.engine.shop import Shop, Shopper, Store
from pricing.services.data.shoppers import Buyers, Shoppers

MOST_SHOPPERS = 3000
MOST_SETS = 30


@dataclass
class ShopperSet:
    """Shoppers who get the same prices. The first is priced, and stands for them all."""

    check: ShopperCheck
    audience: str
    names: dict[str, None] = field(default_factory=dict)
    """Their contracts and stores, in order."""


class Reach:
    """The sets of shoppers whose prices can depend on some offers in the list with this `code`."""

    def __init__(
        self, shop: Shop, code: str, offers: Sequence[Offer], named: frozenset[str], at: datetime
    ) -> None:
        """`offers` are the edited ones, and `named` all the audiences that their products have offers for."""
        self._shop, self._code, self._at = shop, code, at
        self._audiences = sorted({offer.audience for offer in offers} - {""})
        self._buyers = Buyers([*self._audiences, *shop.audiences])
        sets: dict[Hashable, ShopperSet] = {}
        candidates = self._candidates(list(self._guests(offers)))
        self.is_whole = True
        """False where there are more shoppers, or more kinds of them, than were looked at."""
        for name, audience, check in islice(candidates, MOST_SHOPPERS):
            if code in check.context.lists():
                key = check.signature(named)
                if key in sets or len(sets) < MOST_SETS:
                    sets.setdefault(key, ShopperSet(check, audience)).names[name] = None
                else:
                    self.is_whole = False
        self.is_whole &= next(candidates, None) is None
        self.shopper_sets = list(sets.values())

    def _guests(self, offers: Sequence[Offer]) -> Iterator[Shopper]:
        """A guest of each store that sells in the offers' currency and market, or else of every store.

        The offers of a list that converts also reach the stores that sell in other currencies.
        """
        stores = list(Shoppers().stores.values()) or [Store()]
        found: dict[Shopper, None] = {}
        sold = {(offer.currency, offer.market) for offer in offers}
        if self._shop.lists[self._code].convert:
            sold |= {(store.currency, market) for store in stores for _, market in sold}
        for currency, market in sorted(sold):
            selling = [store for store in stores if store.currency == currency] or stores
            for store in [store for store in selling if market in ("", store.market)] or selling:
                found[Shopper(store, self._at, currency, market or store.market)] = None
        return iter(found)

    def _candidates(self, guests: list[Shopper]) -> Iterator[tuple[str, str, ShopperCheck]]:
        own_lists = [
            str(Audience(each.level, each.owner))
            for each in self._shop.assignments.values()
            if each.owner and any(link.price_list == self._code for link in each.lists)
        ]
        for guest in guests:
            yield _place(guest), "", ShopperCheck(self._shop, guest, Period(self._at))
        for guest in guests:
            for audience in list(dict.fromkeys([*self._audiences, *own_lists]))[: MOST_SETS + 1]:
                check = ShopperCheck(self._shop, self._buyers.shopper(guest, audience), Period(self._at))
                yield f"{_place(guest)} for {show_audience(audience)}", audience, check
        for guest in guests:
            yield from self._under_contracts(guest)

    def _under_contracts(self, guest: Shopper) -> Iterator[tuple[str, str, ShopperCheck]]:
        for code, contract in self._shop.contracts.items():
            span = contract.period.shared_with(Period(self._at))
            if span and contract.active and contract.store in (None, guest.store.code):
                # A shop with just these contracts spares each shopper a walk through thousands.
                codes = [code, *guest.store.default_contracts[:1]]
                needed = {c.code: c for own in codes for c in self._shop.lineage(own, guest.store)}
                shop = replace(self._shop, contracts=needed)
                for audience in contract.audiences:
                    shopper = replace(self._buyers.shopper(guest, audience), contract=code)
                    yield f"{contract} (contract)", audience, ShopperCheck(shop, shopper, span)


def _place(guest: Shopper) -> str:
    store = f"{guest.store.name} (store)" if guest.store.code else "The shop"
    return store if guest.market == guest.store.market else f"{store} in market {guest.market}"
