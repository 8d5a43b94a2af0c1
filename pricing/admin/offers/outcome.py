"""Telling the user what became of their change."""

from collections.abc import Sequence

from django.contrib import messages
from django.http import HttpRequest
from django.utils.html import format_html

from pricing import models
from pricing.admin.pages import link


def announce(request: HttpRequest, change_sets: Sequence[models.ChangeSet]) -> None:
    if not change_sets:
        messages.info(request, "Nothing was changed.")
    for change_set in change_sets:
        name = str(change_set)
        if request.user.has_perm("pricing.view_changeset"):
            address = link("admin:pricing_changeset_change", change_set.pk)
            name = format_html('<a class="underline" href="{}">{}</a>', address, name)
        if change_set.status == models.ChangeSet.Status.PENDING:
            level, text = (
                messages.WARNING,
                "{} is waiting for approval ({}). Until then, “{}” keeps its prices.",
            )
        else:
            level, text = messages.SUCCESS, "{} is saved ({}) in “{}”."
        messages.add_message(
            request, level, format_html(text, name, change_set.summary, change_set.price_list)
        )
