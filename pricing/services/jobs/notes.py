"""What a running job and those who watch it tell each other: its progress, and a wish to cancel.

The notes are files in Django's storage. The database cannot carry them, since a job is one long
transaction: nobody sees what it writes, and on SQLite nobody else can write.
"""

import json

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from pricing.models import Job


def write_progress(job: Job, stage: str, done: int, total: int) -> None:
    default_storage.delete(_name(job, "progress"))
    default_storage.save(_name(job, "progress"), ContentFile(json.dumps([stage, done, total]).encode()))


def read_progress(job: Job) -> tuple[str, int | None] | None:
    """A job's stage, with the percentage done if it is known. None until a note is whole."""
    try:
        with default_storage.open(_name(job, "progress")) as file:
            stage, done, total = json.load(file)
    except (OSError, ValueError):
        return None
    return stage, min(100, 100 * done // total) if total else None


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
