"""The base of the admin pages of products, accounts and the like, and counts for their lists."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.views.main import ORDER_VAR
from django.db.models import Field, Func, IntegerField, Model, OuterRef, QuerySet, Subquery
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from unfold.admin import ModelAdmin

from catalog.admin.deletion import Dependants
from catalog.search import exact_first, holding_words


class SearchingAdmin(ModelAdmin):
    """Its search box and its autocompletes ignore case and accents, and put exact matches first."""

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        found = self.with_words(queryset, search_term)
        return found if ORDER_VAR in request.GET else exact_first(
            found, search_term, self.search_fields
        ), False

    def with_words(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        """Those of `rows` that a search for `text` finds."""
        return rows.filter(holding_words(text, self.search_fields))


class RecordAdmin(SearchingAdmin):
    """A model's admin pages, with hints for an empty list and a delete page that counts its dependants."""

    search_fields: tuple[str, ...] = ("code", "name")
    change_list_template = "catalog/change_list.html"
    delete_confirmation_template = "catalog/delete_confirmation.html"
    delete_selected_confirmation_template = "catalog/delete_selected_confirmation.html"
    list_filter_submit = True
    list_per_page = 50
    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False
    warn_unsaved_form = True

    empty_hint = ""
    """What the list says while there is nothing in it."""
    fixed_field = ""
    """A code that offers hold as text, so that it cannot change once it is saved."""
    leaves_sets = False
    """Whether deleting a record may take it out of the many-to-many fields that hold it."""

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> list[str]:
        fixed = [self.fixed_field] if obj and self.fixed_field else []
        return [*super().get_readonly_fields(request, obj), *fixed]

    def formfield_for_dbfield(
        self, db_field: Field[Any, Any], request: HttpRequest, **kwargs: Any
    ) -> forms.Field | None:
        if db_field.name == self.fixed_field:
            kwargs["help_text"] = "Prices refer to this, so it cannot be changed later."
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def reasons_to_keep(self, records: QuerySet[Any]) -> list[str]:
        """Why `records` cannot be deleted, beyond what the database's relations say."""
        return []

    def nameable(self, request: HttpRequest, rows: QuerySet[Any]) -> QuerySet[Any]:
        """Those of `rows`, of any model, that a page may name to this user."""
        return rows

    def get_deleted_objects(
        self, objs: Iterable[Model], request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        """Counts what depends on `objs`. Django would load and list it all, offer by offer."""
        ids = objs.values("pk") if isinstance(objs, QuerySet) else [obj.pk for obj in objs]
        records = self.model.objects.filter(pk__in=ids)
        dependants = Dependants(records, leaves_sets=self.leaves_sets)
        obstacles = [*self.reasons_to_keep(records), *dependants.obstacles(partial(self.nameable, request))]
        return ([], {}, set(), obstacles) if obstacles else (dependants.names(), dependants.lost(), set(), [])


def count_of(rows: QuerySet[Any], field: str) -> Subquery:
    """How many of `rows` point at each record. Unlike a join, it is worked out only for the rows shown."""
    own = rows.filter(**{field: OuterRef("pk")}).order_by()
    return Subquery(own.values(count=Func("pk", function="COUNT", output_field=IntegerField())))


def count_link(count: int, model: str, **query: object) -> str:
    """`count`, as a link to the list of `model` ("catalog_product") with that filter."""
    address = reverse(f"admin:{model}_changelist", query={name: str(value) for name, value in query.items()})
    return format_html('<span class="tb"><a href="{}">{}</a></span>', address, f"{count:,}") if count else "0"
