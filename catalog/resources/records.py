from catalog.models import Category, Product, Unit
from catalog.resources.base import GuardedResource
from catalog.resources.codes import Codes
from catalog.resources.columns import Code, Quantity, Reference, Text
from catalog.resources.sets import References
from catalog.resources.signals import UNIT_FIELDS, objections_to_units


class CategoryResource(GuardedResource):
    code = Code("code", "category", "category code", required=True)
    name = Text("name", "category name")
    parent = Reference(
        "parent_id", Codes(Category), "parent code", "parent category", hint="The code of the category above."
    )

    class Meta:
        model = Category


class ProductResource(GuardedResource):
    sku = Code(
        "sku",
        *("product sku", "part number", "part no", "item code", "item number", "product code", "code"),
        required=True,
    )
    name = Text("name", "product name", "item name", "title")
    category = Reference("category_id", Codes(Category), "category code", hint="A category's code.")
    parent = Reference(
        "parent_id",
        Codes(Product, "sku"),
        "variant of",
        "parent sku",
        hint="For a variant, its parent's SKU.",
    )
    unit = Reference(
        "unit_id", Codes(Unit, target="code"), "default unit", "unit code", "uom", hint="Such as each or kg."
    )
    other_units = References(Product.other_units, "also sold in", hint="Unit codes: box; pallet.")
    min_order = Quantity(
        "min_order", "minimum order", "minimum order quantity", "moq", hint="The least that can be ordered."
    )
    increment = Quantity("increment", "order multiple", hint="Orders are multiples of this.")

    class Meta:
        model = Product
        import_id_fields = ("sku",)

    def objections(self) -> list[str]:
        resold = (edit for edit in self.edits if not edit.is_new and UNIT_FIELDS.intersection(edit.changes))
        return objections_to_units([edit.record.pk for edit in resold])
