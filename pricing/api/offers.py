"""The detail service: offers as they were entered."""

from django.http import HttpResponse
from ninja import Query, Router
from pydantic import BaseModel, Field, StrictInt

from pricing.api.access import CHANGE_PRICES, MAX_LINES, VIEW_PRICES, Token, TokenRequest, caller
from pricing.api.errors import answers
from pricing.api.paging import ApiPage, ApiWindow, described, filtered
from pricing.api.schemas import ApiChangeSet, ApiPrice, Reason, reply
from pricing.services import detail
from pricing.services.data.filters import OfferFilter
from pricing.services.data.products import require_items
from pricing.services.errors import NotFound
from pricing.services.schema import OfferData, Strict
from pricing.services.sight import check_list, visible

router = Router(tags=["Offers"], auth=Token(VIEW_PRICES), by_alias=True)
editor = Token(VIEW_PRICES, CHANGE_PRICES)


class ApiOffer(ApiPrice):
    """An offer as it was entered."""

    id: int | None = Field(description="Null for a new offer that awaits approval.")


class OfferToSave(OfferData):
    id: StrictInt | None = Field(
        None, description="Of the offer to replace as a whole. With none, one is added."
    )
    price_list: str = Field(alias="list")


class OffersToSave(Strict):
    offers: list[OfferToSave] = Field(max_length=MAX_LINES)
    reason: Reason = ""


class OffersToDelete(Strict):
    ids: list[StrictInt] = Field(max_length=MAX_LINES)
    reason: Reason = ""


class Written(BaseModel):
    """The change sets that a request made."""

    change_sets: list[ApiChangeSet] = Field(description="One for each list: applied, or pending approval.")


class ApiSaved(Written):
    offers: list[ApiOffer] = Field(description="In the order given.")


@router.get(
    "/offers",
    response=answers(ApiPage[ApiOffer]),
    openapi_extra=described(
        OfferFilter, sku="A product with its variants, or one variant.", ids="Ids, separated by commas."
    ),
)
def list_offers(request: TokenRequest, window: Query[ApiWindow]) -> HttpResponse:
    """The offers as entered, past and future ones included."""
    query = request.GET
    offers = detail.entered_offers(
        category=query.get("category"), sku=query.get("sku"), price_list=query.get("list")
    )
    check_list(query.get("list"), caller(request))
    offers = filtered(
        request, OfferFilter, visible(offers, caller(request)), applied=("category", "sku", "list")
    )
    items = [ApiOffer.of_record(record) for record in detail.as_records(window.rows(offers))]
    return reply(window.page(request, items))


@router.post("/offers", response=answers(ApiSaved), auth=editor)
def save_offers(request: TokenRequest, body: OffersToSave) -> HttpResponse:
    """Add and change offers: all of them, or none."""
    items = require_items({each.sku for each in body.offers})
    records = [
        detail.PriceRecord(
            each.price_list, each.sku, each.as_offer(items[each.sku].sales_units[0].code), each.id
        )
        for each in body.offers
    ]
    saved = detail.save_offers(records, user=caller(request), reason=body.reason)
    offers = [ApiOffer.of_record(record) for record in saved.records]
    return reply(ApiSaved(offers=offers, change_sets=[ApiChangeSet.of(each) for each in saved.change_sets]))


@router.post("/offers/delete", response=answers(Written), auth=editor)
def delete_offers(request: TokenRequest, body: OffersToDelete) -> HttpResponse:
    """Remove offers: all of them, or none."""
    change_sets = detail.delete_offers(body.ids, user=caller(request), reason=body.reason)
    return reply(Written(change_sets=[ApiChangeSet.of(each) for each in change_sets]))


@router.get("/offers/{int:pk}", response=answers(ApiOffer))
def get_offer(request: TokenRequest, pk: int) -> HttpResponse:
    for record in detail.as_records(visible(detail.entered_offers(), caller(request)).filter(pk=pk)):
        return reply(ApiOffer.of_record(record))
    raise NotFound(f"There is no offer {pk}.")


@router.delete("/offers/{int:pk}", response=answers(Written), auth=editor)
def delete_offer(request: TokenRequest, pk: int) -> HttpResponse:
    return delete_offers(request, OffersToDelete(ids=[pk]))
