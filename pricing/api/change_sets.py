"""Reading change sets, and approving or rejecting those that wait."""

from typing import Literal, Self

import django_filters as filters
from django.http import HttpResponse
from django.utils import timezone
from ninja import Query, Router
from pydantic import BaseModel, Field

from pricing import models
from pricing.api.access import VIEW_PRICES, Token, TokenRequest, caller
from pricing.api.errors import answers
from pricing.api.paging import ApiPage, ApiWindow, described, filtered, refuse_unknown
from pricing.api.schemas import ApiChangeSet, ApiTerms, reply
from pricing.engine.editing.warnings import ProductReview
from pricing.services.changes import drafts, jobs
from pricing.services.changes.applying import apply
from pricing.services.changes.approval import approval_fault
from pricing.services.changes.review import review
from pricing.services.errors import Conflict, NotAllowed, NotFound
from pricing.services.jobs.watching import job_state, may_see
from pricing.services.schema import Exact

VIEW = "pricing.view_changeset"
Status = models.ChangeSet.Status

router = Router(tags=["Change sets"], auth=Token(VIEW), by_alias=True)
approver = Token(VIEW, "pricing.approve_changeset")


class ChangeSetFilter(filters.FilterSet):
    list = filters.CharFilter("price_lists__code")
    status = filters.ChoiceFilter(choices=Status.choices)


class ApiEdit(BaseModel):
    """One offer added, changed or removed."""

    kind: Literal["added", "changed", "removed"]
    before: ApiTerms | None
    after: ApiTerms | None
    percent: Exact | None


class ProductEdits(BaseModel):
    """What a change set does to one product."""

    id: int
    sku: str
    edits: list[ApiEdit]
    warnings: list[str] = Field(description="Gaps that open, offers that cannot win, and suspicious jumps.")

    @classmethod
    def of(cls, change: models.Change, reviewed: ProductReview) -> Self:
        edits = [
            ApiEdit.model_validate(
                {
                    "kind": edit.kind,
                    "before": edit.before and ApiTerms.of(edit.before),
                    "after": edit.after and ApiTerms.of(edit.after),
                    "percent": edit.percent,
                }
            )
            for edit in reviewed.edits
        ]
        return cls(id=change.pk, sku=change.sku, edits=edits, warnings=reviewed.warnings)


class ApiJob(BaseModel):
    """Work that goes on after the request has been answered."""

    id: int
    status: str = Field(json_schema_extra={"enum": [*models.Job.Status.values]})
    message: str
    percent: int | None

    @classmethod
    def of(cls, job: models.Job) -> Self:
        state = job_state(job, now=timezone.now())
        return cls(id=job.pk, status=state.status, message=state.message, percent=state.percent)


@router.get("/change-sets", response=answers(ApiPage[ApiChangeSet]), openapi_extra=described(ChangeSetFilter))
def list_change_sets(request: TokenRequest, window: Query[ApiWindow]) -> HttpResponse:
    """Oldest first."""
    rows = models.ChangeSet.objects.select_related("author", "approver").prefetch_related("list_changes")
    items = [ApiChangeSet.of(row) for row in window.rows(filtered(request, ChangeSetFilter, rows))]
    return reply(window.page(request, items))


@router.get("/change-sets/{int:pk}", response=answers(ApiChangeSet))
def get_change_set(request: TokenRequest, pk: int) -> HttpResponse:
    return reply(ApiChangeSet.of(_find(pk)))


@router.get(
    "/change-sets/{int:pk}/changes", response=answers(ApiPage[ProductEdits]), auth=Token(VIEW, VIEW_PRICES)
)
def list_changes(request: TokenRequest, pk: int, window: Query[ApiWindow]) -> HttpResponse:
    """The preview: each product's old and new offers."""
    refuse_unknown(request.GET, ApiWindow.model_fields)
    change_set = _find(pk)
    changes = list(window.rows(change_set.changes.all()))
    reviews = review(change_set, at=change_set.applied_at or timezone.now(), changes=changes)
    items = [ProductEdits.of(*pair) for pair in zip(changes, reviews, strict=True)]
    return reply(window.page(request, items))


@router.post("/change-sets/{int:pk}/approve", response=answers(ApiChangeSet) | {202: ApiJob}, auth=approver)
def approve(request: TokenRequest, pk: int) -> HttpResponse:
    """Apply a change set that another person has submitted. A large one gives 202 and a job to poll."""
    change_set, user = _pending(pk), caller(request)
    if fault := approval_fault(change_set, user):
        raise NotAllowed(fault)
    if jobs.is_large(change_set):
        return reply(ApiJob.of(jobs.start_approval(change_set, user=user)), 202)
    apply(change_set, user=user)
    return reply(ApiChangeSet.of(change_set))


@router.post("/change-sets/{int:pk}/reject", response=answers(ApiChangeSet), auth=approver)
def reject(request: TokenRequest, pk: int) -> HttpResponse:
    change_set = _pending(pk)
    drafts.reject(change_set, user=caller(request))
    return reply(ApiChangeSet.of(change_set))


@router.get("/jobs/{int:pk}", response=answers(ApiJob))
def get_job(request: TokenRequest, pk: int) -> HttpResponse:
    """How a large approval stands."""
    job = models.Job.objects.filter(pk=pk).first()
    if job is None or not may_see(job, caller(request)):
        raise NotFound(f"There is no job {pk}.")
    return reply(ApiJob.of(job))


def _find(pk: int) -> models.ChangeSet:
    found = (
        models.ChangeSet.objects.select_related("author", "approver")
        .prefetch_related("list_changes")
        .filter(pk=pk)
        .first()
    )
    if found is None:
        raise NotFound(f"There is no change set {pk}.")
    return found


def _pending(pk: int) -> models.ChangeSet:
    change_set = _find(pk)
    if change_set.status != Status.PENDING:
        raise Conflict(f"{change_set} does not await approval: its status is {change_set.status}.")
    return change_set
