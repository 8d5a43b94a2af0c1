"""The API as a whole."""

from typing import Any

from ninja import NinjaAPI, Swagger
from ninja.errors import ValidationError, ValidationErrorContext
from ninja.operation import Operation

from pricing.api import change_sets, findings, imports, limits, offers, prices, quotes
from pricing.api.access import Token
from pricing.api.bodies import ExactParser
from pricing.api.errors import HANDLERS
from pricing.services.errors import problems, show_path

DESCRIPTION = f"""\
Make a token under **API tokens** in the admin, and give it to **Authorize**.

Prices and quantities are strings. A JSON number is accepted too, and is read exactly.

A request may have {limits.MAX_JSON_BYTES // limits.MB} MB of JSON, {limits.MAX_LINES:,} lines or offers, and
{limits.MAX_QUOTES} carts. A page has up to {limits.MAX_PAGE:,} items.
"""


class Api(NinjaAPI):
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
for router in (quotes.router, offers.router, prices.router, findings.router, change_sets.router):
    router.add_decorator(limits.limit_body(limits.MAX_JSON_BYTES), mode="view")
    api.add_router("", router)
imports.router.add_decorator(limits.limit_body(limits.MAX_UPLOAD_BYTES), mode="view")
api.add_router("", imports.router)
