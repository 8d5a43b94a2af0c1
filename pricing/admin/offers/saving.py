"""What the offer form and the grid share in saving: the offer as it was opened, and the outcome."""

from collections.abc import Sequence
from typing import NamedTuple

from django.contrib import messages
from django.core import signing
from django.http import HttpRequest
from django.utils.html import format_html

from pricing import models
from pricing.admin.pages import link
from pricing.engine.offers import Offer
from pricing.models.packing import pack_offers, unpack_offers
from pricing.services.errors import Refusal

_SALT = "pricing.shown-offer"


class OpenedOffer(NamedTuple):
    """An offer as a page showed it. The page sends it back, signed, so that a conflict can be seen."""

    list_id: int
    product_id: int
    offer_id: int | None
    """None for the terms that a new offer would have."""
    offer: Offer

    @classmethod
    def of(cls, offer: models.Offer) -> "OpenedOffer":
        return cls(offer.price_list_id, offer.product_id, offer.pk, offer.as_value())

    @classmethod
    def from_token(cls, token: str) -> "OpenedOffer":
        try:
            list_id, product_id, offer_id, packed = signing.Signer(salt=_SALT).unsign_object(token)
        except signing.BadSignature:
            raise Refusal("This page is out of date. Open it again to make your change.") from None
        return cls(list_id, product_id, offer_id, unpack_offers(packed)[0])

    @property
    def token(self) -> str:
        return signing.Signer(salt=_SALT).sign_object([*self[:3], pack_offers([self.offer])])


def announce(request: HttpRequest, change_sets: Sequence[models.ChangeSet]) -> None:
    """Tell the user whether each change set was saved or waits for approval."""
    if not change_sets:
        messages.info(request, "Nothing was changed.")
    for change_set in change_sets:
        name = str(change_set)
        if request.user.has_perm("pricing.view_changeset"):
            address = link("admin:pricing_changeset_change", change_set.pk)
            name = format_html('<a class="underline" href="{}">{}</a>', address, name)
        if change_set.status == models.ChangeSet.Status.PENDING:
            level, text = (
                messages.WARNING,
                "{} is waiting for approval ({}). Until then, “{}” keeps its prices.",
            )
        else:
            level, text = messages.SUCCESS, "{} is saved ({}) in “{}”."
        messages.add_message(
            request, level, format_html(text, name, change_set.summary, change_set.price_list)
        )
