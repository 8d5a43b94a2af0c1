"""Quotes, in the shapes of `pricing.services.quoting`."""

from typing import Annotated, Any, get_type_hints

from django.http import HttpResponse
from ninja import Body, Router
from pydantic import BeforeValidator, TypeAdapter, create_model

from pricing.api.access import MAX_LINES, MAX_QUOTES, VIEW_PRICES, TokenRequest, require
from pricing.api.errors import answers
from pricing.api.schemas import reply
from pricing.engine.quote.explanation import Explanation
from pricing.engine.quote.pricer import LineError
from pricing.services import quoting
from pricing.services.costs import may_see_costs
from pricing.services.errors import Refusal
from pricing.services.quoting import QuoteRequest

router = Router(tags=["Quotes"])


def _narrowed(shape: type, **types: Any) -> Any:
    """For the schema: one of the service's shapes, with closer types for some of its fields."""
    fields: dict[str, Any] = {name: (kind, ...) for name, kind in (get_type_hints(shape) | types).items()}
    return create_model(shape.__name__, **fields)


QuoteLine: Any = _narrowed(quoting.QuoteLine, error=LineError | None, explanation=Explanation | None)
Quote: Any = _narrowed(quoting.Quote, lines=list[QuoteLine])
_MANY = TypeAdapter(list[QuoteRequest])


def _one_or_many(data: Any) -> QuoteRequest | list[QuoteRequest]:
    """A plain union would report each mistake once for each of its sides."""
    if not isinstance(data, list):
        return QuoteRequest.model_validate(data)
    if len(data) > MAX_QUOTES:
        raise ValueError(f"it holds {len(data):,} requests, and the limit is {MAX_QUOTES:,}")
    return _MANY.validate_python(data)


Asked = Annotated[QuoteRequest | list[QuoteRequest], BeforeValidator(_one_or_many)]
EXAMPLE = {"store": "us", "tiers": True, "lines": [{"sku": "BOLT", "quantity": "12"}]}


@router.post(
    "/quotes",
    response=answers(Quote | list[Quote]),
    openapi_extra={"requestBody": {"content": {"application/json": {"example": EXAMPLE}}}},
)
def quote(request: TokenRequest, body: Body[Asked]) -> HttpResponse:
    """Price a cart for a shopper, or a list of carts for a list of answers.

    A line that has no price says why, and leaves the total null. Any token may ask, but `explain` needs a
    user who may view prices. Unless that user may view costs too, it leaves out the steps of rules.
    """
    carts = body if isinstance(body, list) else [body]
    # Only an explanation can tell a cost, so a plain quote need not read the user's permissions.
    costs = not any(cart.explain for cart in carts) or may_see_costs(require(request.auth, VIEW_PRICES))
    if (lines := sum(len(cart.lines) for cart in carts)) > MAX_LINES:
        raise Refusal(f"The request has {lines:,} lines, and the limit is {MAX_LINES:,}.")
    if isinstance(body, list):
        return reply([_answer(cart, f"[{index}]: ", costs=costs) for index, cart in enumerate(body)])
    return reply(_answer(body, costs=costs))


def _answer(cart: QuoteRequest, place: str = "", *, costs: bool) -> quoting.Quote:
    """An unknown store or a barred contract is a fault in the body, not in the address or the token."""
    try:
        return quoting.quote(cart, costs=costs)
    except Refusal as refusal:
        raise Refusal(f"{place}{refusal}") from None
