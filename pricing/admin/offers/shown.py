"""Stored offers as pages list them: each with what its price is shown for."""

from collections.abc import Iterable
from typing import NamedTuple

from django.utils.timezone import get_default_timezone

from pricing import models
from pricing.engine.offers import show_offer
from pricing.engine.price_basis import PER_ONE, PriceBasis
from pricing.services.data.products import Catalog


class ListedOffer(NamedTuple):
    """A stored offer, and how many of its unit its product is priced per."""

    offer: models.Offer
    basis: PriceBasis

    def __str__(self) -> str:
        return show_offer(self.offer.as_value(), get_default_timezone(), self.basis)


def listed(offers: Iterable[models.Offer]) -> list[ListedOffer]:
    """`offers` with their bases, in a fixed number of queries."""
    rows = list(offers)
    items = Catalog().by_id({offer.product_id for offer in rows})
    return [
        ListedOffer(
            offer, item.price_basis(offer.unit_id) if (item := items.get(offer.product_id)) else PER_ONE
        )
        for offer in rows
    ]
