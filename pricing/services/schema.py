"""The types that requests, setup files and providers' replies are read with."""

import json
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer, WithJsonSchema

from catalog.numbers import plain
from contracts.currencies import DEFAULT_CURRENCY
from contracts.dates import read_moment, write_moment
from pricing.engine.offers import Offer
from pricing.services.errors import Refusal


def _moment(value: Any, *, end: bool) -> datetime | None:
    if not isinstance(value, str | date | None):
        raise ValueError("a date or time must be text such as 2030-06-30")
    return read_moment(value, end=end)


def _moment_schema(description: str) -> WithJsonSchema:
    return WithJsonSchema(
        {"type": ["string", "null"], "description": description, "examples": ["2030-06-30"]}
    )


Start = Annotated[
    datetime | None,
    BeforeValidator(partial(_moment, end=False)),
    PlainSerializer(write_moment, when_used="json"),
    _moment_schema("An ISO date or time. A date is the start of that day in the site's time zone."),
]
End = Annotated[
    datetime | None,
    BeforeValidator(partial(_moment, end=True)),
    PlainSerializer(lambda moment: write_moment(moment, end=True), when_used="json"),
    _moment_schema("An ISO date or time. A date includes that whole day in the site's time zone."),
]
Exact = Annotated[Decimal, PlainSerializer(plain, when_used="json")]


class Strict(BaseModel):
    """A shape of JSON that refuses a field it does not know, which is usually a misspelt one."""

    model_config = ConfigDict(extra="forbid", serialize_by_alias=True)


class OfferData(Strict):
    """An offer in JSON. With no unit, it is in the product's first."""

    sku: str
    price: Exact
    currency: str = DEFAULT_CURRENCY
    unit: str | None = None
    min_quantity: Exact | None = Decimal(0)
    max_quantity: Exact | None = None
    valid_from: Start = None
    valid_until: End = None
    precedence: int = 0
    market: str | None = None
    audience: str | None = None

    def as_offer(self, default_unit: str) -> Offer:
        return Offer(
            price=self.price,
            min_quantity=self.min_quantity or Decimal(0),
            max_quantity=self.max_quantity,
            currency=self.currency,
            unit=self.unit or default_unit,
            valid_from=self.valid_from,
            valid_until=self.valid_until,
            precedence=self.precedence,
            market=self.market or "",
            audience=self.audience or "",
        )

    @classmethod
    def of(cls, sku: str, offer: Offer) -> "OfferData":
        blanks = {"market": offer.market or None, "audience": offer.audience or None}
        return cls.model_construct(sku=sku, **offer._asdict() | blanks)


def read_json(text: str | bytes) -> Any:
    """JSON, with fractions as `Decimal`. Bytes may be in any UTF, with or without a byte-order mark."""
    try:
        return json.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise Refusal(f"This is not valid JSON: {error}.") from None
