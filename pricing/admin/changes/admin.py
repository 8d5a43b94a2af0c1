"""The list of change sets, and each one's page."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.text import Truncator
from unfold.contrib.filters.admin import TextFilter

from catalog.admin.base import RecordAdmin
from contracts.dates import show_moment
from pricing.admin.changes.preview import preview_context
from pricing.admin.pages import render_page
from pricing.models import ChangeSet
from pricing.services.changes.review import EDIT_KINDS
from pricing.services.data.database import among
from pricing.services.errors import some


class ListFilter(TextFilter):
    """Keeps the change sets whose `lookup` equals what is typed."""

    title = "list code"
    parameter_name = "list"
    lookup = "price_lists__code__in"

    def queryset(self, request: HttpRequest, change_sets: QuerySet[ChangeSet]) -> QuerySet[ChangeSet]:
        text = (self.value() or "").strip()
        return change_sets.filter(**{self.lookup: among([text])}) if text else change_sets


class AuthorFilter(ListFilter):
    title = "username"
    parameter_name = "who"
    lookup = "author__username__in"


@admin.register(ChangeSet)
class ChangeSetAdmin(RecordAdmin):
    """Change sets, to read only: nobody adds, edits or deletes one by hand."""

    list_display = ["number", "state", "of_list", "changes", "why", "source", "who", "when"]
    list_filter = ["status", ListFilter, "source", AuthorFilter]
    list_select_related = ["author"]
    search_fields = ("reason", "price_lists__code", "price_lists__name", "author__username")
    search_help_text = "Reason, list or username"
    empty_hint = "Every change to a price is recorded here. Upload a price file, or edit a list's grid."
    actions = None

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": "Change sets"})

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        change_set = self.get_object(request, unquote(object_id))
        if change_set is None:
            raise Http404("There is no such change set.")
        context = {"opts": self.opts, "original": change_set, **preview_context(request, change_set)}
        return render_page(request, "pricing/changes/change_set.html", str(change_set), context)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """A change set's page is its history."""
        return redirect("admin:pricing_changeset_change", object_id)

    def get_queryset(self, request: HttpRequest) -> QuerySet[ChangeSet]:
        change_sets = super().get_queryset(request).prefetch_related("list_changes")
        return change_sets.select_related("author", "approver", "discarder")

    @admin.display(description="Change set", ordering="pk")
    def number(self, change_set: ChangeSet) -> str:
        return str(change_set)

    @admin.display(description="Status", ordering="status")
    def state(self, change_set: ChangeSet) -> str:
        return render_to_string("pricing/changes/status.html", {"change_set": change_set})

    @admin.display(description="List")
    def of_list(self, change_set: ChangeSet) -> str:
        return some([str(each) if each.price_list_id else f"{each} (new)" for each in change_set.lists], 3)

    @admin.display(description="Offers")
    def changes(self, change_set: ChangeSet) -> str:
        counts = ((getattr(change_set, kind), kind) for kind in EDIT_KINDS)
        return ", ".join(f"{count:,} {kind}" for count, kind in counts if count) or "No change"

    @admin.display(description="Reason")
    def why(self, change_set: ChangeSet) -> str:
        return Truncator(change_set.reason.partition("\n")[0]).chars(60)

    @admin.display(description="Who", ordering="author__username")
    def who(self, change_set: ChangeSet) -> str:
        return str(change_set.author or "System")

    @admin.display(description="When")
    def when(self, change_set: ChangeSet) -> str:
        return show_moment(change_set.applied_at or change_set.created_at)
