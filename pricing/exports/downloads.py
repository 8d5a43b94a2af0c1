"""Files made by a job: asking for one, making it, fetching it, and deleting it when it is old."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from tempfile import TemporaryFile
from typing import IO, Any

from django.contrib.auth.models import User
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils.text import slugify

from pricing import models
from pricing.exports.sheets.export import CannotHold, Omission, count_products
from pricing.imports.uploads.actions import KEEP_UPLOADS
from pricing.services.errors import NotAllowed, NotFound, Refusal
from pricing.services.jobs.running import Run, Work, enqueue, name_of, perform


def start_download(
    work: Work,
    *,
    title: str,
    user: User,
    permissions: Sequence[str],
    background: bool,
    form_url: str = "",
    **arguments: Any,
) -> models.Download:
    """Queue `work(run, **arguments)`, a kind of job that uses `making`, or if not `background` do it now.

    Only `user` may fetch the file, and only while they have the `permissions`.
    """
    job = models.Job(work=name_of(work), title=title, user=user, arguments=arguments)
    return _start(
        models.Download(user=user, permissions=list(permissions), form_url=form_url), job, background
    )


def can_skip_errors(download: models.Download) -> bool:
    """Whether it was refused for its omissions, and its work takes `skip_errors`."""
    job = download.job
    return bool(
        job and download.omissions and not download.name and job.arguments.get("skip_errors") is False
    )


def skip_errors(download: models.Download, *, user: User) -> models.Download:
    """Ask for a refused file again, without what it cannot hold."""
    if not (download.job and can_skip_errors(download)):
        raise Refusal("This file has nothing to leave out.")
    refused = download.job
    arguments = {**refused.arguments, "skip_errors": True}
    job = models.Job(work=refused.work, title=refused.title, user=user, arguments=arguments)
    again = models.Download(user=user, permissions=download.permissions, form_url=download.form_url)
    return _start(again, job, background=bool(refused.task_id))


def _start(download: models.Download, job: models.Job, background: bool) -> models.Download:
    with transaction.atomic():
        job.save()
        download.job = job
        download.save()
        if background:
            enqueue(job)
    if not background:
        perform(job)
        download.refresh_from_db()
    return download


@dataclass
class FileInMaking:
    """What a job's work fills in."""

    file: IO[bytes]
    name: str = ""
    """Without its extension. Only its letters and digits are kept."""
    extension: str = ""
    summary: str = ""
    """A sentence on what the file holds."""
    omissions: list[Omission] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Warnings for whoever uses the file."""


@contextmanager
def making(run: Run) -> Iterator[FileInMaking]:
    """The file of a job's download. It is stored, and the job is done, if the block ends well.

    Take a `snapshot` inside the block, not around it. The products of a `CannotHold` are kept for the page.
    """
    download = models.Download.objects.get(job=run.job)
    with TemporaryFile() as file:
        made = FileInMaking(file)
        try:
            yield made
        except CannotHold as refusal:
            download.omissions = refusal.omissions
            download.save()
            raise Refusal(f"It cannot hold {count_products(refusal.omissions)}.") from None
        run.progress("saving the file")
        download.size = file.seek(0, 2)
        file.seek(0)
        default_storage.delete(download.path)  # An earlier attempt may have got this far.
        download.path = default_storage.save(download.path, File(file))
    download.name = f"{slugify(made.name, allow_unicode=True)[:150]}.{made.extension}"
    download.omissions, download.notes = made.omissions, made.notes
    with transaction.atomic():
        download.save()
        run.finish(made.summary)


def find_download(pk: int, user: User) -> models.Download:
    """One of the user's own downloads. A superuser has everyone's, as they have everyone's jobs."""
    found = models.Download.objects.select_related("job").exclude(job=None).filter(pk=pk)
    download = (found if user.is_superuser else found.filter(user=user)).first()
    if download is None:
        raise NotFound(f"You have no file {pk}. Files are kept for {KEEP_UPLOADS.days} days.")
    if not user.has_perms(download.permissions):
        raise NotAllowed("You may no longer see what this file holds.")
    return download


def latest_downloads(user: User, most: int = 5) -> list[models.Download]:
    own = models.Download.objects.filter(user=user).exclude(job=None).select_related("job")
    return list(own.defer("omissions").order_by("-pk")[:most])


def open_download(download: models.Download) -> File:
    if not download.name:
        raise NotFound("This file has not been made.")
    try:
        return default_storage.open(download.path)
    except OSError:
        raise NotFound("This file is no longer on the server. Make it again.") from None


def prune_downloads(*, now: datetime) -> None:
    old = models.Download.objects.filter(created_at__lt=now - KEEP_UPLOADS).only("path")
    for download in old.exclude(job__status__in=models.Job.UNFINISHED):
        default_storage.delete(download.path)
        download.delete()
