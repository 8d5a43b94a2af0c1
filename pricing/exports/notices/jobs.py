"""Making price change notices as a job."""

from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from catalog.models import Product
from contracts.models import Account
from pricing import models
from pricing.exports.downloads import making, start_download
from pricing.exports.notices.archive import outcome, write_notices
from pricing.services.errors import NotAllowed, Refusal
from pricing.services.impact.orders import VIEW_ORDERS
from pricing.services.jobs.running import Run, job_kind
from pricing.services.notices.notices import NoticeRequest, open_notices

MAY_SEE = "pricing.view_offer"
MANY_ACCOUNTS, MANY_PRODUCTS = 25, 1000
"""With more of either, the notices are left to a worker."""


def start_notices(request: NoticeRequest, *, user: User, form_url: str = "") -> models.Download:
    """Start making the notices. With none to send, the job fails with a message that says so."""
    permissions = [MAY_SEE]
    permissions += ["pricing.view_changeset"] if request.change_set else []
    permissions += [VIEW_ORDERS] if request.ordered else []
    if not user.has_perms(permissions):
        raise NotAllowed("You may not see all that these notices are made from.")
    accounts = len(request.accounts) or Account.objects.count()
    of = f" of change set {request.change_set}" if request.change_set else ""
    return start_download(
        _make_notices,
        title=f"Price change notices{of}",
        user=user,
        permissions=permissions,
        background=accounts > MANY_ACCOUNTS or Product.objects.count() > MANY_PRODUCTS,
        form_url=form_url,
        request=request.model_dump(mode="json"),
    )


@job_kind("price_notices")
def _make_notices(run: Run, *, request: dict[str, Any]) -> None:
    with making(run) as made, open_notices(NoticeRequest(**request), progress=run.progress) as notices:
        made.summary, made.notes = outcome(notices), [*notices.remarks]
        if not notices:
            raise Refusal(" ".join([made.summary, *made.notes]))
        made.name, made.extension = f"price changes {timezone.localdate(notices.occasion.new.at)}", "zip"
        write_notices(notices, made.file, run.progress)
