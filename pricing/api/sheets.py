"""A shopper's price sheet, a page at a time."""

from django.http import HttpResponse
from ninja import Query, Router
from pydantic import BaseModel, Field

from pricing.api.access import MAX_LINES, TokenRequest
from pricing.api.errors import answers
from pricing.api.paging import ApiWindow, refuse_unknown
from pricing.api.schemas import reply
from pricing.engine.quote.pricer import LineError
from pricing.exports.sheets import plain
from pricing.services.data.database import snapshot
from pricing.services.errors import Refusal
from pricing.services.quoting import Range, ShopperRequest, TierRow
from pricing.services.sheets.sheet import PriceSheet

router = Router(tags=["Quotes"])


class ApiSheetQuery(ApiWindow, ShopperRequest):
    """A shopper, and the page of their prices that is asked for."""

    category: str | None = Field(None, description="A category's code. Those under it are included.")
    sku: list[str] = Field([], max_length=200, description="Only these products. Repeat it for several.")


class ApiSheetEntry(BaseModel):
    """A product's prices in one unit. Each is for one of that unit."""

    sku: str
    name: str
    category: list[str] = Field(description="The names of its categories, from the root down.")
    unit: str
    price_per: int = Field(description="How many of the unit people are shown a price for.")
    tiers: list[TierRow]
    gaps: list[Range]
    error: LineError | None = Field(description="`provider_unavailable` if some of its prices are not known.")


class ApiSheetPage(BaseModel):
    store: str | None
    account: str | None
    customer: str | None
    market: str | None
    currency: str
    at: str = Field(description="The moment that is priced. `next` keeps it.")
    items: list[ApiSheetEntry]
    next: str | None = Field(description="The path and query of the next page, or null on the last.")


@router.get("/price-sheet", response=answers(ApiSheetPage))
def price_sheet(request: TokenRequest, asked: Query[ApiSheetQuery]) -> HttpResponse:
    """Every tier that a shopper is charged, for each product that they can buy.

    Any token may ask, since quotes would give it the same prices. A page may be short, or even empty, where
    the shopper can buy few of the products: follow `next` until it is null.
    """
    refuse_unknown(request.GET, ApiSheetQuery.model_fields)
    with snapshot():
        sheet = _sheet(asked)
        products, last = sheet.page(after=asked.after, limit=asked.limit, most_priced=MAX_LINES)
    items = [
        {**entry, "error": None if prices.is_known else LineError.PROVIDER_UNAVAILABLE}
        for product in products
        for prices, entry in zip(product.units, plain.entries(product), strict=True)
    ]
    heading = plain.heading(sheet)
    following = None if last is None else asked.following(request, last, at=heading["at"])
    return reply({**heading, "items": items, "next": following})


def _sheet(asked: ApiSheetQuery) -> PriceSheet:
    """As for a quote, an unknown store or a barred contract is no fault of the address or the token."""
    try:
        version = asked.version()
        return PriceSheet(asked.shopper(version), version, category=asked.category, skus=asked.sku or None)
    except Refusal as refusal:
        raise Refusal(str(refusal)) from None
