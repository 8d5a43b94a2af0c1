"""The admin pages of categories, which are listed as a tree."""

from collections import Counter
from typing import Any

from django.contrib import admin
from django.db.models import Count
from django.http import HttpRequest
from django.utils.html import format_html
from unfold.views import ChangeList

from catalog.admin.base import count_link
from catalog.admin.transfer import TransferAdmin
from catalog.models import Category, Product, category_paths
from catalog.resources import CategoryResource


class TreeList(ChangeList):
    """The list of categories, each under its parent and with a `trail` of its ancestors' names."""

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        names = {code: name or code for code, name in Category.objects.values_list("code", "name")}
        paths = {pk: path[::-1] for pk, path in category_paths().items()}
        ids = sorted(
            self.queryset.values_list("pk", flat=True),
            key=lambda pk: [(names[code].casefold(), code) for code in paths[pk]],
        )
        if self.multi_page and not (self.show_all and self.can_show_all):
            ids = ids[(self.page_num - 1) * self.list_per_page :][: self.list_per_page]
        found = self.queryset.in_bulk(ids)
        self.result_list = [found[pk] for pk in ids]
        totals = _product_totals(paths)
        for category in self.result_list:
            category.total = totals[category.code]
            category.trail = [names[code] for code in paths[category.pk][:-1]]
            category.parent_is_shown = category.parent_id in found


def _product_totals(paths: dict[int, tuple[str, ...]]) -> Counter[str]:
    """By a category's code, how many products and variants are in it or under it."""
    products = Product.objects.order_by()
    totals: Counter[str] = Counter()
    for counts in (
        products.values_list("category"),
        products.filter(category=None).values_list("parent__category"),
    ):
        for pk, count in counts.annotate(Count("pk")):
            totals.update(dict.fromkeys(paths.get(pk, ()), count))
    return totals


@admin.register(Category)
class CategoryAdmin(TransferAdmin):
    resource_classes = (CategoryResource,)
    list_display = ("branch", "code", "product_count")
    list_per_page = 200
    sortable_by = ()
    fields = ("code", "name", "parent")
    autocomplete_fields = ("parent",)
    empty_hint = "Categories sort products into a tree, which rules and contracts can then refer to."

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[TreeList]:
        return TreeList

    @admin.display(description="Category")
    def branch(self, category: Any) -> str:
        if not category.parent_is_shown:
            return " › ".join([*category.trail, str(category)])
        return format_html(
            '<span style="padding-left: {}rem"><span aria-hidden="true">└ </span>'
            '<span class="tb-hidden">{} › </span>{}</span>',
            1.5 * len(category.trail) - 1,
            category.trail[-1],
            category,
        )

    @admin.display(description="Products in and under it")
    def product_count(self, category: Any) -> str:
        return count_link(category.total, "catalog_product", category__id__exact=category.pk)
