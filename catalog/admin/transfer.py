"""A list's Export page, which is django-import-export's, and its Import button."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.module_loading import import_string
from import_export.admin import ImportExportMixin
from import_export.forms import ExportForm

from catalog.admin.base import RecordAdmin
from catalog.resources.base import RecordResource


class TransferAdmin(ImportExportMixin, RecordAdmin):
    """A model's admin pages with Import and Export buttons. `resource_classes` gives the columns."""

    resource_classes: tuple[type[RecordResource], ...]
    export_form_class = ExportForm
    export_template_name = "catalog/export.html"

    def has_import_permission(self, request: HttpRequest) -> bool:
        """A file both changes records and adds them."""
        return super().has_import_permission(request) and self.has_add_permission(request)

    def import_action(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        """Lead to the upload page, which takes every kind of file."""
        if not self.has_import_permission(request):
            raise PermissionDenied
        return redirect(reverse("pricing:upload", query={"kind": self.resource_classes[0].upload_name()}))

    process_import = import_action

    def get_export_formats(self) -> list[type]:
        """The settings name them, since they are those of price files, which live in a higher app."""
        return [import_string(path) for path in settings.IMPORT_EXPORT_FORMATS]

    def get_export_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"columns": self.resource_classes[0]().columns}

    def export_action(self, request: HttpRequest) -> HttpResponse:
        try:
            return super().export_action(request)
        except IncorrectLookupParameters:
            messages.error(request, "That filter is not valid, so nothing was exported.")
            return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")

    def get_export_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        """The rows of the list as it is filtered, without what its columns add to the query."""
        return self.model.objects.filter(pk__in=super().get_export_queryset(request).order_by().values("pk"))

    def get_export_filename(self, request: HttpRequest, queryset: Any, file_format: Any) -> str:
        name = str(self.opts.verbose_name_plural).replace(" ", "-")
        return f"{name}-{timezone.localdate()}.{file_format.get_extension()}"
