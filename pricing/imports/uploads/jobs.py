"""The work of an upload's job: from the stored file to a draft, and a record of how it was read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from functools import partial
from typing import IO, Any

from django.db import transaction
from django.utils import timezone

from catalog.file_problems import FileProblem, FileRefused, ProblemLog
from pricing import models
from pricing.imports.answers import recall_mapping, remember_mapping
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import ImportPlan
from pricing.imports.plan.reading import Reading
from pricing.imports.records.kinds import SheetPlan
from pricing.imports.uploads.base import UploadKind
from pricing.imports.uploads.kinds import PRICES, find_kind
from pricing.services.changes.jobs import outcome
from pricing.services.changes.review import SCREENED_ON_SIGHT, screen
from pricing.services.data.database import batches, insert_rows
from pricing.services.errors import NotFound
from pricing.services.jobs.running import Run, job_kind

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


@job_kind("plan_upload")
def plan_upload(run: Run, *, recall: bool = False, remember: bool = False) -> None:
    """Draft an upload's changes. `recall` reuses the mapping of the same headers; `remember` keeps it."""
    upload = _subject(run)
    kind, options = find_kind(upload.kind), ImportOptions(**upload.options)
    with stored_file(upload) as file:
        if recall and not options.mapping:
            mapping = _previewed_mapping(kind, file, options)
            options = options.model_copy(update={"mapping": mapping})
            upload.mapping_recalled = bool(mapping)
        plan = kind.plan(file=file, name=upload.name, options=options, user=run.user, progress=run.progress)
    try:
        if draft := plan.change_set:
            kind.check_draft(draft, run.user)
            upload.change_set = draft
            upload.save(update_fields=["change_set"])  # So that it is pruned, even if this process dies.
            if draft.products > SCREENED_ON_SIGHT:
                screen(draft, progress=partial(run.progress, "checking"))
        with transaction.atomic():
            _record(run, upload, options, plan)
            if remember and plan.rows and not any(error.option == "mapping" for error in plan.errors):
                for subject in _preview_subjects(kind, options, is_unreadable=True):
                    remember_mapping(plan.reading.headers, subject, plan.reading.mapping)
            run.finish()
    except Exception:
        drop_draft(plan.change_set)
        raise


@job_kind("import_upload")
@transaction.atomic
def import_upload(run: Run) -> None:
    """Apply an upload with no preview, if it has no errors or they are to be skipped."""
    upload = _subject(run)
    kind, options = find_kind(upload.kind), ImportOptions(**upload.options)
    with stored_file(upload) as file:
        plan = kind.run(file=file, name=upload.name, options=options, user=run.user, progress=run.progress)
    if plan.change_set:
        kind.check_draft(plan.change_set, run.user)
    elif isinstance(plan, SheetPlan) and not plan.errors:
        upload.loaded_at, upload.receipt = timezone.now(), plan.receipt
    _record(run, upload, options, plan)
    run.finish(outcome(plan.change_set) if plan.change_set else "")


@contextmanager
def stored_file(upload: models.Upload) -> Iterator[IO[bytes]]:
    try:
        file = upload.file.storage.open(upload.file.name or "", "rb")
    except FileNotFoundError:
        raise NotFound(
            "The file is no longer in the site's storage. Upload it again. If this keeps happening, "
            "ask your administrator whether all of the site's servers share one storage."
        ) from None
    with file:
        yield file


@transaction.atomic
def drop_draft(change_set: models.ChangeSet | None) -> bool:
    """Delete a preview that nobody has confirmed, and say whether it was one."""
    drafts = models.ChangeSet.objects.select_for_update().filter(status=models.ChangeSet.Status.DRAFT)
    found = drafts.filter(pk=change_set.pk, sent_at=None).first() if change_set else None
    return bool(found and found.delete())


def storable(value: Any) -> Any:
    """JSON-like data, with a mark for each letter that a database refuses."""
    if isinstance(value, str):
        return _UNSTORABLE.sub("\ufffd", value)
    if isinstance(value, dict):
        return {storable(key): storable(each) for key, each in value.items()}
    return [storable(each) for each in value] if isinstance(value, list | tuple) else value


def _subject(run: Run) -> models.Upload:
    upload = models.Upload.objects.filter(job=run.job).first()
    if upload is None:
        raise NotFound("The upload has been deleted.")
    return upload


def _record(run: Run, upload: models.Upload, options: ImportOptions, plan: ImportPlan) -> None:
    """Store on the upload how its file was read, its draft, and its errors and warnings."""
    upload.change_set = plan.change_set
    upload.options, upload.reading = options.model_dump(mode="json"), storable(asdict(plan.reading))
    upload.rows, upload.error_count = plan.rows, len(plan.errors)
    upload.skipped_products, upload.can_skip_errors = plan.skipped_products, plan.can_skip_errors
    upload.preview = None
    if isinstance(plan, SheetPlan) and plan.sample and not plan.errors:
        upload.preview = storable({"summary": plan.summary, "sample": asdict(plan.sample)})
    upload.save()
    upload.problems.all().delete()
    columns = ["upload_id", "is_error", *FileProblem._fields]
    for is_error, problems in ((True, plan.errors), (False, plan.warnings)):
        for batch in batches(problems):
            run.progress("listing errors and warnings")
            insert_rows(models.UploadProblem, columns, ([upload.pk, is_error, *storable(p)] for p in batch))


def _previewed_mapping(kind: UploadKind, file: IO[bytes], options: ImportOptions) -> dict[str, str]:
    """How the columns were last mapped in a preview of a file with the same headers, confirmed or not.

    Only another preview reuses that, since someone will look at it.
    """
    reading, log = Reading(""), ProblemLog()
    with suppress(FileRefused):  # The plan will report it.
        kind.open(file, options, reading, log)
    subjects = _preview_subjects(kind, options, is_unreadable=not reading.layout)
    recalled = (recall_mapping(reading.headers, subject) for subject in subjects)
    return {} if reading.recalled else next(filter(None, recalled), {})


def _preview_subjects(kind: UploadKind, options: ImportOptions, *, is_unreadable: bool) -> list[str]:
    """Another list's mapping is borrowed only for a price file that cannot be read without one."""
    own = f"preview of {kind.subject(options)}"
    return [own, ""] if kind is PRICES and is_unreadable else [own]
