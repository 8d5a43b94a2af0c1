"""The stored findings, which the worker keeps current."""

from datetime import datetime

from django.http import HttpResponse
from ninja import Query, Router
from pydantic import BaseModel, Field

from pricing import models
from pricing.api.access import Token, TokenRequest
from pricing.api.errors import answers
from pricing.api.paging import ApiPage, ApiWindow, described, filtered
from pricing.api.schemas import reply
from pricing.engine.health.findings import FindingKind, Severity
from pricing.services.data.filters import FindingFilter
from pricing.services.health.acceptance import IS_ACCEPTED, visible_findings
from pricing.services.health.rechecks import stale_since
from pricing.services.schema import End, Exact, Start

router = Router(tags=["Findings"], auth=Token("pricing.view_finding"), by_alias=True)

_PLACES = ("price_list", "store", "contract", "rule")


class ApiFinding(BaseModel):
    """A fault that a check found."""

    id: int
    kind: FindingKind
    severity: Severity
    message: str
    sku: str | None
    min: Exact | None
    max: Exact | None
    start: Start = Field(serialization_alias="from")
    until: End
    currency: str | None
    unit: str | None
    market: str | None
    audience: str | None
    price_list: str | None = Field(serialization_alias="list")
    store: str | None
    contract: str | None
    rule: str | None
    key: str = Field(description="Stands for its cause. It stays the same from check to check.")
    shopper_count: int = Field(description="How many guests, groups, accounts and customers meet it.")
    shoppers: list[str] = Field(description="The first few of them, as audiences. Blank stands for guests.")
    waiting: bool = Field(description="Whether it comes only with the next recalculation.")
    accepted: bool = Field(description="Whether it is a warning that someone has accepted at these prices.")

    @classmethod
    def of(cls, row: models.Finding) -> "ApiFinding":
        return cls.model_construct(
            id=row.pk,
            kind=FindingKind(row.kind),
            severity=Severity(row.severity),
            message=row.message,
            sku=row.product.sku if row.product else None,
            min=row.min_quantity,
            max=row.max_quantity,
            start=row.valid_from,
            until=row.valid_until,
            **{name: getattr(row, name) or None for name in ("currency", "unit", "market", "audience")},
            **{name: getattr(getattr(row, name), "code", None) for name in _PLACES},
            key=row.key,
            shopper_count=row.shoppers.count if row.shoppers else 0,
            shoppers=row.shoppers.named if row.shoppers else [],
            waiting=row.waiting,
            accepted=getattr(row, "accepted", False),
        )


class FindingPage(ApiPage[ApiFinding]):
    stale_since: datetime | None = Field(
        description="When the first change was made that is not checked yet."
    )


@router.get(
    "/findings",
    response=answers(FindingPage),
    openapi_extra=described(FindingFilter, at="Only those that hold at this ISO date or time."),
)
def list_findings(request: TokenRequest, window: Query[ApiWindow]) -> HttpResponse:
    """Gaps and other faults that hold now or will. One that is an error blocks a purchase.

    Those that tell a cost are left out, unless the token's user may view costs and margins.
    """
    rows = visible_findings(request.auth.user).annotate(accepted=IS_ACCEPTED)
    rows = rows.select_related("product", "shoppers", *_PLACES)
    rows = rows.defer("shoppers__audiences", "shoppers__stores", "shoppers__contracts")
    # A finding may be met in many stores and contracts. Asked about one, the answer names that one.
    asked = {name: code for name in ("store", "contract") if (code := request.GET.get(name, "").strip())}
    found = window.rows(filtered(request, FindingFilter, rows))
    chosen, items = FindingFilter(asked), []
    for row in found:
        start, until = chosen.period_of(row.period, has_product=row.product_id is not None)
        items.append(ApiFinding.of(row).model_copy(update={**asked, "start": start, "until": until}))
    return reply({**window.page(request, items), "stale_since": stale_since()})
