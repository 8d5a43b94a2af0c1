"""Importing a price file: upload, poll, then confirm or cancel."""

from typing import Any, Self

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from ninja import File, Form, Query, Router, UploadedFile
from pydantic import BaseModel, Field, Json, model_validator

from pricing import models
from pricing.api.access import CHANGE_PRICES, VIEW_PRICES, Token, TokenRequest, caller
from pricing.api.errors import answers
from pricing.api.paging import ApiPage, ApiWindow, refuse_unknown
from pricing.api.schemas import ApiChangeSet, Reason, reply
from pricing.imports.options import ImportOptions
from pricing.imports.plan.reading import Reading
from pricing.imports.uploads import actions
from pricing.imports.uploads.state import UploadStatus, upload_state
from pricing.services.errors import Conflict

router = Router(tags=["Imports"], auth=Token(VIEW_PRICES, CHANGE_PRICES), by_alias=True)

FIRST_PROBLEMS = 20


class ImportForm(ImportOptions):
    list_code: str = Field(alias="list", description="The list to load, which is created if it is new.")
    reason: Reason = ""
    mapping: Json[dict[str, str]] = Field(
        default_factory=dict, description='From headers to what they hold, such as {"Artikel": "sku"}.'
    )
    apply: bool = Field(False, description="Confirm at once, with no preview.")

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, fields: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in fields.items() if value != ""}

    def options(self) -> ImportOptions:
        return ImportOptions(**{name: getattr(self, name) for name in ImportOptions.model_fields})


class ApiProblem(BaseModel, from_attributes=True):
    """An error or a warning about a price file, with its place there."""

    id: int
    message: str
    row: int | None
    sku: str
    column: str
    value: str
    option: str = Field(description="The import option that would settle it, if one would.")


class Import(BaseModel):
    """An uploaded price file, and how far it has come."""

    id: int
    name: str
    status: UploadStatus = Field(
        description="Poll while `queued` or `running`. Confirm when `ready`. `pending` awaits approval."
    )
    message: str
    percent: int | None
    rows: int
    reading: Reading | None = Field(description="How the file was read.")
    change_set: ApiChangeSet | None
    skipped_products: int
    error_count: int
    errors: list[ApiProblem] = Field(description=f"The first {FIRST_PROBLEMS}.")
    warnings: list[ApiProblem] = Field(description=f"The first {FIRST_PROBLEMS}.")

    @classmethod
    def of(cls, upload: models.Upload) -> Self:
        state = upload_state(upload, now=timezone.now())
        return cls(
            id=upload.pk,
            name=upload.name,
            status=state.status,
            message=state.message,
            percent=state.percent,
            rows=upload.rows,
            reading=upload.reading or None,
            change_set=ApiChangeSet.of(upload.change_set) if upload.change_set else None,
            skipped_products=upload.skipped_products,
            error_count=upload.error_count,
            errors=[ApiProblem.model_validate(row) for row in upload.errors[:FIRST_PROBLEMS]],
            warnings=[ApiProblem.model_validate(row) for row in upload.warnings[:FIRST_PROBLEMS]],
        )


@router.post("/imports", response=answers(Import, 201))
def start_import(request: TokenRequest, file: File[UploadedFile], form: Form[ImportForm]) -> HttpResponse:
    """Upload a price file and plan it as a draft. See `status`: a file with errors also gives 201."""
    refuse_unknown(request.GET, ())
    refuse_unknown(request.POST, [field.alias or name for name, field in ImportForm.model_fields.items()])
    upload = actions.start_upload(file=file, options=form.options(), user=caller(request), apply=form.apply)
    return reply(Import.of(upload), 201)


@router.get("/imports/{int:pk}", response=answers(Import))
def get_import(request: TokenRequest, pk: int) -> HttpResponse:
    """Only its owner and superusers find an import."""
    return reply(Import.of(_find(request, pk)))


@router.get("/imports/{int:pk}/errors", response=answers(ApiPage[ApiProblem]))
def list_import_errors(request: TokenRequest, pk: int, window: Query[ApiWindow]) -> HttpResponse:
    return _problems(request, _find(request, pk).errors, window)


@router.get("/imports/{int:pk}/warnings", response=answers(ApiPage[ApiProblem]))
def list_import_warnings(request: TokenRequest, pk: int, window: Query[ApiWindow]) -> HttpResponse:
    return _problems(request, _find(request, pk).warnings, window)


@router.post("/imports/{int:pk}/confirm", response=answers(Import))
def confirm_import(request: TokenRequest, pk: int) -> HttpResponse:
    """Apply just what was previewed, or submit it for approval. Refused if its offers have changed."""
    upload = _find(request, pk)
    actions.confirm_upload(upload, user=caller(request))
    result = Import.of(upload)
    if result.status == UploadStatus.FAILED:
        raise Conflict(result.message)
    return reply(result)


@router.post("/imports/{int:pk}/cancel", response=answers(Import))
def cancel_import(request: TokenRequest, pk: int) -> HttpResponse:
    upload = _find(request, pk)
    actions.cancel_upload(upload, user=caller(request))
    return reply(Import.of(upload))


def _find(request: TokenRequest, pk: int) -> models.Upload:
    return actions.find_upload(pk, user=caller(request))


def _problems(
    request: TokenRequest, problems: QuerySet[models.UploadProblem], window: ApiWindow
) -> HttpResponse:
    refuse_unknown(request.GET, ApiWindow.model_fields)
    items = [ApiProblem.model_validate(row) for row in window.rows(problems)]
    return reply(window.page(request, items))
