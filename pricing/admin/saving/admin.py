"""The base of every admin whose objects bear on a price: its forms and uploads save as change sets."""

from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.admin.models import LogEntry
from django.contrib.admin.options import TO_FIELD_VAR, get_content_type_for_model
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import ForeignKey, Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.decorators import method_decorator
from django.utils.html import format_html

from catalog.admin.base import RecordAdmin
from catalog.admin.transfer import TransferAdmin
from pricing.admin.pages import counted_page, link
from pricing.admin.saving.asking import asks_first
from pricing.admin.saving.editing import MEND, OPENED, SHOWN, Editing, Written, read_id
from pricing.admin.saving.outcome import AS_DRAFT, Saving, named
from pricing.admin.saving.rows import ReplacingRows
from pricing.admin.saving.views import HISTORY_PAGE, history_page
from pricing.admin.selection import LargeSelections
from pricing.models import ChangeSet, PriceList
from pricing.services.config.edited import EditedObject
from pricing.services.config.saving import delete_objects
from pricing.services.config.stale import Opened
from pricing.services.data.database import among, lock_objects, snapshot
from pricing.services.data.objects import TABLE_OF_MODEL
from pricing.services.errors import Refusal
from pricing.services.sight import hidden_from, visible


class ChangeSetSaving(LargeSelections, RecordAdmin):
    """Saves and deletes through change sets, which also make up an object's History.

    A subclass saves its object as in any admin, since Django's whole view runs in a rehearsal.
    """

    change_form_before_template = "pricing/saving/notes.html"
    change_form_after_template = "pricing/saving/reason.html"

    newer_fields: tuple[str, ...] = ()
    """Fields of the form or its inlines that a program may not know of. If it omits them, they stay."""
    offers_lookup = ""
    """If the object has offers, the way to it from a change set that edits them."""
    price_history_route = ""
    """If it has offers, the page with their history."""

    @method_decorator(asks_first)
    def changeform_view(
        self, request: Any, object_id: str | None = None, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        is_mending = MEND in request.GET or MEND in request.POST
        with nullcontext() if is_mending else snapshot():
            if request.method == "POST":
                lock_objects()
            stored = self._find(request, object_id)
            request.found = None if is_mending else stored  # A draft's version is yet to be laid over it.
            if object_id and not stored and OPENED in request.POST and self.has_add_permission(request):
                object_id = None  # It was deleted while the form was open, which now offers to add it again.
                if self.fixed_field and self.fixed_field not in request.POST:
                    request.POST = request.POST.copy()
                    request.POST[self.fixed_field] = Opened.parse(request.POST[OPENED]).key
            page = partial(
                super().changeform_view, object_id=object_id, form_url=form_url, extra_context=extra_context
            )
            edited = EditedObject(TABLE_OF_MODEL[self.model], stored and stored.pk)
            return Editing(request, edited, page).respond()

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return self.nameable(request, super().get_queryset(request))

    def nameable(self, request: HttpRequest, rows: QuerySet[Any]) -> QuerySet[Any]:
        return visible(rows, request.user)

    def formfield_for_foreignkey(self, db_field: ForeignKey[Any], request: HttpRequest, **kwargs: Any) -> Any:
        """A form that chose a hidden list would show its offers in the rehearsal."""
        field = super().formfield_for_foreignkey(db_field, request, **kwargs)
        field.queryset = visible(field.queryset, request.user)
        return field

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> list[str]:
        """A field that holds a hidden list stays as it is."""
        hidden = hidden_from(request.user).lists if obj and self._list_fields else {}
        fixed = [field.name for field in self._list_fields if getattr(obj, field.attname, None) in hidden]
        return [*super().get_readonly_fields(request, obj), *fixed]

    @property
    def _list_fields(self) -> list[Any]:
        return [field for field in self.opts.fields if field.related_model is PriceList]

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        """Django's view gets the object that `changeform_view` found. Just once, since a form changes it."""
        return vars(request).pop("found", None) or super().get_object(request, object_id, from_field)

    def _find(self, request: HttpRequest, object_id: str | None) -> Any:
        to_field = request.POST.get(TO_FIELD_VAR, request.GET.get(TO_FIELD_VAR))
        is_allowed = not to_field or self.to_field_allowed(request, to_field)
        if object_id and is_allowed and "_saveasnew" not in request.POST:
            return self.get_object(request, unquote(object_id), to_field)
        return None

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        base: Any = super().get_form(request, obj, change, **kwargs)
        if not hasattr(request, "saving"):
            return base
        editing: Editing = request.saving
        # An object that is yet to be added is shown from its stand-in in the rehearsal.
        instance = obj or self.model.objects.filter(pk=editing.edited.pk).first()
        is_program = request.method == "POST" and not editing.token
        left_out = [name for name in self.newer_fields if is_program and name not in request.POST]

        class Form(base):
            def __init__(self, *args: Any, **options: Any) -> None:
                super().__init__(*args, **options | {"instance": instance})
                for name in self.fields.keys() & left_out:
                    self.fields[name].disabled = True

            def clean(self) -> Any:
                if editing.refusal:
                    self.add_error(None, ValidationError(editing.refusal.splitlines()))
                return super().clean()

        return Form

    def get_formsets_with_inlines(self, request: Any, obj: Any = None) -> Iterator[tuple[Any, Any]]:
        for formset, inline in super().get_formsets_with_inlines(request, obj):
            if request.method == "POST" and inline.has_change_permission(request, obj):
                options = {"whole": bool(request.saving.token), "newer_fields": self.newer_fields}
                formset = type(formset.__name__, (formset, ReplacingRows), options)
            yield formset, inline

    def render_change_form(self, request: Any, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        editing: Editing = request.saving
        obj = kwargs["obj"]
        context["may_save"] = self.has_change_permission(request, obj) if obj else True
        context["awaiting"] = editing.awaiting()
        if obj and self.offers_lookup and request.user.has_perm("pricing.view_changeset"):
            pending = ChangeSet.objects.filter(
                status=ChangeSet.Status.PENDING, **{self.offers_lookup: obj.pk}
            )
            context["awaiting_offers"] = visible(pending, request.user).distinct()[:SHOWN]
        if context["may_save"] and editing.may_draft and not editing.drafted:
            context["actions_submit_line"] = [{"action_name": AS_DRAFT, "description": "Save as draft"}]
        response: Any = super().render_change_form(request, context, **kwargs)
        if editing.drafted:
            other_buttons = ("show_save_and_continue", "show_save_and_add_another", "show_delete", "save_as")
            response.context_data.update(dict.fromkeys(other_buttons, False))
        return response

    def response_add(self, request: Any, obj: Model, post_url_continue: str | None = None) -> HttpResponse:
        respond = super().response_add

        def once_submitted() -> HttpResponse:
            saving: Saving = request.saving
            if saving.change_set is None or saving.waits:
                is_more = "_addanother" in request.POST
                return redirect(request.path) if is_more else self.response_post_save_add(request, obj)
            section = TABLE_OF_MODEL[self.model].section
            obj.pk = saving.change_set.object_changes.get(section=section, implied=False).object_id
            return respond(request, obj, post_url_continue)

        return Written(obj.pk, once_submitted)

    def response_change(self, request: Any, obj: Model) -> HttpResponse:
        return Written(obj.pk, partial(super().response_change, request, obj))

    @method_decorator(asks_first)
    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        Saving(request)
        try:
            return super().delete_view(request, object_id, extra_context)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(request.get_full_path())

    def response_delete(self, request: Any, obj_display: str, obj_id: int) -> HttpResponse:
        return request.saving.detour() or super().response_delete(request, obj_display, obj_id)

    @method_decorator(asks_first)
    def response_action(self, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponse | None:
        saving = Saving(request)
        try:
            response = super().response_action(request, queryset)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(request.get_full_path())
        return saving.detour() or response

    def delete_model(self, request: HttpRequest, obj: Model) -> None:
        self.delete_queryset(request, self.model.objects.filter(pk=obj.pk))

    def delete_queryset(self, request: Any, queryset: QuerySet[Any]) -> None:
        rows = self.model.objects.filter(pk__in=among(queryset.values_list("pk", flat=True)))
        request.saving.change_set = delete_objects(rows, **request.saving.options)

    def message_user(
        self, request: Any, message: Any, level: int | str = messages.INFO, *args: Any, **kwargs: Any
    ) -> None:
        """Django's word of success names the change set, and is held back while that one waits."""
        saving: Saving | None = getattr(request, "saving", None)
        if saving and level == messages.SUCCESS:
            if saving.waits:
                return
            if saving.change_set:
                message = format_html("{} {} records it.", message, named(request, saving.change_set))
            else:
                message, level = "Nothing was changed.", messages.INFO
        super().message_user(request, message, level, *args, **kwargs)

    def log_addition(self, request: HttpRequest, *args: Any) -> None:
        """The change set is the record, so Django's log gets no entry."""

    log_change = log_deletions = log_addition

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """The object's change sets, which outlast it, and what Django logged before there were any."""
        obj = self.get_object(request, unquote(object_id))
        if not self.has_view_or_change_permission(request, obj):
            raise PermissionDenied
        edited = EditedObject(TABLE_OF_MODEL[self.model], obj.pk if obj else read_id(object_id))
        last = None if obj else visible(edited.records(), request.user).last()
        if not (obj or last):
            return super().history_view(request, object_id, extra_context)
        logged = LogEntry.objects.filter(
            content_type=get_content_type_for_model(self.model), object_id=str(edited.pk)
        ).select_related("user")
        context = {
            "opts": self.opts,
            "original": obj,
            "back": obj and link(f"admin:{self.opts.app_label}_{self.opts.model_name}_change", obj.pk),
            "logged": counted_page(request, logged.order_by("-action_time"), HISTORY_PAGE, name="earlier"),
        }
        if self.price_history_route and request.user.has_perm("pricing.view_offer"):
            context["price_history"] = link(self.price_history_route, edited.pk)
        return history_page(request, edited, last.label if last else str(obj), context)


class ChangeSetTransfer(ChangeSetSaving, TransferAdmin):
    """Also has the buttons Import and Export."""
