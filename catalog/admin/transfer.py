"""The import and export pages for records: django-import-export's, with the price files' reader."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import ValidationError
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from import_export.admin import ImportExportMixin
from import_export.forms import ConfirmImportForm, ExportForm, ImportForm
from import_export.tmp_storages import MediaStorage

from catalog.admin.base import RecordAdmin
from catalog.resources.reader import ReadingChoices, formats
from catalog.resources.report import ImportReport

MAX_MEGABYTES = 50
_KEPT_FOR = timedelta(days=1)
_FROM_FILE = ("", "Work it out from the file")


class ReadingChoicesForm(forms.Form):
    """The boxes under “How to read the file”, one for each field of `ReadingChoices`."""

    ignore_unknown = forms.BooleanField(label="Ignore the columns that are not known", required=False)
    decimal = forms.ChoiceField(
        label="Decimal mark",
        choices=[_FROM_FILE, ("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5")],
        required=False,
    )
    dates = forms.ChoiceField(
        label="Date order",
        choices=[_FROM_FILE, ("dmy", "Day first: 30/06/2030"), ("mdy", "Month first: 06/30/2030")],
        required=False,
    )
    encoding = forms.CharField(required=False, max_length=40, help_text="Such as windows-1252.")
    sheet = forms.CharField(required=False, max_length=100, help_text="Its name or number.")

    def choice_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ReadingChoicesForm.base_fields]


class RecordUploadForm(ImportForm, ReadingChoicesForm):
    """The first step of an import: the file, and how to read it."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["format"].widget = forms.HiddenInput()
        self.fields["import_file"].label = "File"
        self.fields["import_file"].help_text = f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_MEGABYTES} MB."

    def clean_import_file(self) -> UploadedFile:
        file = self.cleaned_data["import_file"]
        if file.size > MAX_MEGABYTES * 1024 * 1024:
            raise ValidationError(f"The file is past the limit of {MAX_MEGABYTES} MB. Split it.")
        return file


class RecordConfirmForm(ConfirmImportForm, ReadingChoicesForm):
    """The second step: hidden fields that carry the file's name and the choices past the preview."""

    format = forms.ChoiceField(choices=[("0", "")])
    resource = forms.ChoiceField(choices=[("0", "")], required=False)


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
    """A model's admin pages with Import and Export buttons. `resource_classes` gives the columns."""

    resource_classes: tuple[type, ...]
    import_form_class = RecordUploadForm
    confirm_form_class = RecordConfirmForm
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

    def process_result(self, result: ImportReport, request: HttpRequest) -> HttpResponse:
        """What passed the preview can fail now, if someone has changed the records since."""
        if not result.has_errors():
            return super().process_result(result, request)
        fault, _ = result.all_faults[0]
        place = f"Row {fault.row}: " if fault.row else ""
        messages.error(request, f"Nothing was imported. {place}{fault.message}")
        return self._back_to("import")

    def add_success_message(self, result: ImportReport, request: HttpRequest) -> None:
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


def _choices(form: Any) -> ReadingChoices:
    return ReadingChoices(*(form.cleaned_data[name] for name in ReadingChoices._fields))
