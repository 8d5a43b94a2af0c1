"""Making a price sheet's file as a job."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from pricing import models
from pricing.exports.downloads import making, start_download
from pricing.exports.sheets.export import write_sheet
from pricing.exports.sheets.formats import FORMATS
from pricing.services.jobs.running import Run, job_kind
from pricing.services.sheets.sheet import SheetRequest, open_sheet

MAY_SEE = "pricing.view_offer"
LARGE = 5000
"""A sheet of more products is left to a worker."""


def start_sheet(
    request: SheetRequest,
    format_name: str,
    *,
    user: User,
    skip_errors: bool = False,
    options: Mapping[str, Any] | None = None,
    form_url: str = "",
) -> models.Download:
    """Start making a sheet's file. A shopper or a category that is not known is refused at once."""
    with open_sheet(request) as sheet:
        title, size = sheet.title, sheet.size
    return start_download(
        _make_sheet,
        title=title,
        user=user,
        permissions=[MAY_SEE],
        background=size > LARGE,
        form_url=form_url,
        request=request.model_dump(mode="json"),
        format_name=format_name,
        skip_errors=skip_errors,
        options=dict(options or {}),
    )


@job_kind("price_sheet")
def _make_sheet(
    run: Run, *, request: dict[str, Any], format_name: str, skip_errors: bool, options: dict[str, Any]
) -> None:
    sheet_format = FORMATS[format_name]
    with making(run) as made, open_sheet(SheetRequest.read(request)) as sheet:
        shopper = sheet.shopper
        parts = [
            "prices",
            shopper.account or shopper.customer or shopper.group,
            shopper.store.code,
            sheet.category,
            format_name if format_name != sheet_format.extension else "",
            timezone.localdate(shopper.at).isoformat(),
        ]
        made.name, made.extension = " ".join(part[:40] for part in parts if part), sheet_format.extension
        made.omissions = write_sheet(
            sheet,
            sheet_format,
            made.file,
            skip_errors=skip_errors,
            progress=lambda done: run.progress("pricing the products", done, sheet.size),
            options=options,
            note=made.notes.append,
        )
