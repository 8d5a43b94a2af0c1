"""Offers and edits as the JSON text that optimized prices and change sets store.

An offer is an array of its fields in the order of `Offer`, which stops after the unit where the
rest have their defaults. An edit is `[before, after, id]`. Stored data depends on this order.
"""

import json
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer, fields_from, new_offer

_rest = fields_from("valid_from")
_USUAL_REST = _rest(Offer(Decimal(0)))
_USUAL_LENGTH = len(Offer._fields) - len(_USUAL_REST)
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_quantity = lru_cache(maxsize=4096)(Decimal)


def pack_offers(offers: Iterable[Offer]) -> str:
    return _encode([_pack(offer) for offer in offers])


def unpack_offers(text: str) -> list[Offer]:
    return [_unpack(fields) for fields in json.loads(text)]


def pack_edits(edits: Iterable[Edit]) -> str:
    return _encode([(old and _pack(old), new and _pack(new), offer_id) for old, new, offer_id in edits])


def unpack_edits(text: str) -> list[Edit]:
    return [Edit(old and _unpack(old), new and _unpack(new), pk) for old, new, pk in json.loads(text)]


def _pack(offer: Offer) -> tuple[Any, ...]:
    price, low, high, currency, unit, start, end, precedence, market, audience = offer
    usual = (str(price), str(low), None if high is None else str(high), currency, unit)
    if _rest(offer) == _USUAL_REST:
        return usual
    return *usual, start and start.isoformat(), end and end.isoformat(), precedence, market, audience


def _unpack(fields: list[Any]) -> Offer:
    price, low, high, currency, unit = fields[:_USUAL_LENGTH]
    usual = (Decimal(price), _quantity(low), None if high is None else _quantity(high), currency, unit)
    if len(fields) == _USUAL_LENGTH:
        return new_offer(usual + _USUAL_REST)
    start, end, precedence, market, audience = fields[_USUAL_LENGTH:]
    period = (datetime.fromisoformat(text) if text else None for text in (start, end))
    return new_offer((*usual, *period, precedence, market, audience))
