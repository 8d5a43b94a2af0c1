"""A file's way in, for the admin and the API: start, answer or correct, then confirm or cancel.

Each step is a job, done at once if it is small. `upload_state` says what came of it.
"""

from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction
from django.utils import timezone

from pricing import models
from pricing.imports.answers import remember_mapping
from pricing.imports.options import ImportOptions
from pricing.imports.tables import limits
from pricing.imports.uploads.base import UploadKind
from pricing.imports.uploads.jobs import drop_draft, import_upload, plan_upload, storable
from pricing.imports.uploads.kinds import PRICES, find_kind
from pricing.imports.uploads.state import CONFIRMED, UploadStatus, upload_state
from pricing.services.changes import jobs
from pricing.services.changes.drafts import discard
from pricing.services.errors import Conflict, NotFound, Refusal
from pricing.services.jobs.running import Work, enqueue, name_of, perform
from pricing.services.jobs.watching import cancel_job
from pricing.services.sight import hidden_from

LARGE_BYTES = 2 * limits.MB
"""A larger file is left to a worker."""
KEEP_UPLOADS = timedelta(days=14)


def start_upload(
    *,
    file: File,
    options: ImportOptions,
    user: User,
    kind: UploadKind = PRICES,
    apply: bool = False,
    recall: bool = False,
) -> models.Upload:
    """Store a file and plan it as a draft or, with `apply`, plan and submit it in one go.

    `recall` maps the columns as they were last mapped by hand, for a user who will see a preview.
    Raises for a file that is too large or a user who may not; what is wrong in the file is in its state.
    """
    if fault := limits.size_fault(file.size):
        raise Refusal(fault)
    options = _checked(kind, options, user)
    upload = models.Upload(
        user=user, kind=kind.name, name=storable(file.name or kind.name)[-200:], size=file.size
    )
    upload.options = options.model_dump(mode="json")
    upload.file.save(upload.name, file, save=False)
    try:
        if apply:
            job = _create_job(upload, user, import_upload)
        else:
            job = _create_job(upload, user, plan_upload, recall=recall)
    except Exception:
        upload.file.delete(save=False)
        raise
    _do_if_small(upload, job)
    return upload


def reread_upload(upload: models.Upload, *, options: ImportOptions, user: User) -> None:
    """Plan the file anew, in place of its draft. The mapping is remembered for files like it."""
    options = _checked(find_kind(upload.kind), options, user)
    with transaction.atomic():
        _lock(upload)
        state = upload_state(upload, now=timezone.now())
        if state.job:
            raise Conflict("This file is being worked on. Wait for that to end, or cancel it.")
        change_set = upload.change_set
        stands = change_set and change_set.status != change_set.Status.DISCARDED
        if upload.loaded_at or (stands and not drop_draft(change_set)):
            raise Conflict("This file has already been confirmed. To load it again, upload it again.")
        before = ImportOptions(**upload.options)
        other_table = (before.sheet, before.header_row) != (options.sheet, options.header_row)
        if other_table or before.encoding != options.encoding:  # Headers that were mapped may be gone.
            earlier = upload.reading.get("mapping", {}) | before.mapping
            kept = {
                key: to
                for key, to in options.mapping.items()
                if earlier.get(key) != to or (key.isascii() and not other_table)
            }
            options = options.model_copy(update={"mapping": kept, "forget_answers": False})
        recall = not options.forget_answers  # A mapping that the user has cleared stays cleared.
        upload.mapping_recalled &= options.mapping == before.mapping
        upload.options, upload.change_set, upload.cancelled = options.model_dump(mode="json"), None, False
        upload.preview = None
        job = _create_job(upload, user, plan_upload, recall=recall, remember=True)
    _do_if_small(upload, job)


def confirm_upload(upload: models.Upload, *, user: User) -> None:
    """Submit the draft, or load a file that has none. Confirming twice does no more than confirming once."""
    state = upload_state(upload, now=timezone.now())
    if state.status in CONFIRMED or (state.job and (state.job.change_set_id or _is_loading(state.job))):
        return
    if state.status != UploadStatus.READY:
        raise Conflict(f"This file cannot be confirmed. {state.message}")
    kind, options = find_kind(upload.kind), ImportOptions(**upload.options)
    kind.check(options, user)
    if upload.change_set is None:
        _load(upload, user)
        return
    kind.check_draft(upload.change_set, user)
    if jobs.start_submit(upload.change_set, user=user).status != models.Job.Status.FAILED:
        reading = upload.reading
        remember_mapping(reading.get("headers", ()), kind.subject(options), reading.get("mapping", {}))
    upload.refresh_from_db()


def keep_as_draft(upload: models.Upload) -> models.ChangeSet:
    """Let go of the file and give its draft, which then stays until someone confirms or discards it."""
    state = upload_state(upload, now=timezone.now())
    if state.status != UploadStatus.READY or upload.change_set is None:
        raise Conflict(f"This file has no draft to keep. {state.message}")
    upload.file.delete(save=False)
    upload.delete()
    return upload.change_set


@transaction.atomic
def undo_upload(upload: models.Upload, *, user: User) -> None:
    """Take back a file that was loaded with no change set. Undoing twice does no more than undoing once."""
    _lock(upload)
    if not upload.loaded_at:
        raise Conflict("Only a file that was loaded with no change set is undone here. Undo its change set.")
    kind = find_kind(upload.kind)
    kind.check(ImportOptions(**upload.options), user)
    if not upload.undone_at:
        kind.undo(upload.receipt)
        upload.undone_at = timezone.now()
        upload.save(update_fields=["undone_at"])


def cancel_upload(upload: models.Upload, *, user: User) -> None:
    """Stop its job, or withdraw its change set."""
    state = upload_state(upload, now=timezone.now())
    if state.job:
        cancel_job(state.job, user=user)
    elif upload.loaded_at:
        raise Conflict("This file has already been loaded. Undo it instead.")
    elif state.status == UploadStatus.APPLIED:
        raise Conflict("This file has already been applied. Undo its change set instead.")
    elif state.status != UploadStatus.CANCELLED:
        with transaction.atomic():
            models.Upload.objects.filter(pk=upload.pk).update(cancelled=True)
            if upload.change_set:
                discard(upload.change_set, user=user)
        upload.cancelled = True


def find_upload(pk: int, *, user: User) -> models.Upload:
    """The upload with this id, for its owner or a superuser only: a file may hold more than prices."""
    uploads = models.Upload.objects.all() if user.is_superuser else models.Upload.objects.filter(user=user)
    upload = uploads.filter(pk=pk).first()
    if upload is None or _tells_costs(upload, user):
        raise NotFound(f"There is no upload {pk}. Uploads are kept for {KEEP_UPLOADS.days} days.")
    return upload


def prune_uploads(*, now: datetime) -> None:
    """Delete old files, with their errors and unconfirmed drafts. What was confirmed stays on record."""
    for upload in models.Upload.objects.filter(created_at__lt=now - KEEP_UPLOADS):
        if not upload_state(upload, now=now).job:
            upload.file.delete(save=False)
            drop_draft(upload.change_set)
            upload.delete()


def _lock(upload: models.Upload) -> None:
    upload.refresh_from_db(from_queryset=models.Upload.objects.select_for_update(no_key=True))


def _is_loading(job: models.Job) -> bool:
    return job.work == name_of(import_upload)


def _load(upload: models.Upload, user: User) -> None:
    """Load the file that was previewed, unless another request has just begun to."""
    previewed = upload.job_id
    with transaction.atomic():
        _lock(upload)
        if upload.job_id != previewed:
            return
        job = _create_job(upload, user, import_upload)
    _do_if_small(upload, job)


def _checked(kind: UploadKind, options: ImportOptions, user: User) -> ImportOptions:
    kind.check(options, user)
    return ImportOptions(**storable(options.model_dump()))


@transaction.atomic
def _create_job(upload: models.Upload, user: User, work: Work, **arguments: Any) -> models.Job:
    """Save the upload with a new job, which is queued if the file, or the list that it replaces, is large."""
    title = f"{'Read' if work is plan_upload else 'Import'} {upload.name}"
    upload.job = models.Job.objects.create(work=name_of(work), title=title, user=user, arguments=arguments)
    upload.save()
    if upload.size > LARGE_BYTES or find_kind(upload.kind).is_large(ImportOptions(**upload.options)):
        enqueue(upload.job)
    return upload.job


def _do_if_small(upload: models.Upload, job: models.Job) -> None:
    if not job.task_id:
        perform(job)
        upload.refresh_from_db()


def _tells_costs(upload: models.Upload, user: User) -> bool:
    """Whether its list or its draft has come to be hidden from the user who made it."""
    hidden = hidden_from(user)
    return (
        upload.options.get("list_code") in hidden.lists.values() or upload.change_set_id in hidden.change_sets
    )
