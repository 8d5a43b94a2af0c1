"""/api/v1/ as a whole: its routers, their limits, and its OpenAPI schema."""

import json
import re
from functools import lru_cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.generic import RedirectView
from ninja import NinjaAPI, Swagger
from ninja.errors import ValidationError, ValidationErrorContext
from ninja.openapi.schema import get_schema
from ninja.operation import Operation
from ninja.responses import NinjaJSONEncoder

from pricing.api import change_sets, feed, findings, impact, imports, offers, prices, quotes, sheets
from pricing.api.access import (
    MAX_JSON_BYTES,
    MAX_LINES,
    MAX_PAGE,
    MAX_QUOTES,
    MAX_UPLOAD_BYTES,
    MB,
    Token,
    limit_body,
)
from pricing.api.errors import HANDLERS, failure
from pricing.api.schemas import ExactParser
from pricing.services.errors import problems, show_path

DESCRIPTION = f"""\
Make a token under **API tokens** in the admin, and give it to **Authorize**.

Prices and quantities are strings. A JSON number is accepted too, and is read exactly.

A request may have {MAX_JSON_BYTES // MB} MB of JSON, {MAX_LINES:,} lines or offers, and
{MAX_QUOTES} carts. A page has up to {MAX_PAGE:,} items.
"""

PUBLISHED_NAMES = {"ColumnReading": "Column", "FindingKind": "Kind", "LineError": "Error"} | {
    f"{kind}Explanation": f"{kind}Story" for kind in ("Contract", "List", "Offer", "Step")
}
"""The schema's names for the types that the code calls something else. Generated clients rely on them."""


class Api(NinjaAPI):
    """django-ninja's API, with our own names for operations, schemas and faulty fields."""

    def get_openapi_schema(self, *, path_prefix: str | None = None, path_params: Any = None) -> Any:
        return _schema(self.get_root_path(path_params or {}) if path_prefix is None else path_prefix)

    def get_openapi_operation_id(self, operation: Operation) -> str:
        return operation.view_func.__name__

    def validation_error_from_error_contexts(
        self, error_contexts: list[ValidationErrorContext[Any]]
    ) -> ValidationError:
        """Each place starts with the name of the view's argument, which means nothing to the caller."""
        return ValidationError(
            [
                {"field": show_path(place[1:] or place), "message": message}
                for context in error_contexts
                for place, message in problems(context.pydantic_validation_error)
            ]
        )


@lru_cache
def _schema(path_prefix: str) -> Any:
    """The schema under its published names: `ApiOffer` is Offer. Anyone may ask, so it is built once."""
    schema = json.dumps(get_schema(api, path_prefix), cls=NinjaJSONEncoder)
    schema = re.sub(r"\w+", lambda word: PUBLISHED_NAMES.get(word[0], word[0]), schema)
    return json.loads(re.sub(r"Api(?=[A-Z])", "", schema))


api = Api(
    title="Tierbook API",
    version="1",
    description=DESCRIPTION,
    urls_namespace="api",
    auth=Token(),
    parser=ExactParser(),
    docs=Swagger({"validatorUrl": None}),
)
for kind, handler in HANDLERS.items():
    api.add_exception_handler(kind, handler)
for router in (
    quotes.router,
    feed.router,
    sheets.router,
    offers.router,
    prices.router,
    findings.router,
    change_sets.router,
    impact.router,
):
    router.add_decorator(limit_body(MAX_JSON_BYTES), mode="view")
    api.add_router("", router)
imports.router.add_decorator(limit_body(MAX_UPLOAD_BYTES), mode="view")
api.add_router("", imports.router)


@csrf_exempt
def no_such_route(request: HttpRequest) -> HttpResponse:
    return failure(404, "There is no such route. None ends in a slash, and /api/v1/docs lists them.")


urlpatterns = [
    path("", RedirectView.as_view(pattern_name="api:openapi-view"), name="api-home"),
    path("", api.urls),
    re_path("", no_such_route, name="api-unknown"),
]
