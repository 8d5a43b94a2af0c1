"""The list of change sets, and each one's page."""

from operator import itemgetter
from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.text import Truncator, capfirst
from unfold.contrib.filters.admin import TextFilter

from catalog.admin.base import RecordAdmin
from catalog.search import holding_word, search_words
from contracts.dates import show_moment
from pricing.admin.changes.preview import preview_context
from pricing.admin.pages import render_page, showing_refusal
from pricing.models import ChangeSet, ListChange, ObjectChange, Section
from pricing.services.changes.history import about_list
from pricing.services.changes.objects.wording import subject, with_subjects
from pricing.services.data.database import among
from pricing.services.data.names import code_for
from pricing.services.sight import visible

OFFERS, REJECTED = "offers", "rejected"


class StatusFilter(admin.SimpleListFilter):
    """The statuses as pages name them, which tells Rejected from Discarded."""

    title = "status"
    parameter_name = "status__exact"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [*ChangeSet.Status.choices, (REJECTED, "Rejected")]

    def queryset(self, request: HttpRequest, change_sets: QuerySet[ChangeSet]) -> QuerySet[ChangeSet]:
        status = self.value()
        if status == REJECTED:
            return change_sets.filter(rejected=True)
        return change_sets.filter(status__in=among([status]), rejected=False) if status else change_sets


class KindFilter(admin.SimpleListFilter):
    title = "what it changes"
    parameter_name = "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            (OFFERS, "Offer"),
            *sorted(((each, capfirst(each.label)) for each in Section), key=itemgetter(1)),
        ]

    def queryset(self, request: HttpRequest, change_sets: QuerySet[ChangeSet]) -> QuerySet[ChangeSet]:
        if self.value() in Section.values:
            return change_sets.filter(object_counts__has_key=self.value())
        return change_sets.filter(products__gt=0) if self.value() == OFFERS else change_sets


class ListFilter(TextFilter):
    """Keeps the change sets that edit a list's offers or its settings, even if it has been deleted."""

    title = "price list"
    parameter_name = "list"

    def queryset(self, request: HttpRequest, change_sets: QuerySet[ChangeSet]) -> QuerySet[ChangeSet]:
        text = (self.value() or "").strip()
        with showing_refusal(request):
            return (
                change_sets.filter(about_list(code_for("list", text), settings=True)) if text else change_sets
            )
        return change_sets.none()


class AuthorFilter(TextFilter):
    title = "username"
    parameter_name = "who"

    def queryset(self, request: HttpRequest, change_sets: QuerySet[ChangeSet]) -> QuerySet[ChangeSet]:
        text = (self.value() or "").strip()
        return change_sets.filter(author__username__in=among([text])) if text else change_sets


@admin.register(ChangeSet)
class ChangeSetAdmin(RecordAdmin):
    """Change sets, to read only: nobody adds, edits or deletes one by hand."""

    list_display = ["number", "state", "what", "changes", "why", "source", "who", "when"]
    list_filter = [StatusFilter, KindFilter, ListFilter, "source", AuthorFilter]
    list_select_related = ["author"]
    search_fields = ("reason", "author__username")
    search_help_text = "Reason, username, or what changed"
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
        return with_subjects(visible(super().get_queryset(request), request.user)).select_related(
            "author", "approver", "discarder"
        )

    def with_words(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        """Each word may also be in the name or code of a list or object. A join would multiply their rows."""
        for word in search_words(text):
            lists = ListChange.objects.filter(
                holding_word(word, ("price_list__name", "price_list__code", "code"))
            )
            objects = ObjectChange.objects.filter(holding_word(word, ("label", "key_after")))
            rows = rows.filter(
                holding_word(word, self.search_fields)
                | Q(pk__in=lists.values("change_set"))
                | Q(pk__in=objects.values("change_set"))
            )
        return rows

    @admin.display(description="Change set", ordering="pk")
    def number(self, change_set: ChangeSet) -> str:
        return str(change_set)

    @admin.display(description="Status", ordering="status")
    def state(self, change_set: ChangeSet) -> str:
        return render_to_string("pricing/changes/status.html", {"change_set": change_set})

    @admin.display(description="What")
    def what(self, change_set: ChangeSet) -> str:
        return Truncator(subject(change_set)).chars(80)

    @admin.display(description="Changes")
    def changes(self, change_set: ChangeSet) -> str:
        return Truncator(capfirst(change_set.summary)).chars(80)

    @admin.display(description="Reason")
    def why(self, change_set: ChangeSet) -> str:
        reason = change_set.reason.partition("\n")[0]
        return "" if reason == change_set.get_source_display() else Truncator(reason).chars(60)

    @admin.display(description="Who", ordering="author__username")
    def who(self, change_set: ChangeSet) -> str:
        return str(change_set.author or "System")

    @admin.display(description="When")
    def when(self, change_set: ChangeSet) -> str:
        return show_moment(change_set.applied_at or change_set.created_at)
