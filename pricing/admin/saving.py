"""The base of every admin whose objects bear on a price: its forms and uploads save as change sets."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from catalog.admin.base import RecordAdmin
from catalog.admin.transfer import TransferAdmin
from catalog.resources.reader import FileFault
from catalog.resources.report import ImportReport
from pricing.admin.pages import link, signed_in
from pricing.models import ChangeSet
from pricing.services.config.saving import delete_objects, save_objects
from pricing.services.data.database import lock_objects
from pricing.services.data.objects import TABLE_OF_MODEL
from pricing.services.errors import Refusal


def announce(request: HttpRequest, change_sets: Sequence[ChangeSet | None]) -> None:
    """Tell the user whether each change set was saved or waits for approval."""
    if not any(change_sets):
        messages.info(request, "Nothing was changed.")
    for change_set in filter(None, change_sets):
        name = str(change_set)
        if request.user.has_perm("pricing.view_changeset"):
            address = link("admin:pricing_changeset_change", change_set.pk)
            name = format_html('<a class="underline" href="{}">{}</a>', address, name)
        price_list = None if change_set.object_counts else change_set.price_list
        if change_set.is_open:
            meanwhile = f"“{price_list}” keeps its prices" if price_list else "nothing changes"
            text = format_html(
                "{} is waiting for approval ({}). Until then, {}.", name, change_set.summary, meanwhile
            )
            messages.warning(request, text)
        else:
            where = f" in “{price_list}”" if price_list else ""
            messages.success(request, format_html("{} is saved ({}){}.", name, change_set.summary, where))


class ChangeSetSaving(RecordAdmin):
    """Saves and deletes through change sets. A subclass that has more to save extends `write_object`.

    Django's steps are only rehearsed. `request.change_set` is what came of them, and a refusal to apply
    it shows as the form's error.
    """

    def changeform_view(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method != "POST":
            return super().changeform_view(request, *args, **kwargs)
        try:
            with transaction.atomic():
                lock_objects()
                return super().changeform_view(request, *args, **kwargs)
        except Refusal as refusal:
            request.refusal = refusal
            return super().changeform_view(request, *args, **kwargs)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change, **kwargs)
        if refusal := getattr(request, "refusal", None):

            def clean(self: Any) -> None:
                raise ValidationError(str(refusal).splitlines())

            return type(form.__name__, (form,), {"clean": clean})
        return form

    def write_object(self, obj: Any, form: Any) -> None:
        obj.save()

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        """`save_related` saves the object too, so that it and its inlines are one change set."""

    def save_related(self, request: Any, form: Any, formsets: Any, change: bool) -> None:
        def write() -> None:
            self.write_object(form.instance, form)
            super(ChangeSetSaving, self).save_related(request, form, formsets, change)

        request.change_set = change_set = save_objects(write, user=signed_in(request))
        if change_set and not change:
            added = change_set.object_changes.get(section=TABLE_OF_MODEL[self.model].section, implied=False)
            form.instance.pk = added.object_id

    def response_add(self, request: Any, obj: Model, post_url_continue: str | None = None) -> HttpResponse:
        return self._if_waiting(request) or super().response_add(request, obj, post_url_continue)

    def response_change(self, request: Any, obj: Model) -> HttpResponse:
        return self._if_waiting(request) or super().response_change(request, obj)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        try:
            return super().delete_view(request, object_id, extra_context)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(self._list_address())

    def delete_model(self, request: HttpRequest, obj: Model) -> None:
        self.delete_queryset(request, self.model.objects.filter(pk=obj.pk))

    def delete_queryset(self, request: Any, queryset: QuerySet[Any]) -> None:
        rows = self.model.objects.filter(pk__in=list(queryset.values_list("pk", flat=True)))
        request.change_set = delete_objects(rows, user=signed_in(request))

    def response_delete(self, request: Any, obj_display: str, obj_id: int) -> HttpResponse:
        return self._if_waiting(request) or super().response_delete(request, obj_display, obj_id)

    def _if_waiting(self, request: Any) -> HttpResponse | None:
        """Where to go if the change awaits approval, since Django would say that it is made."""
        if request.change_set and request.change_set.is_open:
            announce(request, [request.change_set])
            return redirect(self._list_address())
        return None

    def _list_address(self) -> str:
        return link(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")


class ChangeSetTransfer(ChangeSetSaving, TransferAdmin):
    """Also imports a file as one change set."""

    def process_dataset(self, dataset: Any, form: Any, request: Any, **kwargs: Any) -> ImportReport:
        reports: list[ImportReport] = []

        def write() -> None:
            reports.append(super(ChangeSetTransfer, self).process_dataset(dataset, form, request, **kwargs))

        name = form.cleaned_data["original_file_name"]
        try:
            request.change_set = save_objects(
                write, user=signed_in(request), source=ChangeSet.Source.FILE, reason=name
            )
        except Refusal as refusal:
            reports[0].faults.append(FileFault(str(refusal)))
        return reports[0]

    def add_success_message(self, result: ImportReport, request: Any) -> None:
        if not self._if_waiting(request):
            super().add_success_message(result, request)
