"""How an upload stands."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from catalog.numbers import counted
from pricing import models
from pricing.services.changes.jobs import outcome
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


CONFIRMED = (UploadStatus.APPLIED, UploadStatus.PENDING)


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
    job = (draft and draft.jobs.first()) or upload.job
    may_have_written = job and (job.change_set_id or job.status in job.UNFINISHED)
    work = job and job_state(job, now=now)
    if may_have_written:
        _refresh(upload)  # What a job did is committed with its end, which may have come just now.
    change_set = upload.change_set
    if change_set and change_set.status in CONFIRMED:
        return UploadState(UploadStatus(change_set.status), outcome(change_set))
    if upload.cancelled:
        return UploadState(UploadStatus.CANCELLED, CANCELLED)
    if change_set and not change_set.is_open:
        closed = f"{change_set} was discarded or rejected, so no price was changed."
        return UploadState(UploadStatus.CANCELLED, f"{closed} {change_set.discard_reason}".strip())
    if work and work.status != models.Job.Status.DONE:
        active = None if work.is_finished else job
        return UploadState(UploadStatus(work.status), work.message, work.stage, work.percent, active)
    if change_set:
        return UploadState(UploadStatus.READY, f"No price changes until you confirm: {change_set.summary}.")
    if count := upload.error_count:
        errors = counted(count, "error")
        return UploadState(UploadStatus.ERRORS, f"The file has {errors}, so no price was changed.")
    return UploadState(UploadStatus.CANCELLED, "Its change set has been deleted.")


def _refresh(upload: models.Upload) -> None:
    related = ("job", "change_set__author")
    upload.refresh_from_db(from_queryset=models.Upload.objects.select_related(*related))
