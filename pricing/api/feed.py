"""The feed, which tells a shop which of the prices that it keeps to ask for again."""

from django.http import HttpResponse
from ninja import Query, Router
from pydantic import BaseModel, Field

from pricing.api.access import MAX_PAGE, TokenRequest
from pricing.api.errors import answers, failure
from pricing.api.paging import refuse_unknown
from pricing.api.schemas import reply
from pricing.services import feed

router = Router(tags=["Feed"])


class ApiFeedPlace(BaseModel):
    after: str | None = Field(None, description="The last page's `cursor`. Leave it out to get one for now.")
    limit: int = Field(100, ge=1, le=MAX_PAGE, description="The most events. A page of large ones has fewer.")


class ApiFeedPage(BaseModel):
    events: list[feed.Event]
    cursor: str = Field(description="Keep it once the events are dealt with, even if there are none.")
    more: bool = Field(description="Whether to read on at once.")


@router.get("/feed", response=answers(ApiFeedPage))
def read_feed(request: TokenRequest, asked: Query[ApiFeedPlace]) -> HttpResponse:
    """Whose prices for which products may have changed since a cursor. Any token may ask.

    To start, ask with no cursor, and only then fetch all prices. Do the same after a 410.
    """
    refuse_unknown(request.GET, ApiFeedPlace.model_fields)
    if asked.after is None:
        return reply(ApiFeedPage(events=[], cursor=feed.current_cursor(), more=False))
    try:
        page = feed.read_feed(asked.after, asked.limit)
    except feed.BadCursor as refusal:
        return failure(400, str(refusal))
    except feed.StartAgain as refusal:
        return failure(410, str(refusal))
    return reply(ApiFeedPage(events=page.events, cursor=page.cursor, more=page.more))
