"""The optimized service: the prices that quotes read."""

from django.http import HttpResponse
from ninja import Query, Router
from pydantic import BaseModel, Field

from pricing.api.access import CHANGE_PRICES, MAX_LINES, VIEW_PRICES, Token, TokenRequest, caller
from pricing.api.errors import answers
from pricing.api.paging import ApiPage, ApiWindow, refuse_unknown
from pricing.api.schemas import ApiChangeSet, ApiPrice, Reason, reply
from pricing.services import optimized
from pricing.services.data.products import require_items
from pricing.services.detail import PriceRecord
from pricing.services.errors import Refusal
from pricing.services.schema import Exact, OfferData, Start, Strict
from pricing.services.sight import check_list, hidden_from

router = Router(tags=["Optimized prices"], auth=Token(VIEW_PRICES), by_alias=True)


class ApiProducts(ApiWindow):
    """The products whose prices are asked for."""

    sku: list[str] = Field(min_length=1, max_length=200, description="Repeat it for several products.")
    price_list: str | None = Field(None, alias="list", description="A price list's code; by default all.")


class Wanted(Strict):
    sku: str
    quantity: Exact | None = Field(None, ge=0)


class PriceSearch(Strict):
    """A search for prices. What is left out is not filtered on: prices that differ in it are all given."""

    products: list[Wanted] = Field(max_length=MAX_LINES)
    price_list: str | None = Field(None, alias="list")
    market: str | None = Field(None, description="Prices for all markets fit any market.")
    at: Start = None
    currencies: list[str] = Field([], max_length=200)
    quantity: Exact | None = Field(None, ge=0, description="For the products that have none of their own.")
    audiences: list[str] | None = Field(
        None, max_length=200, description='Matched exactly. Name "" to have the prices for everyone.'
    )
    per_audience: bool = Field(False, description="A price for each audience, in place of only the lowest.")


class ApiFound(BaseModel):
    items: list[ApiPrice]


class NewPrice(OfferData):
    sku: str = Field("", description="If it is given, it must be the product's.")


class Replacement(Strict):
    """All the offers that a product is to have in a list."""

    price_list: str = Field(alias="list")
    sku: str
    offers: list[NewPrice] = Field(max_length=MAX_LINES)
    reason: Reason = ""


@router.get("/prices", response=answers(ApiPage[ApiPrice]))
def list_prices(request: TokenRequest, asked: Query[ApiProducts]) -> HttpResponse:
    """Every optimized price of some products. A variant gives only its own, not its parent's."""
    refuse_unknown(request.GET, ["sku", "list", *ApiWindow.model_fields])
    records = _shown(request, asked.price_list, optimized.all_prices(asked.sku, price_list=asked.price_list))
    end = asked.after + asked.limit
    items = [ApiPrice.of_record(record) for record in records[asked.after : end + 1]]
    return reply(asked.page(request, items, lambda price: end))


@router.post("/prices/search", response=answers(ApiFound))
def search_prices(request: TokenRequest, body: PriceSearch) -> HttpResponse:
    """The prices that fit, for many products at once, each with its own quantity."""
    quantities = {each.sku: each.quantity for each in body.products}
    if len(quantities) < len(body.products):
        raise Refusal("A product is named twice. Ask for its second quantity in another request.")
    price_filter = optimized.PriceFilter(
        market=body.market,
        at=body.at,
        currencies=body.currencies,
        quantity=body.quantity,
        audiences=body.audiences,
        per_audience=body.per_audience,
    )
    records = optimized.find_prices(quantities, price_filter, price_list=body.price_list)
    return reply(
        ApiFound(items=[ApiPrice.of_record(record) for record in _shown(request, body.price_list, records)])
    )


@router.put("/prices", response=answers(ApiChangeSet), auth=Token(VIEW_PRICES, CHANGE_PRICES))
def replace_prices(request: TokenRequest, body: Replacement) -> HttpResponse:
    """Make these offers all that a product has in a list, entered and optimized."""
    if other := next((each.sku for each in body.offers if each.sku not in ("", body.sku)), None):
        raise Refusal(f"An offer of “{other}” cannot be among those of “{body.sku}”.")
    unit = require_items([body.sku])[body.sku].sales_units[0].code
    change_set = optimized.replace_prices(
        price_list=body.price_list,
        sku=body.sku,
        offers=[each.as_offer(unit) for each in body.offers],
        user=caller(request),
        reason=body.reason,
    )
    return reply(ApiChangeSet.of(change_set))


def _shown(request: TokenRequest, price_list: str | None, records: list[PriceRecord]) -> list[PriceRecord]:
    """The records of the lists that the caller may see. Refuses if they asked for one that they may not."""
    check_list(price_list, caller(request))
    hidden = set(hidden_from(caller(request)).lists.values())
    return [record for record in records if record.price_list not in hidden]
