"""How an upload stands."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from pricing import models
from pricing.services.change_jobs import outcome
from pricing.services.job_watch import job_state
from pricing.services.jobs import CANCELLED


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
    """Refreshes `upload`, and writes nothing."""
    upload.refresh_from_db()
    job = (upload.change_set and upload.change_set.jobs.first()) or upload.job
    work = job and job_state(job, now=now)
    upload.refresh_from_db()  # What a job did is committed with its end, which may have come just now.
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
        errors = f"{count:,} {'error' if count == 1 else 'errors'}"
        return UploadState(UploadStatus.ERRORS, f"The file has {errors}, so no price was changed.")
    return UploadState(UploadStatus.CANCELLED, "Its change set has been deleted.")
