"""Refusals as responses, all of one shape."""

import logging
from collections.abc import Sequence
from typing import Any

import pydantic
from django.core.exceptions import SuspiciousOperation
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse
from django.http.multipartparser import MultiPartParserError
from ninja.errors import AuthenticationError, HttpError, ValidationError
from pydantic import BaseModel, Field

from pricing.api.schemas import reply
from pricing.services.data.turns import RETRY_SECONDS, is_busy
from pricing.services.errors import Conflict, NotAllowed, NotFound, Refusal, problems, show_path, some

logger = logging.getLogger(__name__)

CODES = {
    400: "unreadable",
    401: "unauthorized",
    403: "forbidden",
    404: "not_found",
    409: "conflict",
    410: "start_again",
    411: "length_required",
    413: "too_large",
    422: "invalid",
    503: "unavailable",
}
_STATUSES = {NotAllowed: 403, NotFound: 404, Conflict: 409}
_MOST_MISTAKES = 100


class ApiMistake(BaseModel):
    """What is wrong with one field of a request."""

    field: str = Field(examples=["lines[0].sku"])
    message: str


class Failure(BaseModel):
    """Why a request was refused. Nothing was written."""

    error: str = Field(json_schema_extra={"enum": [*CODES.values()]})
    detail: str
    mistakes: list[ApiMistake] = Field(description="The fields at fault, where they are known.")


def answers(shape: Any, status: int = 200) -> dict[Any, Any]:
    """An operation's responses, for the schema."""
    return {status: shape, frozenset(CODES): Failure}


def failure(status: int, detail: str, mistakes: Sequence[ApiMistake] = ()) -> HttpResponse:
    # The message may quote half a surrogate pair from the request.
    detail = detail.encode(errors="replace").decode()
    return reply(Failure(error=CODES[status], detail=detail, mistakes=[*mistakes]), status)


def invalid(error: pydantic.ValidationError) -> ValidationError:
    """pydantic's complaints about a body that a view has read itself."""
    return ValidationError([{"field": show_path(place), "message": text} for place, text in problems(error)])


def _refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    status = next((status for kind, status in _STATUSES.items() if isinstance(refusal, kind)), 422)
    return failure(status, str(refusal))


def _invalid(request: HttpRequest, error: ValidationError) -> HttpResponse:
    mistakes = [ApiMistake(**found) for found in error.errors[:_MOST_MISTAKES]]
    return failure(422, some([f"{each['field']}: {each['message']}" for each in error.errors]), mistakes)


def _unauthorized(request: HttpRequest, error: AuthenticationError) -> HttpResponse:
    response = failure(401, "Send a working token, in the header “Authorization: Bearer TOKEN”.")
    response["WWW-Authenticate"] = "Bearer"
    return response


def _unreadable(request: HttpRequest, error: Exception) -> HttpResponse:
    """django-ninja wraps what the parser raises."""
    return failure(400, str(error.__cause__ if isinstance(error.__cause__, Refusal) else error))


def _unavailable(request: HttpRequest, error: OperationalError) -> HttpResponse:
    if is_busy(error):
        response = failure(
            503, "The database is busy with another change, such as a large import. Try again."
        )
    else:
        logger.error("The database failed in %s", request.path, exc_info=error)
        response = failure(503, "The database is out of reach. Try again.")
    response["Retry-After"] = RETRY_SECONDS
    return response


HANDLERS: dict[type[Exception], Any] = {
    Refusal: _refused,
    ValidationError: _invalid,
    AuthenticationError: _unauthorized,
    HttpError: _unreadable,
    MultiPartParserError: _unreadable,
    SuspiciousOperation: _unreadable,
    OperationalError: _unavailable,
}
