"""What the user may say about a price file."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator

from contracts.currencies import currency_fault
from contracts.dates import read_moment

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]


class ImportOptions(BaseModel):
    """How to read a price file and what to do with it. What is left blank is worked out from the file.

    An upload stores these as JSON, under the fields' names.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    list_code: str = ""
    """The list to load, which is created if it is new."""
    create_products: bool = False
    replace: Literal["", "products", "list"] = ""
    effective: str = ""
    """An ISO date or time."""
    skip_errors: bool = False
    reason: str = ""

    currency: str = ""
    decimal: DecimalMark | Literal[""] = ""
    dates: DateOrder | Literal[""] = ""
    encoding: str = ""
    sheet: str = ""
    header_row: int | None = Field(default=None, ge=0)
    """0 for a file with no header."""
    per: int | None = Field(default=None, ge=1, le=1_000_000)
    """How many units a price is for, where neither its header nor its row says."""
    fill_down: bool = False
    """A row with a price and no SKU belongs to the product above it."""
    price_type: str = ""
    """Which of a BMEcat file's price types to load."""
    mapping: dict[str, str] = Field(default_factory=dict)
    """From a header, or `#3` for the third column, to what it holds: `price`, `price 10+`, `ignore`."""
    forget_answers: bool = False
    """Do without the mapping that is remembered from the list's last file with these headers."""

    def answered(self, answer: Mapping[str, Any]) -> Self:
        """These options with those that an answer sets. Its mapping adds to the one that there is."""
        mapping = self.mapping | answer.get("mapping", {})
        return self.model_validate(self.model_dump() | dict(answer) | {"mapping": mapping})

    @field_validator("currency")
    @classmethod
    def _known_currency(cls, code: str) -> str:
        code = code.strip().upper()
        if code and (fault := currency_fault(code)):
            raise ValueError(fault)
        return code

    @field_validator("effective")
    @classmethod
    def _readable_moment(cls, text: str) -> str:
        read_moment(text)
        return text.strip()
