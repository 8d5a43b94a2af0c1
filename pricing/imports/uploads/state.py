"""How an upload stands."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from catalog.numbers import counted
from pricing import models
from pricing.services.changes.jobs import IMPACT_JOB, outcome
from pricing.services.jobs.running import CANCELLED
from pricing.services.jobs.watching import job_state


class UploadStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    ERRORS = "errors"
    READY = "ready"
    PENDING = "pending"
    APPLIED = "applied"
    FAILED = "failed"
    CANCELLED = "cancelled"
    UNDONE = "undone"
    """Of a file that has no change set. One that has stays applied, and its change set is undone."""


CONFIRMED = (UploadStatus.APPLIED, UploadStatus.PENDING, UploadStatus.UNDONE)


@dataclass(frozen=True)
class UploadState:
    status: UploadStatus
    message: str
    stage: str = ""
    percent: int | None = None
    job: models.Job | None = None
    """The one that is queued or running."""


def upload_state(upload: models.Upload, *, now: datetime) -> UploadState:
    """How an upload stands, from its job and its change set. Refreshes `upload`, and writes nothing."""
    _refresh(upload)
    draft = upload.change_set if upload.change_set and upload.change_set.status not in CONFIRMED else None
    job = (draft and draft.jobs.exclude(work=IMPACT_JOB).first()) or upload.job
    may_have_written = job and (job.change_set_id or job.status in job.UNFINISHED)
    work = job and job_state(job, now=now)
    if may_have_written:
        _refresh(upload)  # What a job did is committed with its end, which may have come just now.
    change_set = upload.change_set
    if change_set and change_set.status in CONFIRMED:
        return UploadState(UploadStatus(change_set.status), outcome(change_set))
    if upload.undone_at:
        return UploadState(UploadStatus.UNDONE, f"This upload has been undone: {_summary(upload, None)}.")
    if upload.loaded_at:
        return UploadState(UploadStatus.APPLIED, f"Loaded: {_summary(upload, None)}.")
    if upload.cancelled:
        return UploadState(UploadStatus.CANCELLED, CANCELLED)
    if change_set and not change_set.is_open:
        closed = f"{change_set} was discarded or rejected, so no price was changed."
        return UploadState(UploadStatus.CANCELLED, f"{closed} {change_set.discard_reason}".strip())
    if work and work.status != models.Job.Status.DONE:
        active = None if work.is_finished else job
        return UploadState(UploadStatus(work.status), work.message, work.stage, work.percent, active)
    nothing = "no price" if upload.kind == "prices" else "nothing"
    if change_set or upload.preview:
        summary = _summary(upload, change_set)
        return UploadState(
            UploadStatus.READY, f"{nothing.capitalize()} changes until you confirm: {summary}."
        )
    if count := len(upload.questions):
        message = f"The file leaves {counted(count, 'question')} open, so {nothing} has changed yet."
        return UploadState(UploadStatus.ERRORS, message)
    if count := upload.error_count:
        message = f"The file has {counted(count, 'error')}, so {nothing} was changed."
        return UploadState(UploadStatus.ERRORS, message)
    return UploadState(UploadStatus.CANCELLED, "Its change set has been deleted.")


def _summary(upload: models.Upload, change_set: models.ChangeSet | None) -> str:
    if change_set is None:
        return str(upload.preview["summary"]) if upload.preview else ""
    is_idle = change_set.is_empty and upload.kind != "prices"
    return "all of the file is as it is stored" if is_idle else change_set.summary


def _refresh(upload: models.Upload) -> None:
    related = ("job", "change_set__author")
    upload.refresh_from_db(from_queryset=models.Upload.objects.select_related(*related))
