"""What several operations answer with."""

from datetime import datetime
from typing import Any, Self

from pydantic import BaseModel, Field

from pricing import models
from pricing.engine.offers import Offer
from pricing.services.detail import PriceRecord
from pricing.services.schema import End, Exact, Start


class Terms(BaseModel):
    """What an offer asks, for which quantities, when, and of whom."""

    price: Exact
    currency: str
    unit: str
    min_quantity: Exact
    max_quantity: Exact | None
    valid_from: Start
    valid_until: End
    precedence: int
    market: str | None
    audience: str | None

    @classmethod
    def of(cls, offer: Offer, **place: object) -> Any:
        blanks = {"market": offer.market or None, "audience": offer.audience or None}
        return cls.model_construct(None, **offer._asdict() | blanks | place)


class Price(Terms):
    price_list: str = Field(serialization_alias="list")
    sku: str

    @classmethod
    def of_record(cls, record: PriceRecord) -> Self:
        return cls.of(record.offer, price_list=record.price_list, sku=record.sku, id=record.id)


class ChangeSet(BaseModel):
    """Edits to one list, made all at once or not at all."""

    id: int
    price_list: str = Field(serialization_alias="list")
    status: models.ChangeSet.Status = Field(description="Shoppers see it only once it is `applied`.")
    source: models.ChangeSet.Source
    reason: str
    author: str | None
    approver: str | None
    created_at: datetime
    applied_at: datetime | None
    products: int
    new_products: int
    added: int
    changed: int
    removed: int
    unchanged: int

    @classmethod
    def of(cls, row: models.ChangeSet) -> Self:
        names = {
            "price_list": row.price_list.code if row.price_list else row.list_code,
            "author": row.author and row.author.username,
            "approver": row.approver and row.approver.username,
        }
        return cls.model_validate({name: getattr(row, name) for name in cls.model_fields} | names)
