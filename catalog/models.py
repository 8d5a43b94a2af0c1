"""Units, categories and products, as they are stored."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q

from catalog.fields import CODE_LENGTH, NAME_LENGTH, Coded, ExactField, refuse_loop, validate_code
from catalog.numbers import decimals, grouped

K = TypeVar("K")

DEFAULT_UNIT = "each"
MAX_UNIT_DECIMALS = 6
PRICE_PER = (1, 10, 100, 1000)


class Unit(Coded):
    """What a quantity counts, such as `each`, `kg` or `box`."""

    decimals = models.PositiveSmallIntegerField(
        default=0,
        validators=[MaxValueValidator(MAX_UNIT_DECIMALS)],
        help_text="How many decimals a quantity may have: 0 for whole pieces, 3 for kilograms.",
    )

    class Meta(Coded.Meta):
        constraints = [
            models.CheckConstraint(condition=Q(decimals__lte=MAX_UNIT_DECIMALS), name="unit_decimals")
        ]

    def clean(self) -> None:
        sold = Product.objects.filter(Q(unit=self.code) | Q(unit=None, parent__unit=self.code))
        for increment in (
            sold.exclude(increment=None).order_by().values_list("increment", flat=True).distinct()
        ):
            if increment and self.decimals is not None and decimals(increment) > self.decimals:
                raise ValidationError({"decimals": f"A product is sold in steps of {increment}."})


class Category(Coded):
    """A branch of the tree that products are sorted into."""

    parent = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="children")

    class Meta(Coded.Meta):
        verbose_name_plural = "categories"

    def clean(self) -> None:
        refuse_loop(self, "parent")


def category_paths() -> dict[int, tuple[str, ...]]:
    """For each category's id, its code and then its ancestors' up to the root."""
    rows = Category.objects.values_list("pk", "code", "parent")
    return paths_to_root({pk: (code, parent) for pk, code, parent in rows})


def paths_to_root(tree: Mapping[K, tuple[str, K | None]]) -> dict[K, tuple[str, ...]]:
    """Each category's code and its ancestors', from each one's code and parent."""
    paths = {}
    for key in tree:
        path: list[str] = []
        link: K | None = key
        while link is not None and link in tree and tree[link][0] not in path:
            code, link = tree[link]
            path.append(code)
        paths[key] = tuple(path)
    return paths


class ProductQuerySet(models.QuerySet["Product"]):
    def under(self, categories: Iterable[str]) -> "ProductQuerySet":
        """The products and variants in the categories with these codes, or below them."""
        wanted = set(categories)
        ids = [pk for pk, path in category_paths().items() if wanted.intersection(path)]
        parents = Product.objects.filter(category__in=ids)
        return self.filter(Q(category__in=ids) | Q(category=None, parent__in=parents))


class Product(models.Model):
    """Something that is sold. One with a `parent` is a variant, and takes from it what it lacks."""

    sku = models.CharField("SKU", max_length=CODE_LENGTH, unique=True, validators=[validate_code])
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    category = models.ForeignKey(
        Category,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="products",
        help_text="A variant with no category has its parent's.",
    )
    parent = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="variants",
        db_index=False,
        verbose_name="variant of",
        help_text="A variant with no prices of its own in a list has its parent's.",
    )
    unit = models.ForeignKey(
        Unit,
        models.PROTECT,
        to_field="code",
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        verbose_name="default unit",
        help_text="If blank, a variant is sold as its parent is, and any other product by the piece.",
    )
    other_units: "models.ManyToManyField[Unit, ProductUnit]" = models.ManyToManyField(
        Unit, through="ProductUnit", blank=True, related_name="+", verbose_name="also sold in"
    )
    min_order = ExactField("minimum order", null=True, blank=True, help_text="In the default unit.")
    increment = ExactField(
        null=True,
        blank=True,
        help_text="Orders in the default unit are multiples of this, such as reels of 20.",
    )
    price_per = models.PositiveSmallIntegerField(
        "priced per",
        null=True,
        blank=True,
        choices={count: f"{count:,}" for count in PRICE_PER},
        help_text="Pages show and take prices for this many of the default unit. If blank, a variant is "
        "priced as its parent is, and any other product per 1.",
    )
    pool = models.CharField(
        "quantity pool",
        max_length=CODE_LENGTH,
        blank=True,
        default="",
        db_default="",
        validators=[validate_code],
        help_text="In a cart, the quantities of products with the same pool add up to reach a tier. "
        "A variant with none has its parent's.",
    )

    objects = ProductQuerySet.as_manager()

    class Meta:
        ordering = ["sku"]
        # Only variants are indexed, or SQLite would find all other products through this and then sort them.
        indexes = [models.Index(fields=["parent"], condition=Q(parent__isnull=False), name="product_parent")]
        constraints = [
            models.CheckConstraint(condition=~Q(sku=""), name="product_has_sku"),
            models.CheckConstraint(condition=~Q(parent=F("pk")), name="product_is_not_its_parent"),
            models.CheckConstraint(
                condition=Q(min_order__gte=0),
                name="product_min_order",
                violation_error_message="The minimum order cannot be negative.",
            ),
            models.CheckConstraint(
                condition=Q(increment__gt=0),
                name="product_increment",
                violation_error_message="The increment must be more than zero.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.sku} · {self.name}" if self.name not in ("", self.sku) else self.sku

    @property
    def default_unit(self) -> str:
        """The code of its default unit, which a variant may have from its parent."""
        return self.unit_id or (self.parent and self.parent.unit_id) or DEFAULT_UNIT

    def clean(self) -> None:
        if self.parent and (self.parent.parent_id or self.parent.pk == self.pk):
            raise ValidationError({"parent": "A variant cannot have variants of its own."})
        if self.parent and self.pk and self.variants.exists():
            raise ValidationError({"parent": "A product that has variants cannot be a variant itself."})
        if isinstance(self.increment, Decimal) and self.increment.is_finite():
            unit = self.unit or (self.parent and self.parent.unit) or Unit.objects.get(code=DEFAULT_UNIT)
            if decimals(self.increment) > unit.decimals:
                raise ValidationError({"increment": f"A quantity in “{unit}” has {unit.decimals} decimals."})


class ProductUnit(models.Model):
    """A unit that a product is sold in besides its default one. Their order is that of their ids."""

    product = models.ForeignKey(Product, models.CASCADE, related_name="unit_links")
    unit = models.ForeignKey(Unit, models.CASCADE, related_name="+")
    size = ExactField(
        null=True,
        blank=True,
        help_text="How many of the default unit it holds, such as 100 for a box of 100. With a size, prices "
        "are converted between the units. If blank, this unit needs prices of its own.",
    )

    class Meta:
        db_table = "catalog_product_other_units"
        default_permissions = ()
        ordering = ["pk"]
        verbose_name = "other unit"
        unique_together = [("product", "unit")]
        constraints = [
            models.CheckConstraint(
                condition=Q(size__gt=0),
                name="unit_size_is_positive",
                violation_error_message="A unit's size must be more than zero.",
            )
        ]

    def __str__(self) -> str:
        return str(self.unit)


def show_size(unit: str, size: Decimal, default_unit: str) -> str:
    """What a unit holds, in words: “1 box is 100 each”."""
    return f"1 {unit} is {grouped(size)} {default_unit}"
