"""A job's page, and what its progress bar asks for."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from pricing import models
from pricing.admin.pages import link, render_page, signed_in, staff_view
from pricing.services.errors import NotAllowed
from pricing.services.jobs.watching import cancel_job, job_state, may_cancel, may_see
from pricing.services.sight import may_open


def job_panel(request: HttpRequest, job: models.Job) -> dict[str, Any]:
    """The context of pricing/jobs/progress.html."""
    state = job_state(job, now=timezone.now())
    return {"job": job, "job_state": state, "may_cancel": may_cancel(job, signed_in(request))}


@staff_view()
@require_safe
def job_page(request: HttpRequest, pk: int) -> HttpResponse:
    """A job's progress, which leads on to its change set when it is done, or to its file's page."""
    job = _visible(request, pk)
    if hasattr(job, "download"):
        return redirect("pricing:download", job.download.pk)
    context = job_panel(request, job)
    if job.change_set and may_open(job.change_set, request.user):
        context["back"] = link("admin:pricing_changeset_change", job.change_set_id)
        if job.status == job.Status.DONE:
            messages.success(request, job.message)
            return redirect(context["back"])
    return render_page(request, "pricing/jobs/job.html", job.title, context)


@staff_view()
@require_safe
def job_progress(request: HttpRequest, pk: int) -> HttpResponse:
    state = job_state(_visible(request, pk), now=timezone.now())
    return JsonResponse({**asdict(state), "finished": state.is_finished})


@staff_view()
@require_POST
def job_cancel(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        cancel_job(_visible(request, pk), user=signed_in(request))
    except NotAllowed as refusal:
        raise PermissionDenied(refusal) from None
    return redirect("pricing:job", pk)


def _visible(request: HttpRequest, pk: int) -> models.Job:
    job = get_object_or_404(models.Job, pk=pk)
    if not may_see(job, signed_in(request)):
        raise Http404
    return job
