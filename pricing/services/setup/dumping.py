"""Writing the whole shop as a setup file, with every field given and in a stable order."""

from typing import Any

from pricing import models
from pricing.services.data.database import snapshot
from pricing.services.data.entries import Entry, PriceListEntry, RateEntry
from pricing.services.data.objects import TABLES
from pricing.services.data.offer_table import read_offers
from pricing.services.schema import OfferData

Json = dict[str, Any]


def dump_setup() -> Json:
    """What `load_setup` turns an empty database into this shop with. Offers are those entered."""
    data: Json = {}
    with snapshot():
        for section, table in TABLES.items():
            stored = sorted(table.read().items(), key=lambda pair: _order(*pair))
            data[str(section)] = [_dump(pk, entry) for pk, entry in stored]
    [data["settings"]] = data["settings"]
    return data


def _order(pk: int, entry: Entry) -> tuple[object, ...]:
    """Objects come by code, rates by their currencies with the latest first, and assignments by age."""
    if isinstance(entry, RateEntry):
        return (
            entry.base,
            entry.currency,
            not entry.valid_from,
            entry.valid_from and -entry.valid_from.timestamp(),
        )
    return (entry.key,) if entry.code_field else (pk,)


def _dump(pk: int, entry: Entry) -> Json:
    """An entry as JSON, with its code first and, for a list, its offers last."""
    code = {entry.code_field: entry.key} if entry.code_field else {}
    offers = {"offers": _offers(pk)} if isinstance(entry, PriceListEntry) else {}
    return code | entry.model_dump(mode="json") | offers


def _offers(list_id: int) -> list[Json]:
    offers = models.Offer.objects.filter(price_list=list_id).order_by("product__sku", "min_quantity", "pk")
    return [
        OfferData.of(sku, offer).model_dump(mode="json")
        for offer, (sku,) in read_offers(offers, "product__sku")
    ]
