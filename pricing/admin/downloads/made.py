"""A file that a job makes: its page, with the progress and then the outcome, and the file itself."""

from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from pricing import models
from pricing.admin.jobs.views import job_panel
from pricing.admin.pages import counted_page, render_page, showing_refusal, signed_in, staff_view
from pricing.exports import downloads
from pricing.exports.sheets.export import Omission, count_products
from pricing.imports.uploads.actions import KEEP_UPLOADS
from pricing.services.errors import NotAllowed, NotFound

PAGE_SIZE = 100


def to_download(download: models.Download) -> HttpResponse:
    """Lead straight to a file that is ready with nothing to say about it, and else to its page."""
    summary = download.job and download.job.message
    is_plain = download.name and not (summary or download.omissions or download.notes)
    return redirect("pricing:download-file" if is_plain else "pricing:download", download.pk)


@staff_view()
@require_safe
def page(request: HttpRequest, pk: int) -> HttpResponse:
    download = _own(request, pk)
    assert download.job is not None
    panel = job_panel(request, download.job)
    download.refresh_from_db()  # The job may have ended since it was read.
    omissions = list(map(Omission._make, download.omissions))
    context = {
        **panel,
        "download": download,
        "kept_until": download.created_at + KEEP_UPLOADS,
        "omitted": count_products(omissions),
        "omissions": counted_page(request, omissions, PAGE_SIZE),
        "can_skip_errors": downloads.can_skip_errors(download),
    }
    return render_page(request, "pricing/downloads/made.html", panel["job"].title, context)


@staff_view()
@require_safe
def file(request: HttpRequest, pk: int) -> HttpResponseBase:
    download = _own(request, pk)
    with showing_refusal(request):
        return FileResponse(downloads.open_download(download), as_attachment=True, filename=download.name)
    return redirect("pricing:download", pk)


@staff_view()
@require_POST
def skip_errors(request: HttpRequest, pk: int) -> HttpResponse:
    download = _own(request, pk)
    with showing_refusal(request):
        download = downloads.skip_errors(download, user=signed_in(request))
    return redirect("pricing:download", download.pk)


def _own(request: HttpRequest, pk: int) -> models.Download:
    try:
        return downloads.find_download(pk, signed_in(request))
    except NotFound as refusal:
        raise Http404(str(refusal)) from None
    except NotAllowed as refusal:
        raise PermissionDenied(refusal) from None
