"""The columns of a file of categories, and of a file of products."""

from collections.abc import Iterator
from itertools import chain

from django.db.models import CharField, F, Value
from django.db.models.functions import Coalesce

from catalog.file_problems import FileProblem
from catalog.models import DEFAULT_UNIT, Category, Product, ProductUnit, Unit
from catalog.numbers import plain
from catalog.resources.base import RecordResource
from catalog.resources.columns import (
    CodeColumn,
    CodeIndex,
    LinkColumn,
    QuantityColumn,
    TextColumn,
    loosely,
)
from catalog.resources.report import RecordEdit
from catalog.resources.units import OtherUnitsColumn, PricePerColumn, UnitSizesColumn, as_thousands
from catalog.signals import UNIT_FIELDS, objections_to_units


class CategoryResource(RecordResource):
    code = CodeColumn("code", "category", "category code", required=True)
    name = TextColumn("name", "category name")
    parent = LinkColumn(
        "parent_id",
        CodeIndex(Category),
        "parent code",
        "parent category",
        hint="The code of the category above.",
    )

    class Meta:
        model = Category


class ProductResource(RecordResource):
    sku = CodeColumn(
        "sku",
        required=True,
    )
    name = TextColumn("name")
    category = LinkColumn(
        "category_id",
        CodeIndex(Category),
        "category code",
        hint="A code, a name, or a path such as Hardware > Hinges.",
    )
    parent = LinkColumn(
        "parent_id",
        CodeIndex(Product, "sku"),
        "variant of",
        "parent sku",
        hint="For a variant, its parent's SKU.",
    )
    unit = LinkColumn(
        "unit_id",
        CodeIndex(Unit, target="code"),
        "default unit",
        hint="Such as each or kg.",
    )
    other_units = OtherUnitsColumn()
    min_order = QuantityColumn(
        "min_order", "minimum order", "minimum order quantity", "moq", hint="The least that can be ordered."
    )
    increment = QuantityColumn("increment", "order multiple", hint="Orders are multiples of this.")
    unit_sizes = UnitSizesColumn()
    price_per = PricePerColumn()
    pool = CodeColumn(
        "pool", "quantity pool", "pool code", hint="Products with the same pool add up in a cart."
    )

    class Meta:
        model = Product
        import_id_fields = ("sku",)

    def row_faults(self, edit: RecordEdit) -> list[FileProblem]:
        if "unit_sizes" not in self.given:
            return []
        units, sizes = (
            edit.changes[name][1] if name in edit.changes else self.columns[name].get_value(edit.record)
            for name in ("other_units", "unit_sizes")
        )
        message = "Only a unit in other_units has a size. Add it there, or take this size out."
        return [
            FileProblem(message, column="unit_sizes", value=self.columns["unit_sizes"].write([(unit, size)]))
            for unit, size in sizes
            if (unit,) not in units
        ]

    def warnings(self) -> Iterator[FileProblem]:
        return chain(super().warnings(), self._doubtful_sizes(), self._doubtful_pools())

    def _doubtful_sizes(self) -> Iterator[FileProblem]:
        for edit in self.edits:
            old, new = edit.changes.get("unit_sizes", ((), ()))
            for unit, size in new:
                if (unit, size) not in old and (other := as_thousands(plain(size))):
                    message = f"The size {plain(size)} has a decimal point. It is not {other}."
                    yield FileProblem(message, edit.row, column="unit_sizes")

    def _doubtful_pools(self) -> Iterator[FileProblem]:
        """No list of pools exists to check against, and a misspelt one would simply not add up."""
        if edits := [edit for edit in self.edits if "pool" in edit.changes and edit.record.pool]:
            known = set(Product.objects.exclude(pool="").order_by().values_list("pool", flat=True).distinct())
            spellings = {loosely(pool): pool for pool in sorted(known)}
            for edit in edits:
                pool = edit.record.pool
                if pool not in known and (near := spellings.setdefault(loosely(pool), pool)) != pool:
                    message = f"This starts the pool “{pool}”, which does not add up with “{near}”."
                    yield FileProblem(message, edit.row, column="pool")
                known.add(pool)

    def objections(self) -> list[str]:
        resold = (edit for edit in self.edits if not edit.is_new and UNIT_FIELDS.intersection(edit.changes))
        return [*self._sized_defaults(), *objections_to_units([edit.record.pk for edit in resold])]

    def _sized_defaults(self) -> list[str]:
        """An objection for each of the file's products whose default unit has a size."""
        edited = {edit.record.pk for edit in self.edits}
        default = Coalesce(
            "product__unit", "product__parent__unit", Value(DEFAULT_UNIT), output_field=CharField()
        )
        sized = ProductUnit.objects.alias(default=default).filter(default=F("unit__code"), size__isnull=False)
        return [
            f"“{unit}” is the default unit of {sku}, so it cannot have a size."
            for pk, sku, unit in sized.values_list("product", "product__sku", "unit__code")
            if pk in edited
        ]
