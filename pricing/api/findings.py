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
    """Gaps and other faults that hold now or will. One that is an error blocks a purchase."""
    findings = filtered(request, FindingFilter, models.Finding.objects.select_related("product", *_PLACES))
    items = [ApiFinding.of(row) for row in window.rows(findings)]
    return reply({**window.page(request, items), "stale_since": stale_since()})
