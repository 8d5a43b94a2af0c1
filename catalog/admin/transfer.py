"""django-import-export's screens, on the price files' reader and with its lenient defaults shut."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from import_export.admin import ImportExportMixin
from import_export.forms import ExportForm
from import_export.tmp_storages import MediaStorage

from catalog.admin.base import RecordAdmin
from catalog.admin.transfer_forms import ConfirmForm, UploadForm
from catalog.resources.report import Report
from catalog.resources.sheets import Choices, formats

_KEPT_FOR = timedelta(days=1)


class WaitingFile(MediaStorage):
    """Keeps a file from its preview to its confirmation, where every server finds it."""

    def save(self, data: bytes) -> None:
        super().save(data)
        for name in default_storage.listdir(self.MEDIA_FOLDER)[1]:
            path = f"{self.MEDIA_FOLDER}/{name}"
            with suppress(FileNotFoundError):
                if default_storage.get_modified_time(path) < timezone.now() - _KEPT_FOR:
                    default_storage.delete(path)


class TransferAdmin(ImportExportMixin, RecordAdmin):
    resource_classes: tuple[type, ...]
    import_form_class = UploadForm
    confirm_form_class = ConfirmForm
    export_form_class = ExportForm
    import_template_name = "catalog/import.html"
    export_template_name = "catalog/export.html"
    tmp_storage_class = WaitingFile
    import_file_name_max_age = _KEPT_FOR.total_seconds()

    def get_import_formats(self) -> list[type]:
        return formats("IMPORT_FORMATS")

    def get_export_formats(self) -> list[type]:
        return formats("IMPORT_EXPORT_FORMATS")

    def has_import_permission(self, request: HttpRequest) -> bool:
        """A file both changes records and adds them."""
        return super().has_import_permission(request) and self.has_add_permission(request)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"columns": self.resource_classes[0]().columns}

    get_import_context_data = get_export_context_data = get_context_data

    def get_confirm_form_initial(self, request: HttpRequest, import_form: Any) -> dict[str, Any]:
        choices = _choices(import_form)._asdict() if import_form else {}
        return super().get_confirm_form_initial(request, import_form) | choices

    def get_import_data_kwargs(self, **kwargs: Any) -> dict[str, Any]:
        return {"choices": _choices(kwargs["form"])}

    def process_import(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        with suppress(FileNotFoundError):
            response = super().process_import(request, **kwargs)
            if response.status_code != HttpResponse.status_code:
                return response
        messages.warning(
            request, "That file has been imported already, or is gone. Nothing more was changed."
        )
        return self._back_to("import")

    def process_result(self, result: Report, request: HttpRequest) -> HttpResponse:
        """What passed the preview can fail now, if someone has changed the records since."""
        if not result.has_errors():
            return super().process_result(result, request)
        fault, _ = result.all_faults[0]
        place = f"Row {fault.row}: " if fault.row else ""
        messages.error(request, f"Nothing was imported. {place}{fault.message}")
        return self._back_to("import")

    def add_success_message(self, result: Report, request: HttpRequest) -> None:
        counts = "{new:,} added, {update:,} changed, {skip:,} unchanged".format(**result.totals)
        messages.success(request, f"The {self.opts.verbose_name_plural} are imported: {counts}.")

    def export_action(self, request: HttpRequest) -> HttpResponse:
        try:
            return super().export_action(request)
        except IncorrectLookupParameters:
            messages.error(request, "That filter is not valid, so nothing was exported.")
            return self._back_to("changelist")

    def get_export_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        """The rows of the list as it is filtered, without what its columns add to the query."""
        return self.model.objects.filter(pk__in=super().get_export_queryset(request).order_by().values("pk"))

    def get_export_filename(self, request: HttpRequest, queryset: Any, file_format: Any) -> str:
        name = str(self.opts.verbose_name_plural).replace(" ", "-")
        return f"{name}-{timezone.localdate()}.{file_format.get_extension()}"

    def _back_to(self, page: str) -> HttpResponse:
        return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_{page}")


def _choices(form: Any) -> Choices:
    return Choices(*(form.cleaned_data[name] for name in Choices._fields))
