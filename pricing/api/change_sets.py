"""Reading change sets, and deciding about them: approving, rejecting, reopening and undoing."""

from typing import Any, Literal, Self, TypeVar

import django_filters as filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from ninja import Query, Router
from ninja.errors import HttpError
from pydantic import AwareDatetime, BaseModel, Field, StrictBool, ValidationError

from pricing import models
from pricing.api.access import VIEW_PRICES, Token, TokenRequest, caller, require
from pricing.api.errors import answers, invalid
from pricing.api.paging import ApiPage, ApiWindow, described, filtered, refuse_unknown
from pricing.api.schemas import ApiChangeSet, ApiTerms, Reason, reply
from pricing.engine.editing.warnings import ProductReview
from pricing.services.changes import drafts, jobs
from pricing.services.changes.applying import apply, submit
from pricing.services.changes.approval import approval_fault, check_version, permissions_to_make, undo_of
from pricing.services.changes.history import about_list
from pricing.services.changes.review import review
from pricing.services.changes.undo import undo
from pricing.services.errors import Conflict, NotAllowed, NotFound, Refusal
from pricing.services.jobs.watching import job_state, may_see
from pricing.services.schema import Exact, Strict, read_json
from pricing.services.sight import visible

VIEW = "pricing.view_changeset"
Status = models.ChangeSet.Status
B = TypeVar("B", bound=BaseModel)

router = Router(tags=["Change sets"], auth=Token(VIEW), by_alias=True)
approver = Token(VIEW, "pricing.approve_changeset")


class ChangeSetFilter(filters.FilterSet):
    list = filters.CharFilter(method=lambda rows, name, code: rows.filter(about_list(code, settings=False)))
    status = filters.ChoiceFilter(choices=Status.choices)
    rejected = filters.TypedChoiceFilter(choices=[("true", "true"), ("false", "false")], coerce="true".__eq__)


class Approval(BaseModel):
    sent_at: AwareDatetime | None = Field(
        None, description="The change set's, as you read it. If it has been sent again since, you get 409."
    )


class Rejection(Approval):
    reason: Reason | None = None


class Undoing(Strict):
    the_rest: StrictBool = Field(False, description="Leave what has changed since, and undo all else.")


class ApiObjectChange(BaseModel, from_attributes=True):
    """A change to anything but an offer: the object's entry in a setup file, before and after."""

    id: int
    section: models.Section
    label: str
    kind: Literal["added", "changed", "renamed", "removed"]
    before: dict[str, Any] | None
    after: dict[str, Any] | None
    implied: bool = Field(description="It follows from the rest, as a new code does in all that name it.")


class ApiEdit(BaseModel):
    """One offer added, changed or removed."""

    kind: Literal["added", "changed", "removed"]
    before: ApiTerms | None
    after: ApiTerms | None
    percent: Exact | None


class ProductEdits(BaseModel):
    """What a change set does to one product."""

    id: int
    price_list: str = Field(serialization_alias="list")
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
        code = change.change_set.list_of(change).current_code
        return cls(id=change.pk, price_list=code, sku=change.sku, edits=edits, warnings=reviewed.warnings)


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


AT_ONCE_OR_JOB = answers(ApiChangeSet) | {202: ApiJob}


def _may_send(shape: type[BaseModel]) -> dict[str, Any]:
    """An optional body, for the schema. `_body` reads it."""
    content = {"application/json": {"schema": shape.model_json_schema()}}
    return {"requestBody": {"required": False, "content": content}}


@router.get("/change-sets", response=answers(ApiPage[ApiChangeSet]), openapi_extra=described(ChangeSetFilter))
def list_change_sets(request: TokenRequest, window: Query[ApiWindow]) -> HttpResponse:
    """Oldest first."""
    items = [
        ApiChangeSet.of(row) for row in window.rows(filtered(request, ChangeSetFilter, _change_sets(request)))
    ]
    return reply(window.page(request, items))


@router.get("/change-sets/{int:pk}", response=answers(ApiChangeSet))
def get_change_set(request: TokenRequest, pk: int) -> HttpResponse:
    return reply(ApiChangeSet.of(find_change_set(request, pk)))


@router.get(
    "/change-sets/{int:pk}/changes", response=answers(ApiPage[ProductEdits]), auth=Token(VIEW, VIEW_PRICES)
)
def list_changes(request: TokenRequest, pk: int, window: Query[ApiWindow]) -> HttpResponse:
    """The preview: each product's old and new offers."""
    refuse_unknown(request.GET, ApiWindow.model_fields)
    change_set = find_change_set(request, pk)
    changes = list(window.rows(change_set.changes.all()))
    reviews = review(change_set, at=change_set.applied_at or timezone.now(), changes=changes)
    items = [ProductEdits.of(*pair) for pair in zip(changes, reviews, strict=True)]
    return reply(window.page(request, items))


@router.get(
    "/change-sets/{int:pk}/objects", response=answers(ApiPage[ApiObjectChange]), auth=Token(VIEW, VIEW_PRICES)
)
def list_object_changes(request: TokenRequest, pk: int, window: Query[ApiWindow]) -> HttpResponse:
    """The rules, contracts and other objects that it changes, each before and after."""
    refuse_unknown(request.GET, ApiWindow.model_fields)
    changes = visible(find_change_set(request, pk).object_changes.all(), caller(request))
    items = [ApiObjectChange.model_validate(row) for row in window.rows(changes)]
    return reply(window.page(request, items))


@router.post(
    "/change-sets/{int:pk}/approve", response=AT_ONCE_OR_JOB, auth=approver, openapi_extra=_may_send(Approval)
)
def approve(request: TokenRequest, pk: int) -> HttpResponse:
    """Apply a change set that another person has submitted. A large one gives 202 and a job to poll."""
    change_set, user = _pending(request, pk), caller(request)
    if fault := approval_fault(change_set, user):
        raise NotAllowed(fault)
    check_version(change_set, _body(request, Approval).sent_at)
    if jobs.is_large(change_set):
        return reply(ApiJob.of(jobs.start_approval(change_set, user=user)), 202)
    apply(change_set, user=user)
    return reply(ApiChangeSet.of(change_set))


@router.post(
    "/change-sets/{int:pk}/reject",
    response=answers(ApiChangeSet),
    auth=approver,
    openapi_extra=_may_send(Rejection),
)
def reject(request: TokenRequest, pk: int) -> HttpResponse:
    change_set, body = _pending(request, pk), _body(request, Rejection)
    check_version(change_set, body.sent_at)
    drafts.reject(change_set, user=caller(request), reason=body.reason or "")
    return reply(ApiChangeSet.of(change_set))


@router.post("/change-sets/{int:pk}/reopen", response=answers(ApiChangeSet))
def reopen(request: TokenRequest, pk: int) -> HttpResponse:
    """Make a rejected change set a draft again. It takes the permissions to make its changes."""
    change_set = find_change_set(request, pk)
    require(request.auth, *sorted(permissions_to_make(change_set)))
    if not change_set.rejected:
        raise Conflict(f"{change_set} is not rejected: its status is {change_set.status}.")
    drafts.reopen(change_set)
    return reply(ApiChangeSet.of(change_set))


@router.post("/change-sets/{int:pk}/submit", response=AT_ONCE_OR_JOB)
def submit_draft(request: TokenRequest, pk: int) -> HttpResponse:
    """Apply a draft or, where it needs approval, send it. It takes the permissions to make its changes."""
    change_set = find_change_set(request, pk)
    user = require(request.auth, *sorted(permissions_to_make(change_set)))
    if change_set.status != Status.DRAFT:
        raise Conflict(f"{change_set} is not a draft: its status is {change_set.status}.")
    if jobs.is_large(change_set):
        return reply(ApiJob.of(jobs.start_submit(change_set, user=user)), 202)
    submit(change_set, user=user)
    return reply(ApiChangeSet.of(change_set))


@router.post("/change-sets/{int:pk}/undo", response=AT_ONCE_OR_JOB, openapi_extra=_may_send(Undoing))
def undo_change_set(request: TokenRequest, pk: int) -> HttpResponse:
    """Submit the reverse, and give that change set. It takes the permissions to make the reverse by hand."""
    change_set, the_rest = find_change_set(request, pk), _body(request, Undoing).the_rest
    user = require(request.auth, *sorted(permissions_to_make(change_set, reverse=True)))
    if earlier := undo_of(change_set):
        raise Conflict(f"{earlier} {'awaits approval to undo' if earlier.is_open else 'has undone'} it.")
    if change_set.status != Status.APPLIED or change_set.is_empty:
        raise Conflict(f"{change_set} has changed nothing, so there is nothing to undo.")
    if jobs.is_large(change_set):
        return reply(ApiJob.of(jobs.start_undo(change_set, user=user, the_rest=the_rest)), 202)
    return reply(ApiChangeSet.of(undo(change_set, user=user, the_rest=the_rest)))


@router.get("/jobs/{int:pk}", response=answers(ApiJob))
def get_job(request: TokenRequest, pk: int) -> HttpResponse:
    """How the work on a large change set stands."""
    job = models.Job.objects.filter(pk=pk).first()
    if job is None or not may_see(job, caller(request)):
        raise NotFound(f"There is no job {pk}.")
    return reply(ApiJob.of(job))


def _body(request: TokenRequest, shape: type[B]) -> B:
    """What was sent, if that is a JSON object. Clients post these routes with all sorts of empty bodies."""
    is_object = request.body.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    try:
        return shape.model_validate(read_json(request.body) if is_object else {})
    except Refusal as refusal:
        raise HttpError(400, str(refusal)) from None
    except ValidationError as error:
        raise invalid(error) from None


def _change_sets(request: TokenRequest) -> QuerySet[models.ChangeSet]:
    people = ("author", "approver", "discarder")
    return (
        visible(models.ChangeSet.objects.all(), caller(request))
        .select_related(*people)
        .prefetch_related("list_changes")
    )


def find_change_set(request: TokenRequest, pk: int) -> models.ChangeSet:
    found = _change_sets(request).filter(pk=pk).first()
    if found is None:
        raise NotFound(f"There is no change set {pk}.")
    return found


def _pending(request: TokenRequest, pk: int) -> models.ChangeSet:
    change_set = find_change_set(request, pk)
    if change_set.status != Status.PENDING:
        raise Conflict(f"{change_set} does not await approval: its status is {change_set.status}.")
    return change_set
