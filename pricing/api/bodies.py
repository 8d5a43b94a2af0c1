"""Reading and writing JSON, in which no number passes through a float."""

from typing import Annotated, Any

from django.http import HttpRequest, HttpResponse
from ninja.parser import Parser
from pydantic import AfterValidator, Field
from pydantic_core import to_json

from pricing.services.data.database import is_storable
from pricing.services.schema import read_json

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
    """Skips django-ninja's second validation of what our own code has just built."""
    body = to_json(data, by_alias=True)
    return HttpResponse(body, status=status, content_type="application/json")
