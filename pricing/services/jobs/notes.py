"""What a running job and those who watch it tell each other: its progress, and a wish to cancel.

The notes are files in Django's storage. The database cannot carry them, since a job is one long
transaction: nobody sees what it writes, and on SQLite nobody else can write.
"""

import json
from typing import NamedTuple

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from pricing.models import Job


class JobProgress(NamedTuple):
    """How far a job has come in its current stage."""

    stage: str
    done: int
    total: int

    @property
    def percent(self) -> int | None:
        return min(100, 100 * self.done // self.total) if self.total else None


def write_progress(job: Job, step: JobProgress) -> None:
    default_storage.delete(_name(job, "progress"))
    default_storage.save(_name(job, "progress"), ContentFile(json.dumps(step).encode()))


def read_progress(job: Job) -> JobProgress | None:
    """A job's latest progress.

    None before the first note, and for the moment in which one replaces another.
    """
    try:
        with default_storage.open(_name(job, "progress")) as file:
            return JobProgress(*json.load(file))
    except (OSError, ValueError):
        return None


def ask_to_cancel(job: Job) -> None:
    if not is_asked_to_cancel(job):
        default_storage.save(_name(job, "cancel"), ContentFile(b"cancel"))


def is_asked_to_cancel(job: Job) -> bool:
    return default_storage.exists(_name(job, "cancel"))


def clear_notes(job: Job) -> None:
    for note in ("progress", "cancel"):
        default_storage.delete(_name(job, note))


def _name(job: Job, note: str) -> str:
    return f"jobs/{job.key}.{note}"
