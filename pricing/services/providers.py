"""Lists that take their offers from another system."""

import logging
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from hashlib import sha256
from time import monotonic
from typing import Protocol

from django.conf import settings
from django.core.cache import cache
from django.utils.module_loading import import_string

from pricing.engine.offers import Offer, ProductOffers, ProvidedOffers, offer_faults
from pricing.engine.products import Item
from pricing.engine.shop import PriceList, Shopper
from pricing.services.data.offers import family_skus
from pricing.services.data.products import load_items
from pricing.services.errors import some

logger = logging.getLogger(__name__)

PAUSE_SECONDS = 10
"""How long a provider is left alone once it could not be reached, or failed only after a wait."""
SLOW_SECONDS = 0.5
"""A failure that takes this long counts as a wait."""


class Provider(Protocol):
    """Named in `TIERBOOK_PROVIDERS`, and made with that entry's `OPTIONS`."""

    def offers(self, price_list: str, skus: Sequence[str], shopper: Shopper) -> Mapping[str, Sequence[Offer]]:
        """The offers in the list with that code, by SKU. Raise if they cannot be had.

        Answer for every SKU, with no offers where there are none: one left out counts as failed.
        """


def make_provider(name: str) -> Provider:
    """The backend of one entry of `TIERBOOK_PROVIDERS`, made with its `OPTIONS`."""
    entry = settings.TIERBOOK_PROVIDERS[name]
    provider: Provider = import_string(entry["BACKEND"])(**entry.get("OPTIONS", {}))
    return provider


def provided_offers(price_list: PriceList, items: Mapping[str, Item], shopper: Shopper) -> ProvidedOffers:
    """Ask a list's provider for `items` and their parents. One that it gives no sound answer for has None."""

    def ask(currency: str) -> dict[str, ProductOffers | None]:
        return _ask(price_list, items, replace(shopper, currency=currency))

    return ProvidedOffers(ask, shopper.currency, shopper.store.currency)


def _ask(
    price_list: PriceList, items: Mapping[str, Item], shopper: Shopper
) -> dict[str, ProductOffers | None]:
    skus = family_skus(items.values())
    by_sku: dict[str, ProductOffers | None] = dict.fromkeys(skus)
    name = price_list.provider
    pause = _pause_key(name)
    if cache.get(pause):
        return by_sku
    started = monotonic()
    try:
        answer = make_provider(name).offers(price_list.code, skus, shopper)
        offers = {sku: list(answer[sku]) for sku in skus if sku in answer}
    except Exception as error:  # Whatever goes wrong in there, the other lists must still be priced.
        logger.warning("Provider %r of list %r failed: %r", name, price_list.code, error)
        # A quick refusal may be about this cart alone, and must not take the prices from everyone else.
        if isinstance(error, OSError) or monotonic() - started >= SLOW_SECONDS:
            logger.warning("Provider %r is not asked again for %s seconds.", name, PAUSE_SECONDS)
            cache.set(pause, True, PAUSE_SECONDS)
        return by_sku
    units, refused = _units(items, offers), []
    for sku in skus:
        if fault := _fault(offers.get(sku), units[sku]):
            refused.append(f"{sku}: {fault}")
        else:
            by_sku[sku] = ProductOffers(price_list.tier_mode, offers[sku])
    log_refused(price_list.code, refused)
    return by_sku


def _pause_key(name: str) -> str:
    """The cache key that is set while a provider is left alone. Mending its settings ends the pause."""
    entry = settings.TIERBOOK_PROVIDERS.get(name)
    return "provider-pause:" + sha256(repr((name, entry)).encode()).hexdigest()


def log_refused(price_list: str, reasons: list[str]) -> None:
    """Log why parts of a provider's answer were refused, in one line however many they are."""
    if reasons:
        logger.warning("The provider's answer for list %r was refused for %s", price_list, some(reasons))


def _units(items: Mapping[str, Item], offers: Mapping[str, Sequence[Offer]]) -> dict[str, set[str]]:
    """The units of `items` and of their parents.

    A parent is read from the database only if it has offers in a unit that its variants here lack.
    """
    units: dict[str, set[str]] = defaultdict(set)
    for item in items.values():
        for sku in (item.sku, item.parent):
            if sku and (sku == item.sku or sku not in items):
                units[sku].update(each.code for each in item.sales_units)
    doubtful = [
        sku
        for sku in offers.keys() - items.keys()
        if any(isinstance(offer, Offer) and offer.unit not in units[sku] for offer in offers[sku])
    ]
    for parent in load_items(doubtful).values() if doubtful else ():
        units[parent.sku].update(each.code for each in parent.sales_units)
    return units


def _fault(offers: Sequence[Offer] | None, units: Collection[str]) -> str | None:
    """Why a provider's `offers` for a product that is sold in `units` cannot be used."""
    if offers is None:
        return "The answer leaves it out."
    for offer in offers:
        try:
            faults = offer_faults(offer)
        except (AttributeError, TypeError, ValueError, IndexError):
            return f"{offer!r} is not an Offer with Decimal numbers and aware moments."
        if faults:
            return " ".join(faults.values())
        if offer.unit not in units:
            return f"It is not sold in “{offer.unit}”."
    return None
