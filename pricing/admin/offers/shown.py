"""Stored offers as pages show them: listed for reading, or opened for editing in a form or a grid."""

from collections.abc import Iterable
from typing import NamedTuple

from django.core import signing
from django.utils.timezone import get_default_timezone

from pricing import models
from pricing.engine.offers import Offer, show_offer
from pricing.engine.price_basis import PER_ONE, PriceBasis
from pricing.models.packing import pack_offers, unpack_offers
from pricing.services.data.products import Catalog
from pricing.services.errors import Refusal

_SALT = "pricing.shown-offer"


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
    found = ((offer, items.get(offer.product_id)) for offer in rows)
    return [ListedOffer(offer, item.price_basis(offer.unit_id) if item else PER_ONE) for offer, item in found]


class OpenedOffer(NamedTuple):
    """An offer as a page showed it. The page sends it back, signed, so that a conflict can be seen."""

    list_id: int
    product_id: int
    offer_id: int | None
    """None for the terms that a new offer would have."""
    offer: Offer
    per: int = 1
    """How many a grid showed its price for, and so what a price typed there is for."""

    @classmethod
    def of(cls, offer: models.Offer) -> "OpenedOffer":
        return cls(offer.price_list_id, offer.product_id, offer.pk, offer.as_value())

    @classmethod
    def from_token(cls, token: str) -> "OpenedOffer":
        try:
            list_id, product_id, offer_id, packed, *per = signing.Signer(salt=_SALT).unsign_object(token)
        except signing.BadSignature:
            raise Refusal("This page is out of date. Open it again to make your change.") from None
        return cls(list_id, product_id, offer_id, unpack_offers(packed)[0], *per)

    @property
    def basis(self) -> PriceBasis:
        return PriceBasis(self.per, self.offer.unit)

    @property
    def token(self) -> str:
        return signing.Signer(salt=_SALT).sign_object([*self[:3], pack_offers([self.offer]), self.per])
