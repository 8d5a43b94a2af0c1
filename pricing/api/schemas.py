"""JSON in and out, in which no number passes through a float, and the shapes that operations share."""

from datetime import datetime
from typing import Annotated, Any, Self

from django.http import HttpRequest, HttpResponse
from ninja.parser import Parser
from pydantic import AfterValidator, BaseModel, Field
from pydantic_core import to_json

from pricing import models
from pricing.engine.offers import Offer
from pricing.services.data.database import is_storable
from pricing.services.detail import PriceRecord
from pricing.services.schema import End, Exact, Start, read_json

MAX_ID = 2**63 - 1


def storable(text: str) -> str:
    if not is_storable(text):
        raise ValueError("this holds a character that cannot be stored")
    return text


Reason = Annotated[str, Field(max_length=2000, description="Kept in the history."), AfterValidator(storable)]


class ExactParser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        return read_json(request.body)


def reply(data: Any, status: int = 200) -> HttpResponse:
    """`data` as a JSON response, without django-ninja's second validation of what we have just built."""
    body = to_json(data, by_alias=True)
    return HttpResponse(body, status=status, content_type="application/json")


class ApiTerms(BaseModel):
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


class ApiPrice(ApiTerms):
    """An offer with its list and product."""

    price_list: str = Field(serialization_alias="list")
    sku: str

    @classmethod
    def of_record(cls, record: PriceRecord) -> Self:
        return cls.of(record.offer, price_list=record.price_list, sku=record.sku, id=record.id)


class ApiChangeSet(BaseModel):
    """Changes to offers and to other objects, made all at once or not at all."""

    id: int
    price_list: str = Field(serialization_alias="list", description="Blank unless it edits just one list.")
    lists: list[str] = Field(description="The codes of the lists whose offers it edits.")
    status: models.ChangeSet.Status = Field(description="Shoppers see it only once it is `applied`.")
    rejected: bool = Field(description="An approver turned it down. Its status is then `discarded`.")
    rejected_by: str | None
    rejection_reason: str
    source: models.ChangeSet.Source
    reason: str
    author: str | None
    approver: str | None
    created_at: datetime
    sent_at: datetime | None = Field(description="When it was last sent for approval.")
    applied_at: datetime | None
    undoes: int | None = Field(description="The id of the change set that it takes back.")
    object_counts: dict[str, dict[str, int]] = Field(
        description="By section of a setup file, how many objects are added, changed, renamed and removed."
    )
    products: int
    new_products: int
    added: int
    changed: int
    removed: int
    unchanged: int

    @classmethod
    def of(cls, row: models.ChangeSet) -> Self:
        derived = {
            "lists": [each.current_code for each in row.lists],
            "rejected_by": row.discarder.username if row.rejected and row.discarder else None,
            "rejection_reason": row.discard_reason if row.rejected else "",
            "undoes": row.undoes_id,
            "price_list": row.list_code,
            "author": row.author and row.author.username,
            "approver": row.approver and row.approver.username,
        }
        stored = {name: getattr(row, name) for name in cls.model_fields if name not in derived}
        return cls.model_validate(stored | derived)
