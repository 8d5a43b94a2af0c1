"""Asking for price change notices."""

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_http_methods

from pricing.admin.downloads.made import to_download
from pricing.admin.notices.forms import NoticeForm
from pricing.admin.pages import parameter, record_link, render_page, signed_in, staff_view
from pricing.exports.downloads import latest_downloads
from pricing.exports.notices.jobs import MAY_SEE, start_notices
from pricing.models import ChangeSet, Job
from pricing.services.notices.occasions import notice_fault
from pricing.services.sight import visible


@staff_view(MAY_SEE)
@require_http_methods(["GET", "HEAD", "POST"])
def notices(request: HttpRequest) -> HttpResponse:
    """The form for the `change_set` that the query names, or else for two dates."""
    user, change_set = signed_in(request), _change_set(request)
    data = request.POST if request.method == "POST" else None
    form = NoticeForm(
        data, change_set=change_set, user=user, initial={"accounts": parameter(request, "account")}
    )
    message = notice_fault(change_set) if change_set else ""
    context = {"form": form, "can_ask": not message, "recent": latest_downloads(user)}
    if not message and form.is_valid():
        download = start_notices(form.notice_request(), user=user, form_url=request.get_full_path())
        if not (download.job and download.job.status == Job.Status.FAILED):
            return to_download(download)
        message = download.job.message
    context |= {"message": message, "change_set": change_set, "back": change_set and record_link(change_set)}
    return render_page(request, "pricing/notices/form.html", "Price change notices", context)


def _change_set(request: HttpRequest) -> ChangeSet | None:
    if not (number := parameter(request, "change_set")):
        return None
    if not request.user.has_perm("pricing.view_changeset"):
        raise PermissionDenied
    if not (number.isascii() and number.isdigit() and len(number) < 19):
        raise Http404
    return get_object_or_404(visible(ChangeSet.objects.all(), signed_in(request)), pk=number)
