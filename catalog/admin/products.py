"""The admin pages of products, and of the units that they are sold in."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.contrib.filters.admin import AutocompleteSelectFilter

from catalog.admin.base import RecordAdmin, count_link, count_of
from catalog.admin.inlines import PartOfOwner, RowForm, RowInline
from catalog.admin.transfer import TransferAdmin
from catalog.models import DEFAULT_UNIT, Category, Product, ProductUnit, Unit, show_size
from catalog.resources import ProductResource
from catalog.search import with_words

BUILT_IN_UNITS = (DEFAULT_UNIT, "kg")


class CategoryFilter(AutocompleteSelectFilter):
    """Narrows the list to the products and variants in a category or under it."""

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Product]:
        chosen = self.value()
        if not chosen or not chosen.isdecimal():
            return super().queryset(request, queryset)
        return queryset.under(Category.objects.filter(pk=chosen).values_list("code", flat=True))


class OtherUnitForm(RowForm):
    """One of a product's other units. Its `instance.product` has the values that are about to be saved."""

    class Meta:
        labels = {"size": "How many of the default unit it holds"}
        help_texts = {
            "size": "100 for a box of 100. With a size, a unit that has no prices is priced from another. "
            "If blank, it needs prices of its own."
        }

    def clean(self) -> None:
        super().clean()
        unit, product = self.cleaned_data.get("unit"), self.cleaned_data.get("product")
        if unit and product and unit.code == product.default_unit:
            self.add_error("unit", f"“{unit}” is the default unit. List only the other units here.")


class OtherUnitsInline(PartOfOwner, RowInline):
    model = ProductUnit
    form = OtherUnitForm
    fields = ("unit", "size", "meaning")
    readonly_fields = ("meaning",)
    autocomplete_fields = ("unit",)
    verbose_name = "unit"
    verbose_name_plural = "Also sold in"
    hide_title = True

    def get_queryset(self, request: HttpRequest) -> QuerySet[ProductUnit]:
        return super().get_queryset(request).select_related("product__parent")

    @admin.display(description="As saved")
    def meaning(self, link: ProductUnit) -> str:
        if not link.pk:
            return ""
        return (
            show_size(link.unit.code, link.size, link.product.default_unit) if link.size else "No size here"
        )


@admin.register(Product)
class ProductAdmin(TransferAdmin):
    inlines = (OtherUnitsInline,)
    resource_classes = (ProductResource,)
    list_display: tuple[str, ...] = ("sku", "name", "in_category", "variant_of", "variant_count")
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

    def with_words(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        return rows & with_words(text) if text else rows

    @admin.display(description="Category")
    def in_category(self, product: Product) -> Category | None:
        return product.category or (product.parent.category if product.parent else None)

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
