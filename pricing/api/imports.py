"""Importing a file: upload, poll, answer its questions, then confirm or cancel."""

from typing import Any, Self

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from ninja import File, Form, Query, Router, UploadedFile
from pydantic import BaseModel, Field, Json, ValidationError, field_validator, model_validator

from catalog.file_problems import Question
from pricing import models
from pricing.api.access import CHANGE_PRICES, VIEW_PRICES, Token, TokenRequest, caller
from pricing.api.errors import answers
from pricing.api.paging import ApiPage, ApiWindow, refuse_unknown
from pricing.api.schemas import ApiChangeSet, Reason, reply
from pricing.imports.options import ImportOptions
from pricing.imports.plan.new_products import creates_by_default
from pricing.imports.plan.reading import Reading
from pricing.imports.uploads import actions
from pricing.imports.uploads.kinds import KINDS, PRICES, find_kind
from pricing.imports.uploads.state import UploadStatus, upload_state
from pricing.services.errors import Conflict, NotFound, Refusal, problems, show_path

router = Router(tags=["Imports"], auth=Token(VIEW_PRICES, CHANGE_PRICES), by_alias=True)

FIRST_PROBLEMS = 20


class ImportForm(ImportOptions):
    kind: str = Field(PRICES.name, description=f"What the file holds: {', '.join(k.name for k in KINDS)}.")
    list_code: str = Field(
        "", alias="list", description="For prices, the list to load. A new one is created."
    )
    reason: Reason = ""
    mapping: Json[dict[str, str]] = Field(
        default_factory=dict, description='From headers to what they hold, such as {"Artikel": "sku"}.'
    )
    apply: bool = Field(False, description="Confirm at once, with no preview.")

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, fields: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in fields.items() if value != ""}

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, name: str) -> str:
        try:
            return find_kind(name).name
        except NotFound as error:
            raise ValueError(str(error)) from None

    @model_validator(mode="after")
    def _prices_have_a_list(self) -> Self:
        if self.kind == PRICES.name and not self.list_code:
            raise ValueError("list: this is required for a price file")
        return self

    def options(self) -> ImportOptions:
        return ImportOptions(**{name: getattr(self, name) for name in ImportOptions.model_fields})


class Answers(BaseModel, extra="forbid"):
    """How to read the file this time."""

    answers: list[dict[str, Any]] = Field(
        max_length=2_000, description="The `options` of each answer that is chosen, or any other options."
    )

    def laid_over(self, options: ImportOptions) -> ImportOptions:
        try:
            for answer in self.answers:
                if not isinstance(answer.get("mapping", {}), dict):
                    raise Refusal("An answer's mapping is an object, from headers to what they hold.")
                options = options.answered(answer)
        except ValidationError as error:
            raise Refusal(" ".join(f"{show_path(at)}: {fault}" for at, fault in problems(error))) from None
        return options


class ApiProblem(BaseModel, from_attributes=True):
    """An error or a warning about a file, with its place there."""

    id: int
    message: str
    row: int | None
    sku: str
    column: str
    value: str
    option: str = Field(description="The import option that would settle it, if one would.")


class Import(BaseModel):
    """An uploaded file, and how far it has come."""

    id: int
    name: str
    kind: str
    status: UploadStatus = Field(
        description="Poll while `queued` or `running`. Confirm when `ready`. `pending` awaits approval."
    )
    message: str
    percent: int | None
    rows: int
    reading: Reading | None = Field(description="How the file was read.")
    questions: list[Question] = Field(description="What must be answered first. Each is an error too.")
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
            kind=upload.kind,
            status=state.status,
            message=state.message,
            percent=state.percent,
            rows=upload.rows,
            reading=upload.reading or None,
            questions=upload.questions,
            change_set=ApiChangeSet.of(upload.change_set) if upload.change_set else None,
            skipped_products=upload.skipped_products,
            error_count=upload.error_count,
            errors=[ApiProblem.model_validate(row) for row in upload.errors[:FIRST_PROBLEMS]],
            warnings=[ApiProblem.model_validate(row) for row in upload.warnings[:FIRST_PROBLEMS]],
        )


@router.post("/imports", response=answers(Import, 201))
def start_import(request: TokenRequest, file: File[UploadedFile], form: Form[ImportForm]) -> HttpResponse:
    """Upload a file and plan it as a draft. See `status`: a file with errors also gives 201."""
    refuse_unknown(request.GET, ())
    refuse_unknown(request.POST, [field.alias or name for name, field in ImportForm.model_fields.items()])
    user, kind, options = caller(request), find_kind(form.kind), form.options()
    if "create_products" in kind.options and not request.POST.get("create_products"):
        options = options.model_copy(update={"create_products": creates_by_default(user)})
    upload = actions.start_upload(file=file, options=options, user=user, kind=kind, apply=form.apply)
    return reply(Import.of(upload), 201)


@router.get("/imports/{int:pk}", response=answers(Import))
def get_import(request: TokenRequest, pk: int) -> HttpResponse:
    """Only its owner and superusers find an import."""
    return reply(Import.of(_find(request, pk)))


@router.get("/imports/{int:pk}/errors", response=answers(ApiPage[ApiProblem]))
def list_import_errors(request: TokenRequest, pk: int, window: Query[ApiWindow]) -> HttpResponse:
    return _page(request, _find(request, pk).errors, window)


@router.get("/imports/{int:pk}/warnings", response=answers(ApiPage[ApiProblem]))
def list_import_warnings(request: TokenRequest, pk: int, window: Query[ApiWindow]) -> HttpResponse:
    return _page(request, _find(request, pk).warnings, window)


@router.post("/imports/{int:pk}/answers", response=answers(Import))
def answer_import(request: TokenRequest, pk: int, body: Answers) -> HttpResponse:
    """Read the file again, with answers to its questions. They are remembered once it is confirmed."""
    upload = _find(request, pk)
    options = body.laid_over(ImportOptions(**upload.options))
    actions.reread_upload(upload, options=options, user=caller(request))
    return reply(Import.of(upload))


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


@router.post("/imports/{int:pk}/undo", response=answers(Import))
def undo_import(request: TokenRequest, pk: int) -> HttpResponse:
    """Take back a file that has no change set, such as past orders. For any other, undo its change set."""
    upload = _find(request, pk)
    actions.undo_upload(upload, user=caller(request))
    return reply(Import.of(upload))


def _find(request: TokenRequest, pk: int) -> models.Upload:
    return actions.find_upload(pk, user=caller(request))


def _page(request: TokenRequest, problems: QuerySet[models.UploadProblem], window: ApiWindow) -> HttpResponse:
    refuse_unknown(request.GET, ApiWindow.model_fields)
    items = [ApiProblem.model_validate(row) for row in window.rows(problems)]
    return reply(window.page(request, items))
