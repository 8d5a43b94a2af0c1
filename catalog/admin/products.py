"""The admin pages of products, and of the units that they are sold in."""

from copy import copy
from typing import Any

from django.contrib import admin
from django.contrib.admin.views.main import ORDER_VAR
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest
from unfold.contrib.filters.admin import AutocompleteSelectFilter
from unfold.forms import PaginationInlineFormSet

from catalog.admin.base import RecordAdmin, count_link, count_of
from catalog.admin.inlines import PartOfOwner, RowInline
from catalog.admin.transfer import TransferAdmin
from catalog.models import DEFAULT_UNIT, Category, Product, ProductUnit, Unit
from catalog.numbers import grouped
from catalog.resources import ProductResource
from catalog.search import with_words
from catalog.signals import objections_to_units

BUILT_IN_UNITS = (DEFAULT_UNIT, "kg")


class CategoryFilter(AutocompleteSelectFilter):
    """Narrows the list to the products and variants in a category or under it."""

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Product]:
        chosen = self.value()
        if not chosen or not chosen.isdecimal():
            return super().queryset(request, queryset)
        return queryset.under(Category.objects.filter(pk=chosen).values_list("code", flat=True))


class OtherUnitsFormSet(PaginationInlineFormSet):
    """A product's other units. Refuses a change of units that would strand its prices."""

    def clean(self) -> None:
        super().clean()
        if self.instance.pk and not any(self.errors):
            kept = [form.cleaned_data for form in self.forms if form not in self.deleted_forms]
            with transaction.atomic():
                trial = copy(self.instance)
                trial.save()
                trial.other_units.set([row["unit"] for row in kept if row])
                objections = objections_to_units([trial.pk])
                transaction.set_rollback(True)
            if objections:
                raise ValidationError(objections)


class OtherUnitsInline(PartOfOwner, RowInline):
    model = ProductUnit
    formset = OtherUnitsFormSet
    autocomplete_fields = ("unit",)
    verbose_name_plural = "Also sold in"
    hide_title = True


@admin.register(Product)
class ProductAdmin(TransferAdmin):
    inlines = (OtherUnitsInline,)
    resource_classes = (ProductResource,)
    list_display: tuple[str, ...] = ("sku", "name", "in_category", "sold_in", "variant_of", "variant_count")
    list_filter = (("category", CategoryFilter), ("parent", AutocompleteSelectFilter))
    list_select_related = ("category", "parent__category")
    search_fields = ("sku", "name")
    autocomplete_fields = ("category", "parent", "unit")
    fieldsets = (
        (None, {"fields": ("sku", "name", "category", "parent")}),
        ("How it is sold", {"fields": ("unit", "min_order", "increment", "price_per", "pool")}),
    )
    empty_hint = "Add a product, import a file of them, or let a price upload create them."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Product]:
        return super().get_queryset(request).annotate(variant_total=count_of(Product.objects.all(), "parent"))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        """The product with just that SKU comes first, however many others hold it."""
        found = queryset & with_words(search_term) if search_term else queryset
        if (sku := search_term.strip()) and sku.isprintable() and ORDER_VAR not in request.GET:
            found = found.order_by(Case(When(sku__iexact=sku, then=0), default=1), "sku")
        return found, False

    @admin.display(description="Category")
    def in_category(self, product: Product) -> Category | None:
        return product.category or (product.parent.category if product.parent else None)

    @admin.display(description="Sold in")
    def sold_in(self, product: Product) -> str:
        source = product.parent if product.parent and not product.unit_id else product
        minimum = source.min_order if product.min_order is None else product.min_order
        increment = product.increment or source.increment
        parts = (
            source.unit_id or DEFAULT_UNIT,
            minimum and f"at least {grouped(minimum)}",
            increment and f"in steps of {grouped(increment)}",
        )
        return ", ".join(str(part) for part in parts if part)

    @admin.display(description="Variant of")
    def variant_of(self, product: Product) -> str | None:
        return product.parent.sku if product.parent else None

    @admin.display(description="Variants")
    def variant_count(self, product: Any) -> str | None:
        if not product.variant_total:
            return None
        return count_link(product.variant_total, "catalog_product", parent__id__exact=product.pk)


@admin.register(Unit)
class UnitAdmin(RecordAdmin):
    list_display = ("code", "name", "decimals")
    fields = ("code", "name", "decimals")
    fixed_field = "code"
    empty_hint = "Add the units that you sell in, such as metres or boxes."

    def reasons_to_keep(self, records: QuerySet[Unit]) -> list[str]:
        return [f"The unit “{unit.code}” is built in." for unit in records.filter(code__in=BUILT_IN_UNITS)]
