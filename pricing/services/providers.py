"""Lists that take their offers from another system."""

import logging
from collections.abc import Mapping, Sequence
from typing import Protocol

from django.conf import settings
from django.utils.module_loading import import_string

from pricing.engine.offers import Offer, ProductOffers, offer_faults
from pricing.engine.shop import PriceList, Shopper

logger = logging.getLogger(__name__)


class Provider(Protocol):
    """Named in `TIERBOOK_PROVIDERS`, and made with that entry's `OPTIONS`."""

    def offers(self, price_list: str, skus: Sequence[str], shopper: Shopper) -> Mapping[str, Sequence[Offer]]:
        """The offers in the list with that code, by SKU. Raise if they cannot be had.

        Answer for every SKU, with no offers where there are none: one left out counts as failed.
        """


def provided_offers(
    price_list: PriceList, skus: Sequence[str], shopper: Shopper
) -> dict[str, ProductOffers | None]:
    """Ask a list's provider, once. A product that it gives no sound answer for has None."""
    by_sku: dict[str, ProductOffers | None] = dict.fromkeys(skus)
    try:
        config = settings.TIERBOOK_PROVIDERS[price_list.provider]
        provider: Provider = import_string(config["BACKEND"])(**config.get("OPTIONS", {}))
        answer = provider.offers(price_list.code, skus, shopper)
        for sku in skus:
            if sku in answer and not any(map(offer_faults, answer[sku])):
                by_sku[sku] = ProductOffers(price_list.tier_mode, answer[sku])
    except Exception as error:  # Whatever goes wrong in there, the other lists must still be priced.
        logger.warning("Provider %r of list %r failed: %r", price_list.provider, price_list.code, error)
    return by_sku
