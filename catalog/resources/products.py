"""The columns of a file of categories, and of a file of products."""

from catalog.models import Category, Product, Unit
from catalog.resources.base import RecordResource
from catalog.resources.columns import (
    CodeColumn,
    CodeIndex,
    LinkColumn,
    LinksColumn,
    QuantityColumn,
    TextColumn,
)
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
        *("product sku", "part number", "part no", "item code", "item number", "product code", "code"),
        required=True,
    )
    name = TextColumn("name", "product name", "item name", "title")
    category = LinkColumn("category_id", CodeIndex(Category), "category code", hint="A category's code.")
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
        "unit code",
        "uom",
        hint="Such as each or kg.",
    )
    other_units = LinksColumn(Product.other_units, "also sold in", hint="Unit codes: box; pallet.")
    min_order = QuantityColumn(
        "min_order", "minimum order", "minimum order quantity", "moq", hint="The least that can be ordered."
    )
    increment = QuantityColumn("increment", "order multiple", hint="Orders are multiples of this.")

    class Meta:
        model = Product
        import_id_fields = ("sku",)

    def objections(self) -> list[str]:
        resold = (edit for edit in self.edits if not edit.is_new and UNIT_FIELDS.intersection(edit.changes))
        return objections_to_units([edit.record.pk for edit in resold])
