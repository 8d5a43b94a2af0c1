"""An event of the feed, as its readers get it."""

from datetime import datetime
from typing import Any, Literal, Self
from uuid import uuid4

from django.utils import timezone
from pydantic import BaseModel, ConfigDict, Field

Cause = Literal["change", "recalculation", "date", "restart"]


class Names(BaseModel):
    """Some products and some shoppers, by the codes that a shop knows. By default, all of both."""

    model_config = ConfigDict(frozen=True, json_schema_serialization_defaults_required=True)

    skus: list[str] | None = Field(None, description="Null is all products. Variants are spelt out.")
    everyone: bool = Field(True, description="All shoppers, guests too. If false, just those named.")
    accounts: list[str] = []
    customers: list[str] = Field([], description="Usernames. An account's customers are spelt out.")
    stores: list[str] | None = Field(None, description="Only in these stores. Null is any.")
    currencies: list[str] | None = Field(None, description="Only quotes in these currencies. Null is any.")

    @property
    def size(self) -> int:
        return len(self.skus or ()) + len(self.accounts) + len(self.customers)


class Event(Names):
    """The news that these products' prices may have changed for these shoppers."""

    id: str = Field(description="Unique, and the same each time that the event is read.")
    at: datetime = Field(description="When the change was made, or the date passed.")
    cause: Cause

    @classmethod
    def everything(cls) -> Self:
        """A new event that names all prices, to pass on to whoever must start again."""
        return cls(id=uuid4().hex, at=timezone.now(), cause="restart")

    def as_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json")
